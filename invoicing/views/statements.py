"""The statements' balances beside the ledger's."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from grid.acts import Act, user_of
from invoicing.forms import ReasonForm
from invoicing.operations.statements import accept_gap
from invoicing.queries.statements import Compared, reconcile, visible_pages
from web.downloads import download_upload
from web.forms import refusals_shown_on
from web.paths import path_to
from web.tables import Badge, Column, Link, Table, page, paged
from web.templatetags.figures import day
from web.versions import seen_in


def _badge(each: Compared) -> Badge:
    if each.has_gap:
        return Badge("Gap", "bad")
    if each.difference_eur is None:
        return Badge("No balance")
    return Badge("Differs", "warn") if each.difference_eur else Badge("Agrees", "good")


def _number(each: Compared) -> str:
    number, page_number = each.page.sequence_number, each.page.page_number
    is_paged = page_number > 1 or not each.page.is_last_page
    parts = ["" if number is None else str(number), f"page {page_number}" * is_paged]
    return ", ".join(filter(None, parts))


def statements_table(pages: Iterable[Compared], **options: Any) -> Table:
    rows = [
        [
            Link(
                each.page.last_day, path_to("statement-file", each.page.id), day(each.page.last_day)
            ),
            _number(each),
            each.account,
            each.page.closing_eur,
            each.ledger_eur,
            each.difference_eur,
            _badge(each),
            each.explanation,
        ]
        for each in pages
    ]
    columns = [
        *map(Column, ("Up to", "Number", "Account")),
        *(Column(title, "EUR") for title in ("Closing balance", "Ledger", "Difference")),
        *map(Column, ("State", "Explanation")),
    ]
    return Table("statements", columns, rows, empty="No statement yet.", **options)


def listing(request: HttpRequest) -> HttpResponse:
    if not user_of(request).sees_everything:
        raise Http404
    shown = paged(request, reconcile().newest_first)
    table = statements_table(shown, title="All statements", page=shown)
    return page(request, "invoicing/statements.html", {"table": table})


def file(request: HttpRequest, pk: int) -> HttpResponse:
    source = get_object_or_404(visible_pages(user_of(request)), pk=pk).statement
    return download_upload(source.name, source.file.read())


def gap(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    after = get_object_or_404(visible_pages(act.person), pk=pk)
    act.require_operator()
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            accept_gap(after, **form.cleaned_data, version=seen_in(request), act=act)
            messages.success(request, "Accepted. The gap no longer stops payouts.")
            return redirect("payments")
    found = next((each for each in reconcile().gaps if each.page.id == pk), None)
    return render(request, "invoicing/gap.html", {"form": form, "found": found})
