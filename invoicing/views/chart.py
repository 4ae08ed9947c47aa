"""The account numbers and tax codes of the settlement entity's own accounting system."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.forms import Form
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.http import urlencode

from grid.acts import Act
from grid.models import Dated
from grid.views.dated import editor_page
from invoicing.forms import AccountNumberForm, TaxCodeForm
from invoicing.models import Account, AccountNumber, TaxCode
from invoicing.models.chart import ALL
from invoicing.operations import chart
from invoicing.rules.supplies import SUPPLIES
from market.time import market_date
from web.tables import Column, Link, Table, page

_DAYS = [Column("From"), Column("Ends before")]
_NOT_SET: list[object] = ["", None, None]


def _overseer(request: HttpRequest) -> Act:
    if not (act := Act.of(request)).person.sees_everything:
        raise Http404
    return act


def _cells(row: Dated) -> list[object]:
    days = (moment and market_date(moment) for moment in (row.valid_from, row.valid_to))
    return [getattr(row, row.VALUES[0]), *days]


def _name(act: Act, text: str, route: str, **subject: str) -> object:
    return Link(text, f"{reverse(route)}?{urlencode(subject)}") if act.is_operator else text


def _numbers_table(act: Act) -> Table:
    entries, rows = AccountNumber.objects.current().order_by("applies_to", "valid"), []
    for account in Account:
        own = [(e.applies_to, _cells(e)) for e in entries if e.account == account]
        own.sort(key=lambda pair: pair[0] != ALL)
        for code, cells in own if own and own[0][0] == ALL else [(ALL, _NOT_SET), *own]:
            part = (
                {} if code == ALL else {"party" if account == Account.PARTIES else "scheme": code}
            )
            name = _name(act, account.label, "account-number", account=account, **part)
            rows.append([name, "All" if code == ALL else code, *cells])
    columns = [*map(Column, ("Account", "Scheme or party", "Number")), *_DAYS]
    return Table("account-numbers", columns, rows, "Account numbers")


def _codes_table(act: Act) -> Table:
    entries = TaxCode.objects.current().order_by("valid")
    rows = [
        [_name(act, title, "tax-code", supply=supply), *cells]
        for supply, title in SUPPLIES.items()
        for cells in [_cells(each) for each in entries if each.supply == supply] or [_NOT_SET]
    ]
    return Table("tax-codes", [Column("Supply"), Column("Tax code"), *_DAYS], rows, "Tax codes")


def listing(request: HttpRequest) -> HttpResponse:
    act = _overseer(request)
    tables = [_numbers_table(act), _codes_table(act)]
    return page(request, "invoicing/chart.html", {"tables": tables})


def _editor(
    request: HttpRequest, form_class: type[Form], save: Callable[..., bool], **texts: str
) -> HttpResponse:
    (act := _overseer(request)).require_operator()
    form = form_class(request.POST or None, initial=request.GET.dict())
    more: dict[str, Any] = {"back_title": "Account numbers and tax codes", **texts}
    return editor_page(request, form, partial(save, act=act), back=reverse("chart"), **more)


def account_number(request: HttpRequest) -> HttpResponse:
    lead = "A posting carries the number that holds on the day on which it is booked."
    title = "Set an account number"
    return _editor(request, AccountNumberForm, chart.set_account_number, title=title, lead=lead)


def tax_code(request: HttpRequest) -> HttpResponse:
    lead = (
        "A document has the code that holds on the last day of the month that it settles, as it "
        "has the VAT rate of that day."
    )
    return _editor(request, TaxCodeForm, chart.set_tax_code, title="Set a tax code", lead=lead)
