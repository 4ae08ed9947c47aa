"""Bank statements in, and payouts out."""

from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid.acts import Act
from grid.api.views import VisibleViewSet
from grid.models import User
from invoicing.api.documents import ReasonSerializer, reason_in
from invoicing.models import BankLine, Document, Payout, Transfer
from invoicing.operations import payments, payouts
from invoicing.queries import bank
from web.api import DOWNLOAD_RENDERERS, ModelSerializer, checked, decimal_field, file_schema
from web.downloads import download
from web.forms import source_of
from web.links import ItemLink


def _by_number(**options: Any) -> "serializers.SlugRelatedField[Document]":
    return serializers.SlugRelatedField("number", queryset=Document.objects.all(), **options)


class StatementUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="camt.053 XML")


class ImportedSerializer(serializers.Serializer[Any]):
    matched = serializers.IntegerField()
    unmatched = serializers.IntegerField(help_text="Left for a person to assign.")
    known = serializers.IntegerField(help_text="Imported before, and so passed over.")


class BankStatements(GenericViewSet[Any]):
    serializer_class = StatementUploadSerializer
    parser_classes = (parsers.MultiPartParser,)

    @extend_schema(responses={200: ImportedSerializer})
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
            "document", "party", "unassigned_eur",
        )  # fmt: skip


class AssignmentSerializer(serializers.Serializer[Any]):
    document = _by_number()
    amount_eur = decimal_field(
        2, required=False, help_text="Unsigned. By default, all that is left."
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

    @extend_schema(request=AssignmentSerializer)
    @action(detail=True, methods=["post"])
    def assign(self, request: Request, pk: str) -> Response:
        """Book it, or a part of it, on a document."""
        line, act = self.get_object(), Act.of(request)
        payments.assign(line, **checked(AssignmentSerializer, request.data).validated_data, act=act)
        return self.retrieve(request)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"], url_path="set-aside")
    def set_aside(self, request: Request, pk: str) -> Response:
        """Book what is left of it as having nothing to do with settlement."""
        payments.set_aside(self.get_object(), reason=reason_in(request), act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Reverse its assignments."""
        payments.unassign(self.get_object(), act=Act.of(request))
        return self.retrieve(request)


class TransferSerializer(ModelSerializer):
    document = serializers.CharField()
    state = serializers.CharField(help_text="ordered, paid or withdrawn")

    class Meta:
        model = Transfer
        fields = (
            "id", "payout", "end_to_end_id", "document", "amount_eur", "iban", "execute_on",
            "state",
        )  # fmt: skip


class PayoutSerializer(ModelSerializer):
    transfers = TransferSerializer(many=True)
    xml = ItemLink("api:payout-xml")

    class Meta:
        model = Payout
        fields = ("id", "message_id", "created_at", "transfers", "xml")


class PayoutOrderSerializer(serializers.Serializer[Any]):
    documents = serializers.ListField(
        child=_by_number(), required=False, help_text="By default, all that can be paid."
    )


class Payouts(VisibleViewSet):
    """Files of transfers for the bank."""

    queryset = Payout.objects.none()
    serializer_class = PayoutSerializer

    def visible(self, user: User) -> QuerySet[Payout]:
        return bank.visible_payouts(user).prefetch_related(Prefetch("transfers", bank.transfers()))

    @extend_schema(request=PayoutOrderSerializer, responses={201: PayoutSerializer})
    def create(self, request: Request) -> Response:
        """Pay what is owed to parties. A document goes into one payout only."""
        (act := Act.of(request)).require_operator()
        asked = checked(PayoutOrderSerializer, request.data).validated_data
        payout = self.get_queryset().get(pk=payouts.create_payout(**asked, act=act).pk)
        return Response(self.get_serializer(payout).data, status.HTTP_201_CREATED)

    @file_schema("application/xml")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def xml(self, request: Request, pk: str) -> HttpResponse:
        """The pain.001.001.09 file."""
        payout = self.get_object()
        return download(f"{payout}.xml", payout.file.read())


class Transfers(VisibleViewSet):
    queryset = Transfer.objects.none()
    serializer_class = TransferSerializer

    def visible(self, user: User) -> QuerySet[Transfer]:
        return bank.visible_transfers(user)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Record that the bank will not make it. Its document is open again."""
        payouts.withdraw(self.get_object(), reason=reason_in(request), act=Act.of(request))
        return self.retrieve(request)
