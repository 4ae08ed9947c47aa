"""The list of documents, and one document."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from grid.acts import Act, user_of
from invoicing.forms import DocumentFilter, ReasonForm
from invoicing.models import Backlog, Document, EntryKind
from invoicing.operations import write_offs
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.rendering import FORMS, file_name, file_of
from invoicing.queries.accounts import with_running_sum
from invoicing.queries.bank import transfers_for, visible_advices
from invoicing.queries.documents import (
    for_a_table,
    open_items,
    visible_documents,
    with_balances,
)
from invoicing.rendering import identifiers, wording
from invoicing.rules.content import Content
from invoicing.rules.differences import ZERO_EUR
from invoicing.views.tables import (
    documents_table,
    link_to,
    movements_table,
    state_badge,
    transfer_badge,
)
from market.time import market_date
from settlement.queries.runs import visible_positions
from web.downloads import download
from web.forms import refusals_shown_on
from web.tables import Column, Link, Money, Table, page, paged


def listing(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    documents = visible_documents(act.person)
    form = DocumentFilter(request.GET, act.person)
    if not form.is_valid():
        documents = documents.none()
    if month := form.cleaned_data.get("month"):
        documents = documents.filter(run__first_day=month.first_day)
    if scheme := request.GET.get("scheme"):  # from a run's page
        documents = documents.filter(run__scheme_code=scheme)
    if party := form.cleaned_data.get("party"):
        documents = documents.filter(party__code=party)
    documents = (open_items if form.cleaned_data.get("show") else with_balances)(documents)
    shown = paged(request, for_a_table(documents).order_by("-pk"), 30)
    empty = "No document to show. Invoices are issued when a month is published."
    backlog = Backlog.objects.all() if act.person.sees_everything else Backlog.objects.none()
    context = {
        "form": form,
        "table": documents_table("invoices", shown, act, empty=empty, page=shown),
        "waiting": sorted({each.reason for each in backlog}),
        "lacks_details": any(each.lacking for each in backlog),
    }
    return page(request, "invoicing/documents.html", context)


def _month_table(document: Document, act: Act) -> Table:
    own = act.person.is_analyst
    siblings = visible_documents(act.person).filter(
        party=document.party_id,
        run__scheme_code=document.run.scheme_code,
        run__first_day=document.run.first_day,
        interest_on=document.interest_on_id,
    )
    documents = list(for_a_table(with_balances(siblings)))
    rows = [
        [
            link_to(each),
            each.kind.label,
            Link(each.run.number, each.run.get_absolute_url(), f"Run {each.run.number}"),
            market_date(each.issued_at),
            state_badge(each, act),
            Money(each.net_eur, own),
        ]
        for each in documents
    ]
    columns = [*map(Column, ("Number", "Type", "Run", "Issued", "State")), Column("Net", "EUR")]
    net_eur = Money(sum((each.net_eur for each in documents), ZERO_EUR), own)
    title = f"All documents of {document.party} for {document.run.month.name}"
    if interest := document.content.interest:
        title = f"All interest on {interest.number}"
    return Table("month", columns, rows, title, total=["Together", *[""] * 4, net_eur])


def _lines_table(content: Content, own: bool) -> Table:
    rows: list[list[object]] = [
        [line.description, line.quantity_mwh, Money(line.amount_eur, own)]
        for line in content.figures.lines
    ]
    vat = content.vat.exemption or f"VAT at {content.vat.percent}%"
    rows += [
        ["Before VAT", "", Money(content.net_eur, own)],
        [vat, "", Money(content.vat_eur, own)],
    ]
    columns = [Column("Line"), Column("Net export", "MWh"), Column("Amount", "EUR")]
    return Table(
        "lines", columns, rows, "Lines", total=["Total", "", Money(content.gross_eur, own)]
    )


def _reminders_table(document: Document, act: Act) -> list[Table]:
    """Give the table if the party has been reminded, or is overdue."""
    rows = [[each.level, each.sent_on, -each.open_eur] for each in document.reminders.all()]
    if not rows and not (document.open_eur < 0 and document.due_on < market_date(act.at)):
        return []
    columns = [Column("Reminder"), Column("Sent"), Column("Overdue then", "EUR")]
    return [Table("reminders", columns, rows, "Reminders", "None has been sent.")]


def _transfers_table(document: Document, act: Act) -> list[Table]:
    transfers = visible_advices(act.person).filter(pk__in=transfers_for([document.pk]).values("pk"))
    rows = [
        [
            Link(each.end_to_end_id, each.get_absolute_url()),
            each.execute_on,
            transfer_badge(each),
            each.reason,
            share.amount_eur,
        ]
        for each in transfers
        for share in each.shares
        if share.document_id == document.pk
    ]
    titles = ("Payment advice", "To be paid on", "State", "Reason")
    columns = [*map(Column, titles), Column("For this document", "EUR")]
    return [Table("transfers", columns, rows, "Transfers")] if rows else []


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    document = get_object_or_404(with_balances(visible_documents(act.person)), pk=pk)
    own = act.person.is_analyst
    postings = list(with_running_sum(document.postings.all()))
    kinds = {each.entry.kind for each in postings}
    is_rest = act.is_operator and document.open_eur
    context = {
        "may_write_off": is_rest and abs(document.open_eur) <= write_offs.limit_eur(act.at),
        "is_written_off": EntryKind.WRITE_OFF in kinds
        and write_offs.write_offs_of(document).exists(),
        "document": document,
        "content": document.content,
        "own": own,
        "state": state_badge(document, act),
        "position": visible_positions(act.person)
        .select_related("party")
        .only("statement_id", "amount_eur", "party__code")
        .filter(statement_id=document.run_id, party=document.party_id)
        .first(),
        "payment_terms": wording.payment_terms(document.content),
        "peppol_address": identifiers.peppol_address(document.content.party),
        "lines": _lines_table(document.content, own),
        "tables": [
            *_reminders_table(document, act),
            *(_transfers_table(document, act) if EntryKind.PAYOUT in kinds else []),
            movements_table(postings, act),
            _month_table(document, act),
        ],
    }
    return page(request, "invoicing/document.html", context)


def reissue(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    document = get_object_or_404(visible_documents(act.person), pk=pk)
    act.require_operator()
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            mirror, again = cancel_and_reissue(document, **form.cleaned_data, act=act)
            messages.success(request, f"{mirror} cancels {document}, and {again} replaces it.")
            return redirect(again)
    context = {
        "title": f"Cancel and reissue {document}",
        "lead": "Correct the billing details first. One new document cancels this one, and another "
        "repeats its figures with today's details and VAT treatment. Both print the reason. "
        "Figures change only through a review.",
        "form": form,
        "button": "Cancel and reissue",
        "back": document.get_absolute_url(),
        "back_title": document.number,
    }
    return render(request, "web/form_page.html", context)


def file(request: HttpRequest, pk: int, ending: str) -> HttpResponse:
    if ending not in FORMS:
        raise Http404
    document = get_object_or_404(visible_documents(user_of(request)), pk=pk)
    return download(file_name(document, ending), file_of(document, ending), inline=ending == "pdf")
