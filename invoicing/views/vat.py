"""The VAT listing: a period's sales and purchases, by kind of supply and by VAT number."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponse

from grid.acts import Act
from invoicing.forms import VatPeriodForm, quarter_start
from invoicing.queries.chart import Chart, visible_chart
from invoicing.queries.documents import visible_documents
from invoicing.queries.lines import issued_between
from invoicing.queries.vat import Supply, supplies_in
from invoicing.rules.differences import ZERO_EUR
from invoicing.rules.supplies import SUPPLIES
from market.time import Month, market_date
from web.paths import path_to
from web.tables import Column, Link, Table, page, paged

_AMOUNTS = [Column("Net", "EUR"), Column("VAT", "EUR")]
_COUNT = Column("Documents", numeric=True)
_ORDER = {code: n for n, code in enumerate(SUPPLIES)}


def _vat_eur(supplies: Iterable[Supply]) -> Decimal:
    return sum((each.vat_eur for each in supplies), ZERO_EUR)


def _summed(supplies: list[Supply], key: Callable[[Supply], tuple[Any, ...]]) -> list[list[object]]:
    """Make a row for each kind of supply and key, with the count and the sums of its documents."""
    groups = defaultdict(list)
    for each in supplies:
        groups[_ORDER[each.code], SUPPLIES[each.code], *key(each)].append(each)
    return [
        [*cells, len(group), sum(each.net_eur for each in group), _vat_eur(group)]
        for (_, *cells), group in sorted(groups.items())
    ]


def _tables(request: HttpRequest, supplies: list[Supply], chart: Chart) -> list[Table]:
    def tax_code(each: Supply) -> list[str]:
        return [chart.tax_code(each.code, each.supplied_until)] if chart.has_tax_codes else []

    supply = [Column("Supply"), *[Column("Tax code")] * chart.has_tax_codes, Column("Rate", "%")]
    other = list(map(Column, ("Name", "Country", "VAT number")))
    by_supply = _summed(supplies, lambda each: (*tax_code(each), each.percent))
    by_number = _summed(supplies, lambda e: (e.other_name, e.other_country, e.other_vat_number))
    shown = paged(request, supplies, 10)
    documents = [
        [
            Link(each.number, path_to("invoice", each.document_id)),
            *(each.issued_on, each.supplied_until, each.party, each.other_vat_number),
            *(SUPPLIES[each.code], *tax_code(each), each.percent, each.net_eur, each.vat_eur),
        ]
        for each in shown
    ]
    about = map(Column, ("Number", "Issued", "Supplied until", "Party", "VAT number"))
    empty = "No document was issued in this period."
    return [
        Table("vat-by-supply", [*supply, _COUNT, *_AMOUNTS], by_supply, "By kind of supply", empty),
        Table("vat-by-number", [supply[0], *other, _COUNT, *_AMOUNTS], by_number, "By VAT number"),
        Table("vat-documents", [*about, *supply, *_AMOUNTS], documents, "Documents", page=shown),
    ][: None if supplies else 1]


def _past_periods(today: date) -> list[tuple[str, date, date]]:
    month, quarter_end = Month.of(today) + -1, quarter_start(today) - timedelta(days=1)
    return [
        ("Last month", month.first_day, month.last_day),
        ("Last quarter", quarter_start(quarter_end), quarter_end),
        ("Last year", date(today.year - 1, 1, 1), date(today.year - 1, 12, 31)),
    ]


def listing(request: HttpRequest) -> HttpResponse:
    """Show the entity's listing to those who see everything, and a TSO its own."""
    act = Act.of(request)
    today, own = market_date(act.at), not act.person.sees_everything
    form = VatPeriodForm(request.GET, today)
    context: dict[str, Any] = {"form": form, "own": own, "periods": _past_periods(today)}
    if form.is_valid():
        documents = issued_between(visible_documents(act.person), **form.cleaned_data)
        supplies = supplies_in(documents, of_party=own)
        output_eur = _vat_eur(each for each in supplies if each.is_sale)
        input_eur = _vat_eur(each for each in supplies if not each.is_sale)
        context |= form.cleaned_data | {
            "output_eur": output_eur,
            "input_eur": input_eur,
            "due_eur": output_eur - input_eur,
            "tables": _tables(request, supplies, visible_chart(act.person)),
        }
    return page(request, "invoicing/vat.html", context)
