"""What follows when a party pays late or short: interest, and writing off the rest."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from grid.acts import Act, user_of
from invoicing.forms import ReasonForm
from invoicing.models import Document
from invoicing.operations import write_offs
from invoicing.operations.interest import invoice_interest
from invoicing.queries.documents import visible_documents, with_balances
from invoicing.queries.interest import interest_to_invoice
from web.forms import refusals_shown_on
from web.tables import Column, Table, page
from web.versions import seen_in


def _document(request: HttpRequest, pk: int) -> Document:
    document = get_object_or_404(with_balances(visible_documents(user_of(request))), pk=pk)
    Act.of(request).require_operator()
    return document


def write_off(request: HttpRequest, pk: int) -> HttpResponse:
    act, document = Act.of(request), _document(request, pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            version = seen_in(request)
            write_offs.write_off(document, **form.cleaned_data, version=version, act=act)
            messages.success(request, f"The rest of {document} is written off.")
            return redirect(document)
    context = {
        "document": document,
        "form": form,
        "version": write_offs.version_of(document),
        "limit_eur": write_offs.limit_eur(act.at),
    }
    return render(request, "invoicing/write_off.html", context)


@require_POST
def undo_write_off(request: HttpRequest, pk: int) -> HttpResponse:
    write_offs.undo_write_off(document := _document(request, pk), act=Act.of(request))
    messages.success(request, "Undone. The rest is open again.")
    return redirect(document)


def interest(request: HttpRequest, pk: int) -> HttpResponse:
    document = _document(request, pk)
    if request.method == "POST":
        new = invoice_interest(document, version=seen_in(request), act=Act.of(request))
        messages.success(request, f"{new} is issued for the interest on {document}.")
        return redirect(new)
    accrued = next((each for each in interest_to_invoice() if each.document == document), None)
    rows = [
        [
            each.first_day,
            each.last_day,
            each.days,
            each.overdue_eur,
            each.percent,
            each.interest_eur,
        ]
        for each in (accrued.stretches if accrued else ())
    ]
    columns = [
        *map(Column, ("From", "To")),
        Column("Days", numeric=True),
        Column("Overdue", "EUR"),
        Column("Rate", "% a year"),
        Column("Interest", "EUR"),
    ]
    table = Table("interest", columns, rows, "Days that bear interest", "None.")
    context = {"document": document, "accrued": accrued, "table": table}
    return page(request, "invoicing/interest.html", context)
