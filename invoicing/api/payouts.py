"""Payouts, their transfers, and the accounts that they could not reach."""

from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, Prefetch, QuerySet
from django.http import Http404, HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from grid.acts import Act
from grid.api.views import VisibleViewSet
from grid.models import User
from invoicing.api.documents import ReasonSerializer, VersionSerializer, reason_in
from invoicing.api.payments import by_number
from invoicing.models import AccountStop, Payout, Transfer
from invoicing.operations import payouts, stops
from invoicing.queries import bank
from invoicing.queries.payouts import plan_payout, version_of
from web.api import DOWNLOAD_RENDERERS, ModelSerializer, checked, decimal_field, file_schema
from web.downloads import download
from web.links import ItemLink


class TransferShareSerializer(serializers.Serializer[Any]):
    document = serializers.CharField(source="number")
    amount_eur = decimal_field(2)


class TransferSerializer(ModelSerializer):
    document = serializers.CharField(help_text="The first of its documents.")
    party = serializers.CharField(source="document.party")
    advice = TransferShareSerializer(source="shares", many=True, help_text="All that it pays.")
    state = serializers.CharField(
        help_text="awaiting approval, ordered, paid, withdrawn or returned"
    )
    reason = serializers.CharField(allow_blank=True, help_text="Why it was withdrawn or returned.")
    is_double_payment = serializers.SerializerMethodField()

    class Meta:
        model = Transfer
        fields = (
            "id", "payout", "end_to_end_id", "document", "amount_eur", "iban", "execute_on",
            "state", "party", "advice", "reason", "is_double_payment",
        )  # fmt: skip

    @cached_property
    def _doubles(self) -> dict[int, Transfer]:
        return bank.double_payments()

    def get_is_double_payment(self, transfer: Transfer) -> bool:
        return transfer.pk in self._doubles


class PayoutSerializer(ModelSerializer):
    transfers = TransferSerializer(many=True)
    xml = ItemLink("api:payout-xml")
    created_by = serializers.CharField(allow_null=True)
    approved_by = serializers.CharField(source="approval.approved_by", allow_null=True)
    version = serializers.SerializerMethodField(help_text="Send it with the approval.")

    class Meta:
        model = Payout
        fields = (
            "id", "message_id", "created_at", "transfers", "xml", "created_by", "needs_approval",
            "approved_by", "version",
        )  # fmt: skip

    def get_version(self, payout: Payout) -> str:
        return version_of(payout, payout.transfers.all()).id


class PayoutOrderSerializer(VersionSerializer):
    documents = serializers.ListField(
        child=by_number(), required=False, help_text="By default, all that can be paid."
    )


class FundsSerializer(serializers.Serializer[Any]):
    bank_eur = decimal_field(2)
    in_transit_eur = decimal_field(2)
    unassigned_eur = decimal_field(2)
    set_aside_eur = decimal_field(2, help_text="Strangers' money.")
    vat_eur = decimal_field(2, help_text="Collected for the tax office.")
    credit_line_eur = decimal_field(2)
    available_eur = decimal_field(2)


class CreditorSerializer(serializers.Serializer[Any]):
    party = serializers.CharField()
    documents = serializers.ListField(child=serializers.CharField())
    owed_eur = decimal_field(2)
    set_off_eur = decimal_field(2)
    paid_eur = decimal_field(2)
    waiting_eur = decimal_field(2)
    execute_on = serializers.DateField(allow_null=True)
    hold = serializers.CharField(allow_blank=True, help_text="Why it gets nothing now.")
    remarks = serializers.ListField(child=serializers.CharField())


class PayoutPlanSerializer(serializers.Serializer[Any]):
    funds = FundsSerializer()
    creditors = CreditorSerializer(many=True)
    stop = serializers.CharField(allow_blank=True, help_text="Why no payout can be made.")
    needs_approval = serializers.BooleanField()
    version = serializers.CharField(source="version.id", help_text="Send it with the order.")


class Payouts(VisibleViewSet):
    """Files of transfers for the bank."""

    queryset = Payout.objects.none()
    serializer_class = PayoutSerializer

    def visible(self, user: User) -> QuerySet[Payout]:
        found = bank.visible_payouts(user).select_related("created_by", "approval__approved_by")
        return found.prefetch_related(Prefetch("transfers", bank.transfers()))

    @extend_schema(request=PayoutOrderSerializer, responses={201: PayoutSerializer})
    def create(self, request: Request) -> Response:
        """Set off, and pay each party by one transfer, as far as the funds go."""
        (act := Act.of(request)).require_operator()
        asked = checked(PayoutOrderSerializer, request.data).validated_data
        payout = self.get_queryset().get(pk=payouts.create_payout(**asked, act=act).pk)
        return Response(self.get_serializer(payout).data, status.HTTP_201_CREATED)

    @extend_schema(responses=PayoutPlanSerializer)
    @action(detail=False, pagination_class=None, filter_backends=[])
    def preview(self, request: Request) -> Response:
        """The funds, and what the next payout would do."""
        if not (act := Act.of(request)).person.sees_everything:
            raise Http404
        return Response(PayoutPlanSerializer(plan_payout(act.at)).data)

    @extend_schema(request=VersionSerializer, responses=PayoutPlanSerializer)
    @action(detail=False, methods=["post"], url_path="set-off")
    def set_off(self, request: Request) -> Response:
        """Book only the next payout's set-offs. Answers with the new preview."""
        asked = checked(VersionSerializer, request.data).validated_data
        payouts.book_set_offs(**asked, act=(act := Act.of(request)))
        return Response(PayoutPlanSerializer(plan_payout(act.at)).data)

    @extend_schema(request=VersionSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """Release its file, as another operator than the one who made it."""
        payout = self.get_object()
        asked = checked(VersionSerializer, request.data).validated_data
        payouts.approve_payout(payout, **asked, act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw all its transfers that are still in transit."""
        payouts.withdraw_payout(self.get_object(), reason=reason_in(request), act=Act.of(request))
        return self.retrieve(request)

    @file_schema("application/xml")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def xml(self, request: Request, pk: str) -> HttpResponse:
        """The pain.001.001.09 file, without the transfers that are withdrawn."""
        payout = self.get_object()
        return download(f"{payout}.xml", payouts.file_of(payout))


class Transfers(VisibleViewSet):
    queryset = Transfer.objects.none()
    serializer_class = TransferSerializer

    def visible(self, user: User) -> QuerySet[Transfer]:
        return bank.visible_transfers(user)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Record that the bank will not make it. Its documents are open again."""
        payouts.withdraw(self.get_object(), reason=reason_in(request), act=Act.of(request))
        return self.retrieve(request)


class AccountStopSerializer(ModelSerializer):
    party = serializers.CharField()
    transfer = serializers.CharField()
    confirmed_by = serializers.CharField(allow_null=True)
    is_stopped = serializers.BooleanField(help_text="False once it is confirmed or replaced.")

    class Meta:
        model = AccountStop
        fields = (
            "id", "party", "iban", "transfer", "reason", "stopped_at", "is_stopped",
            "confirmed_at", "confirmed_by",
        )  # fmt: skip


class AccountStops(VisibleViewSet):
    """Accounts that a transfer did not reach. They get nothing until they are confirmed again."""

    queryset = AccountStop.objects.none()
    serializer_class = AccountStopSerializer

    def visible(self, user: User) -> QuerySet[AccountStop]:
        now = timezone.now()
        holding = bank.stopped_accounts(now).filter(pk=OuterRef("pk"))
        return bank.visible_stops(user, now).annotate(is_stopped=Exists(holding))

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """Record that the account takes money again."""
        stops.confirm_account(self.get_object(), reason=reason_in(request), act=Act.of(request))
        return self.retrieve(request)
