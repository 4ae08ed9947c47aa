"""The lines of all documents, and their export."""

from django.http import HttpRequest, HttpResponse

from formats.output import rows_csv
from grid.acts import user_of
from invoicing.forms import LineFilter
from invoicing.queries.documents import visible_documents
from invoicing.queries.lines import issued_between, lines_in, outlines
from invoicing.rules.lines import InvoiceLine
from settlement import schemes
from web.downloads import download
from web.paths import path_to
from web.tables import Column, Link, Money, Table, page, paged

_NAME = "invoice-lines"
_DOCUMENTS_ON_A_PAGE = 10


def listing(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    documents, form = visible_documents(user), LineFilter(request.GET, user)
    if not form.is_valid():
        documents = documents.none()
    asked = form.cleaned_data
    documents = issued_between(documents, asked.get("since"), asked.get("until"))
    if month := asked.get("month"):
        documents = documents.filter(run__first_day=month.first_day)
    if party := asked.get("party"):
        documents = documents.filter(party__code=party)
    if scheme := asked.get("scheme"):
        documents = documents.filter(run__scheme_code=scheme)
    if request.GET.get("download") == _NAME and form.is_valid():  # with all of the API's columns
        lines = lines_in(outlines(documents.order_by("pk")))
        return download(f"{_NAME}.csv", rows_csv(InvoiceLine._fields, lines))
    shown = paged(request, outlines(documents.order_by("-pk")), _DOCUMENTS_ON_A_PAGE)
    rows = [
        [
            Link(each.number, path_to("invoice", each.invoice)),
            each.issued_on,
            each.party,
            schemes.get(each.scheme).title,
            each.month,
            each.description,
            each.quantity_mwh,
            Money(each.amount_eur, user.is_analyst),
            Money(each.vat_eur, user.is_analyst),
        ]
        for each in lines_in(shown)
    ]
    columns = [
        *map(Column, ("Number", "Issued", "Party", "Scheme", "Month", "Component")),
        Column("Net export", "MWh"),
        *(Column(title, "EUR") for title in ("Net", "VAT")),
    ]
    table = Table(_NAME, columns, rows, "Invoice lines", "No line to show.", page=shown)
    return page(request, "invoicing/lines.html", {"form": form, "table": table})
