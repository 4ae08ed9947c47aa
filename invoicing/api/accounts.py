"""The parties' accounts, the ledger, and changes of bank details."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid.acts import Act, user_of
from grid.api.views import VisibleViewSet
from grid.models import BankChange, User
from grid.operations import billing
from grid.queries import visible_bank_changes
from invoicing.models import Account, Posting
from invoicing.queries.accounts import visible_accounts, visible_postings
from invoicing.queries.journal import coded
from market.time import market_date
from web.api import ModelSerializer, decimal_field


class PartyAccountSerializer(serializers.Serializer[Any]):
    party = serializers.CharField()
    balance_eur = decimal_field(2, help_text="Positive: owed to the party.")
    overdue_by_party_eur = decimal_field(2)
    overdue_to_party_eur = decimal_field(2)
    first_due_on = serializers.DateField(allow_null=True)
    open_items = serializers.ListField(child=serializers.CharField())


class Accounts(GenericViewSet[Any]):
    """What is open and overdue for each party, with VAT."""

    serializer_class = PartyAccountSerializer
    filter_backends = ()

    def list(self, request: Request) -> Response:
        act = Act.of(request)
        accounts: Any = list(visible_accounts(act.person, market_date(act.at)).values())
        rows = self.paginate_queryset(accounts)
        return self.get_paginated_response(self.get_serializer(rows, many=True).data)


class PostingSerializer(ModelSerializer):
    booked_on = serializers.DateField(source="entry.booked_on")
    kind = serializers.CharField(source="entry.kind")
    text = serializers.CharField(source="entry.text")
    party = serializers.CharField(source="document.party", allow_null=True)
    document = serializers.CharField(allow_null=True)
    scheme = serializers.CharField(allow_blank=True, help_text="Empty if it has none, or several.")
    account_number = serializers.CharField(allow_blank=True, help_text="As the entity has set it.")
    tax_code = serializers.CharField(allow_blank=True, help_text="As the entity has set it.")

    class Meta:
        model = Posting
        fields = (
            "id", "entry", "booked_on", "kind", "text", "account", "party", "document", "debit_eur",
            "scheme", "account_number", "tax_code",
        )  # fmt: skip


class PostingFilter(django_filters.FilterSet):
    account = django_filters.ChoiceFilter(choices=Account.choices)
    party = django_filters.CharFilter("document__party__code")
    since = django_filters.DateFilter("entry__booked_on", "gte", label="First day")
    until = django_filters.DateFilter("entry__booked_on", "lte", label="Last day")


class Ledger(VisibleViewSet):
    """The postings. Those of one entry add up to zero. An analyst sees those on its documents."""

    queryset = Posting.objects.none()
    serializer_class = PostingSerializer
    filterset_class = PostingFilter

    def visible(self, user: User) -> QuerySet[Posting]:
        return visible_postings(user)

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        return coded(super().paginate_queryset(queryset) or (), user_of(self.request))

    def get_object(self) -> Posting:
        return coded([super().get_object()], user_of(self.request))[0]


class BankChangeSerializer(ModelSerializer):
    party = serializers.CharField(allow_null=True, help_text="Null for the settlement entity.")
    proposed_by = serializers.CharField(allow_null=True)
    decided_by = serializers.CharField(allow_null=True)

    class Meta:
        model = BankChange
        fields = (
            "id", "party", "old_iban", "old_bic", "old_account_holder", "iban", "bic",
            "account_holder", "valid_from", "proposed_at", "proposed_by", "state", "decided_at",
            "decided_by",
        )  # fmt: skip


class BankChanges(VisibleViewSet):
    """New bank accounts, which count once a second person has confirmed them."""

    queryset = BankChange.objects.none()
    serializer_class = BankChangeSerializer
    filterset_fields = ("state",)

    def visible(self, user: User) -> QuerySet[BankChange]:
        return visible_bank_changes(user, timezone.now())

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """One that came from the command line stays pending until two people have confirmed it."""
        billing.confirm_bank_change(self.get_object(), act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def reject(self, request: Request, pk: str) -> Response:
        """The old account stays."""
        billing.reject_bank_change(self.get_object(), act=Act.of(request))
        return self.retrieve(request)
