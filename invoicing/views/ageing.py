"""Receivables and payables at the end of any day, by party and age."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from grid.acts import Act
from invoicing.forms import PastDayForm
from invoicing.queries.documents import visible_documents
from invoicing.queries.open_items import OpenItem, open_at_end_of
from invoicing.rules.ageing import AGES, age_index, days_overdue
from invoicing.rules.differences import ZERO_EUR
from market.time import Month, market_date
from web.paths import path_to
from web.tables import Column, Link, Money, Table, page, paged


def _ages_table(name: str, title: str, items: Iterable[OpenItem], day: date) -> Table:
    by_party: dict[str, list[Decimal]] = defaultdict(lambda: [ZERO_EUR] * len(AGES))
    for each in items:
        by_party[each.party][age_index(each.due_on, day)] += abs(each.open_eur)
    rows = [
        [Link(party, f"{reverse('account', args=[party])}?until={day}"), *amounts, sum(amounts)]
        for party, amounts in by_party.items()
    ]
    sums = [sum(column) for column in zip(*by_party.values(), strict=True)]
    columns = [Column("Party"), *(Column(age, "EUR") for age in (*AGES, "Total"))]
    return Table(name, columns, rows, title, "None.", total=["All", *sums, sum(sums, ZERO_EUR)])


def _items_table(request: HttpRequest, items: list[OpenItem], day: date, own: bool) -> Table:
    shown = paged(request, items, 20)
    rows = [
        [
            each.party,
            Link(each.number, path_to("invoice", each.document_id)),
            each.scheme_code,
            str(Month.of(each.first_day)),
            each.due_on,
            days_overdue(each.due_on, day),
            Money(each.open_eur, own),
        ]
        for each in shown
    ]
    titles = ("Party", "Document", "Scheme", "Month", "Due")
    columns = [*map(Column, titles), Column("Overdue", "days"), Column("Open", "EUR")]
    return Table("open-items", columns, rows, "Open items", "Nothing was open.", page=shown)


def ageing(request: HttpRequest) -> HttpResponse:
    """Show the entity's books to those who see everything, and a TSO its own side of them."""
    act = Act.of(request)
    form, own = PastDayForm(request.GET, market_date(act.at)), not act.person.sees_everything
    if not form.is_valid():
        return page(request, "invoicing/ageing.html", {"form": form})
    day = form.cleaned_data["until"]
    found = open_at_end_of(day, visible_documents(act.person))
    receivable = [each for each in found.items if (each.open_eur > 0) == own]
    payable = [each for each in found.items if (each.open_eur > 0) != own]
    receivables = _ages_table("receivables", "Receivables, by days overdue", receivable, day)
    payables = _ages_table("payables", "Payables, by days overdue", payable, day)
    context = {
        "form": form,
        "day": day,
        "own": own,
        "receivable_eur": receivables.total[-1],
        "payable_eur": payables.total[-1],
        "balance_eur": found.balance_eur if own else -found.balance_eur,
        "in_transit_eur": found.in_transit_eur,
        "tables": [receivables, payables, _items_table(request, found.items, day, own)],
    }
    return page(request, "invoicing/ageing.html", context)
