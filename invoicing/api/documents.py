"""Invoices and credit notes."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from grid.acts import Act
from grid.api.views import VisibleViewSet
from grid.models import User
from invoicing.models import Document
from invoicing.operations import write_offs
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.interest import invoice_interest
from invoicing.operations.rendering import file_name, file_of
from invoicing.queries.documents import in_outline, state_of, visible_documents, with_balances
from invoicing.queries.interest import interest_to_invoice
from invoicing.queries.restores import cursor_to_go_back_to
from invoicing.rules.differences import Kind
from market.time import market_date
from web.api import (
    DOWNLOAD_RENDERERS,
    Conflict,
    ModelSerializer,
    MonthField,
    MonthFilter,
    checked,
    decimal_field,
    file_schema,
)
from web.api_fields import VersionField
from web.downloads import download
from web.links import ItemLink


class InvoiceLineSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    description = serializers.CharField()
    quantity_mwh = decimal_field(3, allow_null=True)
    amount_eur = decimal_field(2)


class InvoiceSerializer(ModelSerializer):
    type = serializers.CharField(source="kind.label")
    subject = serializers.CharField(source="outline.subject", help_text="What it is for.")
    scheme = serializers.CharField(source="run.scheme_code")
    month = MonthField(source="run.first_day")
    party = serializers.CharField()
    gross_eur = decimal_field(2)
    open_eur = decimal_field(2, help_text="Not yet paid, set off or put in a payout.")
    vat_treatment = serializers.CharField(source="outline.vat.treatment")
    state = serializers.SerializerMethodField(
        help_text="open, overdue, being paid, settled or cancelled"
    )
    refers_to = serializers.SerializerMethodField(help_text="Numbers of earlier documents.")
    review_deadline = serializers.DateField(source="outline.basis.review_deadline")
    manifest_sha256 = serializers.CharField(source="outline.basis.manifest_sha256")
    lines = InvoiceLineSerializer(source="outline.figures.lines", many=True)
    pdf = ItemLink("api:invoice-pdf")
    xml = ItemLink("api:invoice-xml")
    ubl = ItemLink("api:invoice-ubl")

    class Meta:
        model = Document
        fields = (
            "id", "number", "type", "type_code", "scheme", "month", "run", "party", "issued_at",
            "due_on", "net_eur", "vat_eur", "gross_eur", "open_eur", "vat_treatment", "state",
            "refers_to", "cancels", "replaces", "interest_on",
            "review_deadline", "manifest_sha256", "lines",
            "pdf", "xml", "ubl", "subject",
        )  # fmt: skip

    def get_state(self, document: Document) -> str:
        return state_of(document, market_date(timezone.now()))

    def get_refers_to(self, document: Document) -> list[str]:
        return [each.number for each in document.outline.references]


class FeedQuerySerializer(serializers.Serializer[Any]):
    after = serializers.IntegerField(
        default=0, min_value=0, max_value=2**62, help_text="The `cursor` of the last call."
    )
    limit = serializers.IntegerField(default=100, min_value=1, max_value=1000)


class FeedSerializer(serializers.Serializer[Any]):
    cursor = serializers.IntegerField(help_text="Keep it, and send it as `after`.")
    has_more = serializers.BooleanField()
    next = serializers.URLField(help_text="The next call, for now or for later.")
    results = InvoiceSerializer(many=True)


class LostCursor(Conflict):
    def __init__(self, cursor: int, stored: int) -> None:
        text = (
            f"The database was restored, and the document of cursor {cursor} was lost. Set aside "
            f"the documents that you hold with an id above {stored}: they are issued again under "
            f"new numbers, so do not pay both. Then call again with after={stored}."
        )
        reply: Any = {"detail": text, "code": "cursor_lost", "after": stored}
        self.detail = reply  # past DRF, which would make a string of the number


class ReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=300)


class VersionSerializer(serializers.Serializer[Any]):
    version = VersionField()


class ReasonAndVersionSerializer(ReasonSerializer, VersionSerializer):
    pass


class AccruedInterestSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="document.pk", help_text="Of the late invoice.")
    number = serializers.CharField(source="document.number")
    party = serializers.CharField(source="document.party")
    interest_eur = decimal_field(2, help_text="Up to the last statement.")
    invoiced_eur = decimal_field(2)
    to_invoice_eur = decimal_field(2, help_text="Negative: to be credited.")
    version = serializers.CharField(source="version.id")


def reason_in(request: Request) -> str:
    return str(checked(ReasonSerializer, request.data).validated_data["reason"])


class InvoiceFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    scheme = django_filters.CharFilter("run__scheme_code")
    month = MonthFilter("run__first_day", label="YYYY-MM")
    run = django_filters.NumberFilter("run_id")
    party = django_filters.CharFilter("party__code")
    type_code = django_filters.ChoiceFilter(choices=[(each.value, each.label) for each in Kind])
    open = django_filters.BooleanFilter(method="filter_open", label="With something left to pay")

    def filter_open(self, rows: QuerySet[Any], name: str, wanted: bool) -> QuerySet[Any]:
        return rows.exclude(open_eur=0) if wanted else rows.filter(open_eur=0)


class Invoices(VisibleViewSet):
    """Invoices and credit notes, in the order of their numbers."""

    queryset = Document.objects.none()
    serializer_class = InvoiceSerializer
    filterset_class = InvoiceFilter

    def visible(self, user: User) -> QuerySet[Document]:
        return in_outline(with_balances(visible_documents(user)))

    def _file(self, ending: str) -> HttpResponse:
        document = self.get_object()
        return download(file_name(document, ending), file_of(document, ending))

    @file_schema("application/pdf")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The issued PDF/A-3, with factur-x.xml inside."""
        return self._file("pdf")

    @file_schema("application/xml")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def xml(self, request: Request, pk: str) -> HttpResponse:
        """The EN 16931 invoice alone."""
        return self._file("xml")

    @file_schema("application/xml")
    @action(detail=True, renderer_classes=DOWNLOAD_RENDERERS)
    def ubl(self, request: Request, pk: str) -> HttpResponse:
        """The same document as Peppol BIS 3 UBL, to hand to an access point."""
        return self._file("ubl")

    @extend_schema(parameters=[FeedQuerySerializer], responses=FeedSerializer)
    @action(detail=False, pagination_class=None, filter_backends=[])
    def feed(self, request: Request) -> Response:
        """What is new since the last call. Documents commit in order, so none is missed.

        A cursor whose document was lost in a restore gets a 409 with the `after` to go on from.
        """
        asked = checked(FeedQuerySerializer, request.query_params).validated_data
        after, limit = asked["after"], asked["limit"]
        if (stored := cursor_to_go_back_to(after)) is not None:
            raise LostCursor(after, stored)
        found = list(self.get_queryset().filter(pk__gt=after)[: limit + 1])
        cursor = found[:limit][-1].pk if found else after
        feed = {
            "cursor": cursor,
            "has_more": len(found) > limit,
            "next": replace_query_param(request.build_absolute_uri(), "after", cursor),
            "results": found[:limit],
        }
        return Response(FeedSerializer(feed, context=self.get_serializer_context()).data)

    @extend_schema(request=ReasonSerializer, responses={201: InvoiceSerializer(many=True)})
    @action(detail=True, methods=["post"], pagination_class=None, filter_backends=[])
    def reissue(self, request: Request, pk: str) -> Response:
        """Cancel it, and issue it again with today's billing details. Answers with both."""
        new = cancel_and_reissue(self.get_object(), reason=reason_in(request), act=Act.of(request))
        both = self.get_queryset().filter(pk__in=[each.pk for each in new])
        return Response(self.get_serializer(both, many=True).data, status.HTTP_201_CREATED)

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"], url_path="write-off")
    def write_off(self, request: Request, pk: str) -> Response:
        """Close a small rest, up to the parameter `write_off_limit_eur`."""
        write_offs.write_off(self.get_object(), reason=reason_in(request), act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="undo-write-off")
    def undo_write_off(self, request: Request, pk: str) -> Response:
        """Open again what was written off."""
        write_offs.undo_write_off(self.get_object(), act=Act.of(request))
        return self.retrieve(request)

    @extend_schema(responses=AccruedInterestSerializer(many=True))
    @action(detail=False, url_path="accrued-interest", filter_backends=[])
    def accrued_interest(self, request: Request) -> Response:
        """The late invoices whose interest is not yet invoiced in full."""
        found: Any = interest_to_invoice() if Act.of(request).person.sees_everything else []
        rows = self.paginate_queryset(found)
        return self.get_paginated_response(AccruedInterestSerializer(rows, many=True).data)

    @extend_schema(request=VersionSerializer, responses={201: InvoiceSerializer})
    @action(detail=True, methods=["post"])
    def interest(self, request: Request, pk: str) -> Response:
        """Invoice the interest on it. Answers with the new document."""
        late = self.get_object()
        asked = checked(VersionSerializer, request.data).validated_data
        new = self.get_queryset().get(pk=invoice_interest(late, **asked, act=Act.of(request)).pk)
        return Response(self.get_serializer(new).data, status.HTTP_201_CREATED)
