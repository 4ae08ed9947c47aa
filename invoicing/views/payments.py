"""Bank statements, and the payments on them that need a person."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.db.models import Case, Q, QuerySet, When
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from grid.acts import Act, user_of
from invoicing.forms import AssignForm, SetAsideForm, StatementForm
from invoicing.models import BankLine, Document, EntryKind, Posting
from invoicing.operations import payments
from invoicing.queries.bank import (
    for_a_table,
    in_transit,
    named_in,
    transfers,
    unassigned,
    visible_bank_lines,
)
from invoicing.queries.documents import open_items, with_balances
from invoicing.queries.statements import overview
from invoicing.rules.matching import Outcome
from invoicing.views.statements import statements_table
from invoicing.views.tables import documents_table, link_to
from web.downloads import download_upload
from web.forms import refusals_shown_on
from web.tables import Badge, Column, Link, Table, page, paged
from web.templatetags.figures import day
from web.versions import Version, seen_in

_LATEST_STATEMENTS = 5
_MOST_NOTES = 30


def _badge(line: BankLine) -> Badge:
    if line.unassigned_eur:
        return Badge(line.outcome.capitalize(), "warn")
    if line.outcome in (Outcome.RETURNED, Outcome.DOUBLE_PAYMENT):
        return Badge(line.outcome.capitalize(), "bad")
    return Badge("Matched" if line.outcome == Outcome.MATCHED else "Resolved", "good")


def _text(line: BankLine) -> str:
    charges = f"(bank charges: {line.charges_eur:,} EUR)" if line.charges_eur else ""
    reason = f"({line.return_reason})" if line.return_reason else ""
    return " ".join(filter(None, [line.reference, charges, reason]))


def _table(name: str, lines: Iterable[BankLine], **options: Any) -> Table:
    rows = [
        [
            Link(line.booked_on, line.get_absolute_url(), day(line.booked_on)),
            line.name,
            _text(line),
            link_to(line.document),
            _badge(line),
            line.amount_eur if line.amount_eur > 0 else None,
            -line.amount_eur if line.amount_eur < 0 else None,
        ]
        for line in lines
    ]
    titles = ("Booked", "Payer or payee", "Reference", "Document", "State")
    return Table(
        name, [*map(Column, titles), Column("In", "EUR"), Column("Out", "EUR")], rows, **options
    )


def _summary(imported: payments.Imported) -> str:
    known = f" Imported before: {imported.known}." if imported.known else ""
    if imported.rejected and not imported.lines:
        return f"Transfers that the bank has rejected: {len(imported.rejected)}."
    if not imported.lines:
        outcome = "Its balance is recorded" if imported.pages else "Nothing changed"
        return f"This file has no new payment. {outcome}.{known}"
    return f"Payments matched: {imported.matched}. Left to assign: {imported.unmatched}.{known}"


def listing(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    if not act.person.sees_everything:
        raise Http404
    form = (
        StatementForm(request.POST, request.FILES) if request.method == "POST" else StatementForm()
    )
    if form.is_valid():
        with refusals_shown_on(form):
            source = form.cleaned_data["file"]
            imported = payments.import_statement(source.name, source.content, act=act)
            messages.success(request, _summary(imported))
            for note in imported.notes[:_MOST_NOTES]:
                messages.warning(request, note)
            if more := len(imported.notes[_MOST_NOTES:]):
                messages.warning(request, f"And {more} more notes.")
            return redirect("payments")
    lines = for_a_table(visible_bank_lines(act.person))
    shown = paged(request, lines)
    tables = [
        _table(
            "to-assign", unassigned(lines), title="To assign", empty="No payment needs a person."
        ),
        _table("payments", shown, title="All payments", empty="No statement yet.", page=shown),
    ]
    statements = overview(_LATEST_STATEMENTS)
    context = {
        "form": form,
        "gaps": statements.gaps,
        "elsewhere_eur": statements.elsewhere_eur,
        "statements": statements_table(statements.latest, title="Latest statements"),
        "has_older": statements.has_older,
        "tables": tables,
    }
    return page(request, "invoicing/payments.html", context)


def _candidates(line: BankLine) -> QuerySet[Document]:
    """Whatever is open, and all that its party ever had: money may come back long after."""
    everything = Document.objects.defer("content_json")
    is_open = Q(pk__in=open_items(everything).values("pk"))
    shares = Posting.objects.filter(entry__transfer__in=in_transit().values("pk"))
    is_ordered = Q(pk__in=shares.values("document"))
    likely_first = Case(When(party=line.party_id or 0, then=0), default=1)
    documents = everything.filter(is_open | is_ordered | Q(party=line.party_id or 0))
    return with_balances(documents).order_by(likely_first, "party__code", "-pk")


def _line(request: HttpRequest, pk: int) -> BankLine:
    return get_object_or_404(visible_bank_lines(user_of(request)), pk=pk)


def _version_of(warnings: list[str]) -> Version:
    return Version({"Warnings": " ".join(warnings)})


def _assign_unless_warned(
    line: BankLine, chosen: dict[str, Any], request: HttpRequest
) -> list[str]:
    """Assign the line, or else return the warnings, which the user has not seen yet."""
    (act := Act.of(request)).require_operator()
    warnings = payments.preview_assignment(line, **chosen).warnings
    seen_id = seen_in(request).partition(".")[0]
    if warnings and seen_id != _version_of(warnings).id:
        return warnings
    payments.assign(line, **chosen, confirmed=bool(warnings), act=act)
    return []


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act, line = Act.of(request), _line(request, pk)
    initial = {"document": line.document_id, "amount_eur": abs(line.unassigned_eur)}
    is_aside = "reason" in request.POST
    assign = AssignForm(
        None if is_aside else request.POST or None, _candidates(line), initial=initial
    )
    aside, warnings = SetAsideForm(request.POST if is_aside else None), []
    if (form := aside if is_aside else assign).is_valid():
        with refusals_shown_on(form):
            if is_aside:
                payments.set_aside(line, **form.cleaned_data, act=act)
            else:
                warnings = _assign_unless_warned(line, form.cleaned_data, request)
            if not warnings:
                messages.success(request, "Booked.")
                return redirect(line if _line(request, pk).unassigned_eur else "payments")
    entries = line.entries.exclude(kind=EntryKind.BANK).select_related("recorded_by")
    named = named_in(line.reference)
    context = {
        "line": line,
        "state": _badge(line),
        "explanation": Outcome(line.outcome).explanation,
        "assign": assign,
        "aside": aside,
        "warnings": warnings,
        "version": _version_of(warnings),
        "transfers": transfers().filter(pk__in=line.transfer_ids),
        "entries": entries,
        "tables": [documents_table("named", named, act, title="It names")] if named else [],
    }
    return page(request, "invoicing/payment.html", context)


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    payments.unassign(line := _line(request, pk), act=Act.of(request))
    messages.success(request, "Undone. The payment is to be assigned again.")
    return redirect(line)


@require_POST
def match(request: HttpRequest, pk: int) -> HttpResponse:
    payments.match_again(line := _line(request, pk), act=Act.of(request))
    messages.success(request, "It matches now, and is booked.")
    return redirect(line)


def statement(request: HttpRequest, pk: int) -> HttpResponse:
    source = _line(request, pk).statement
    return download_upload(source.name, source.file.read())
