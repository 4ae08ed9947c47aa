"""The lines of all documents, as one flat list."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from grid.acts import user_of
from invoicing.api.documents import InvoiceFilter
from invoicing.models import Document
from invoicing.queries.documents import visible_documents, with_balances
from invoicing.queries.lines import Lines
from web.api import decimal_field


class FlatInvoiceLineSerializer(serializers.Serializer[Any]):
    number = serializers.CharField(help_text="Of the document.")
    line = serializers.IntegerField(help_text="Counts the document's lines from 1.")
    type = serializers.CharField()
    type_code = serializers.CharField()
    issued_on = serializers.DateField()
    due_on = serializers.DateField()
    supplied_from = serializers.DateField()
    supplied_until = serializers.DateField(help_text="The last day of the supply.")
    scheme = serializers.CharField()
    month = serializers.CharField()
    party = serializers.CharField()
    component = serializers.CharField(help_text="The code of the statement's line, or `interest`.")
    description = serializers.CharField()
    quantity_mwh = decimal_field(3, allow_null=True)
    amount_eur = decimal_field(2, help_text="Net. The lines add up to the document's `net_eur`.")
    vat_eur = decimal_field(2, help_text="The lines add up to the document's `vat_eur`.")
    gross_eur = decimal_field(2)
    vat_treatment = serializers.CharField()
    vat_percent = decimal_field(2)
    seller = serializers.CharField()
    seller_vat_number = serializers.CharField(allow_blank=True)
    buyer = serializers.CharField()
    buyer_vat_number = serializers.CharField(allow_blank=True)
    buyer_reference = serializers.CharField(allow_blank=True)
    refers_to = serializers.CharField(allow_blank=True, help_text="Numbers of earlier documents.")
    invoice = serializers.IntegerField(help_text="The document's id.")


class InvoiceLineFilter(InvoiceFilter):
    since = django_filters.DateFilter("issued_at", "date__gte", label="First day of issue")
    until = django_filters.DateFilter("issued_at", "date__lte", label="Last day of issue")


class InvoiceLines(GenericViewSet[Any]):
    """One row for each line of each document. A positive amount is paid to the party."""

    queryset = Document.objects.none()
    serializer_class = FlatInvoiceLineSerializer
    filterset_class = InvoiceLineFilter

    def list(self, request: Request) -> Response:
        documents: QuerySet[Document] = with_balances(visible_documents(user_of(request)))
        lines: Any = Lines(self.filter_queryset(documents))
        rows = self.paginate_queryset(lines)
        return self.get_paginated_response(self.get_serializer(rows, many=True).data)
