"""Bank statements, and the payments on them."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid.acts import Act, user_of
from grid.api.views import VisibleViewSet
from grid.models import User
from invoicing.api.documents import ReasonAndVersionSerializer, ReasonSerializer
from invoicing.models import BankLine, Document, StatementPage
from invoicing.operations import payments, statements
from invoicing.queries import bank
from invoicing.queries.statements import reconcile, visible_pages
from web.api import ModelSerializer, checked, decimal_field
from web.forms import source_of


def by_number(**options: Any) -> "serializers.SlugRelatedField[Document]":
    return serializers.SlugRelatedField("number", queryset=Document.objects.all(), **options)


class StatementUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="camt.053 or pain.002 XML, also zipped")


class ImportedSerializer(serializers.Serializer[Any]):
    matched = serializers.IntegerField()
    unmatched = serializers.IntegerField(help_text="Left for a person to assign.")
    known = serializers.IntegerField(help_text="Imported before, and so passed over.")
    rejected = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Transfers that the bank rejects."
    )
    notes = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="What needs a look."
    )

    def to_representation(self, instance: Any) -> dict[str, Any]:
        """Leave out the two lists while they are empty."""
        return {k: v for k, v in super().to_representation(instance).items() if v != []}


class BankStatementSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="page.id")
    account = serializers.CharField()
    last_day = serializers.DateField(source="page.last_day")
    sequence_number = serializers.IntegerField(source="page.sequence_number", allow_null=True)
    page_number = serializers.IntegerField(source="page.page_number")
    closing_eur = decimal_field(2, source="page.closing_eur", allow_null=True)
    ledger_eur = decimal_field(2, help_text="The ledger's balance after the same payments.")
    difference_eur = decimal_field(2, allow_null=True)
    has_gap = serializers.BooleanField(help_text="Something is missing, which stops payouts.")
    explanation = serializers.CharField(allow_blank=True)
    version = serializers.CharField(source="version.id")


class BankStatements(GenericViewSet[Any]):
    """Each page of each statement, newest first, with its closing balance beside the ledger's."""

    queryset = StatementPage.objects.none()
    serializer_class = BankStatementSerializer
    filter_backends = ()

    def get_queryset(self) -> QuerySet[StatementPage]:
        return visible_pages(user_of(self.request))

    def list(self, request: Request) -> Response:
        pages: Any = reconcile().newest_first if user_of(request).sees_everything else []
        rows = self.paginate_queryset(pages)
        return self.get_paginated_response(self.get_serializer(rows, many=True).data)

    @extend_schema(request=ReasonAndVersionSerializer)
    @action(detail=True, methods=["post"], url_path="accept-gap")
    def accept_gap(self, request: Request, pk: str) -> Response:
        """Go on without what is missing at this page. Any difference goes to own funds."""
        page = self.get_object()
        asked = checked(ReasonAndVersionSerializer, request.data).validated_data
        statements.accept_gap(page, **asked, act=Act.of(request))
        found = next(each for each in reconcile().pages if each.page.id == page.pk)
        return Response(self.get_serializer(found).data)

    @extend_schema(
        request={"multipart/form-data": StatementUploadSerializer},
        responses={200: ImportedSerializer},
    )
    def create(self, request: Request) -> Response:
        """Import a statement. Doing so twice changes nothing."""
        source = source_of(checked(StatementUploadSerializer, request.data).validated_data["file"])
        imported = payments.import_statement(source.name, source.content, act=Act.of(request))
        return Response(ImportedSerializer(imported).data)


class PaymentSerializer(ModelSerializer):
    document = serializers.CharField(allow_null=True, help_text="The first that it names.")
    party = serializers.CharField(allow_null=True)
    unassigned_eur = decimal_field(2)

    class Meta:
        model = BankLine
        fields = (
            "id", "account", "booked_on", "amount_eur", "name", "iban", "reference", "outcome",
            "document", "party", "unassigned_eur", "charges_eur", "return_reason", "transfer_ids",
        )  # fmt: skip


class AssignmentSerializer(serializers.Serializer[Any]):
    document = by_number()
    amount_eur = decimal_field(
        2, required=False, help_text="Unsigned. By default, all that is left."
    )
    confirmed = serializers.BooleanField(
        required=False,
        help_text="Needed to raise a creditor's payout with money that is not from its account.",
    )


class AssignedSerializer(PaymentSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta(PaymentSerializer.Meta):
        fields = (*PaymentSerializer.Meta.fields, "warnings")  # type: ignore[assignment]

    def get_warnings(self, line: BankLine) -> list[str]:
        return list(self.context["warnings"])


class SetAsideSerializer(ReasonSerializer):
    purpose = serializers.ChoiceField(
        [(str(account), words) for account, words in payments.PURPOSES.items()], required=False
    )


class PaymentFilter(django_filters.FilterSet):
    party = django_filters.CharFilter("party__code")
    unassigned = django_filters.BooleanFilter(method="filter_unassigned", label="Needs a person")

    def filter_unassigned(self, rows: QuerySet[Any], name: str, wanted: bool) -> QuerySet[Any]:
        return bank.unassigned(rows) if wanted else rows.filter(unassigned_eur=0)


class Payments(VisibleViewSet):
    """The lines of the bank statements. A positive amount came in."""

    queryset = BankLine.objects.none()
    serializer_class = PaymentSerializer
    filterset_class = PaymentFilter

    def visible(self, user: User) -> QuerySet[BankLine]:
        return bank.visible_bank_lines(user)

    @extend_schema(request=AssignmentSerializer, responses=AssignedSerializer)
    @action(detail=True, methods=["post"])
    def assign(self, request: Request, pk: str) -> Response:
        """Book it, or a part of it, on a document."""
        line, act = self.get_object(), Act.of(request)
        asked = checked(AssignmentSerializer, request.data).validated_data
        context = {"warnings": payments.assign(line, **asked, act=act)}
        return Response(AssignedSerializer(self.get_object(), context=context).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def match(self, request: Request, pk: str) -> Response:
        """Match it again as the import does, against what is open now."""
        payments.match_again(self.get_object(), act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(request=SetAsideSerializer)
    @action(detail=True, methods=["post"], url_path="set-aside")
    def set_aside(self, request: Request, pk: str) -> Response:
        """Book what is left of it as having nothing to do with settlement."""
        line = self.get_object()
        asked = checked(SetAsideSerializer, request.data).validated_data
        payments.set_aside(line, **asked, act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Reverse its assignments."""
        payments.unassign(self.get_object(), act=Act.of(request))
        return self.retrieve(request)
