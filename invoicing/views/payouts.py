"""What is to be paid out, and the files that order it."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from grid.acts import Act, user_of
from invoicing.forms import PayoutForm, ReasonForm
from invoicing.models import Payout, Transfer
from invoicing.operations import payouts, stops
from invoicing.queries import bank
from invoicing.queries.payouts import plan_payout, set_offs_before, standing_transfers, version_of
from invoicing.rules.funds import Funds
from invoicing.views.tables import link_to, transfer_badge
from market.errors import RefusedError
from web.downloads import download
from web.forms import refusals_shown_on
from web.paths import path_to
from web.tables import Column, Link, Table, page, paged
from web.templatetags.figures import unsigned
from web.versions import seen_in


def _row(transfer: Transfer, doubles: dict[int, Transfer], act: Act) -> list[object]:
    may_withdraw = act.is_operator and transfer.in_transit_eur and not transfer.is_debited
    name, has_file = transfer.payout.message_id, not transfer.awaits_approval
    file_url = path_to("payout-file" if has_file else "payout-approve", transfer.payout_id)
    return [
        name if transfer.is_withdrawn else Link(name, file_url),
        Link(transfer.end_to_end_id, transfer.get_absolute_url()),
        " ".join(each.number for each in transfer.shares),
        transfer.document.party.code,
        transfer.iban,
        transfer.execute_on,
        transfer.amount_eur,
        transfer_badge(transfer, is_double=transfer.pk in doubles),
        transfer.reason,
        Link("", path_to("transfer-withdraw", transfer.pk), "Withdraw") if may_withdraw else "",
    ]


def _funds_table(funds: Funds) -> Table:
    rows = [
        ("In the bank, by the latest statement", funds.bank_eur),
        ("Ordered, and on no statement yet", -funds.in_transit_eur),
        ("Payments that are not yet assigned", -funds.unassigned_eur),
        ("Strangers' money", -funds.set_aside_eur),
        ("VAT collected for the tax office", -funds.vat_eur),
        ("Credit line", funds.credit_line_eur),
    ]
    columns = [Column("What"), Column("Amount", "EUR")]
    return Table("funds", columns, rows, "Funds", total=["Free for payouts", funds.free_eur])


def listing(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    if not act.person.sees_everything:
        raise Http404
    shown, plan = paged(request, bank.visible_transfers(act.person), 30), plan_payout(act.at)
    doubles = bank.double_payments()
    columns = [
        *map(Column, ("File", "Advice", "Document", "Party", "IBAN", "To be paid on")),
        Column("Amount", "EUR"),
        *map(Column, ("State", "Reason", "Action")),
    ]
    rows = [_row(each, doubles, act) for each in shown]
    context = {
        "plan": plan,
        "can_pay": act.is_operator and plan.paid_eur,
        "awaiting": bank.awaiting_approval(),
        "stops": bank.stopped_accounts(act.at),
        "doubles": [(e, doubles[e.pk]) for e in bank.transfers().filter(pk__in=doubles)],
        "funds": _funds_table(plan.funds),
        "table": Table("transfers", columns, rows, "Transfers", "No payout yet.", page=shown),
    }
    return page(request, "invoicing/payouts.html", context)


@require_POST
def create(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    act.require_operator()
    if not (form := PayoutForm(request.POST)).is_valid():
        raise RefusedError("Tick the documents to pay.")
    version = seen_in(request)
    payout = payouts.create_payout(form.cleaned_data["documents"], version=version, act=act)
    if payout.needs_approval:
        messages.success(request, f"{payout} is made. Its file waits for a second operator.")
    else:
        text = f"{payout} is ready. Download it below, and send it to the bank once."
        messages.success(request, text)
    return redirect("payouts")


@require_POST
def set_off(request: HttpRequest) -> HttpResponse:
    total_eur = payouts.book_set_offs(version=seen_in(request), act=Act.of(request))
    messages.success(request, f"{unsigned(total_eur)} EUR is set off, and the parties are told.")
    return redirect("payouts")


def _payout(request: HttpRequest, pk: int) -> Payout:
    return get_object_or_404(bank.visible_payouts(user_of(request)), pk=pk)


def file(request: HttpRequest, pk: int) -> HttpResponse:
    payout = _payout(request, pk)
    return download(f"{payout}.xml", payouts.file_of(payout))


def approve(request: HttpRequest, pk: int) -> HttpResponse:
    act, payout = Act.of(request), _payout(request, pk)
    if request.method == "POST":
        payouts.approve_payout(payout, version=seen_in(request), act=act)
        messages.success(
            request, f"{payout} is approved. Download it, and send it to the bank once."
        )
        return redirect("payouts")
    transfers = standing_transfers(payout)
    is_waiting = any(each.awaits_approval for each in transfers)
    rows = [
        [
            each.document.party.code,
            each.iban,
            Link(" ".join(share.number for share in each.shares), each.get_absolute_url()),
            each.execute_on,
            each.amount_eur,
        ]
        for each in transfers
    ]
    columns = [
        *map(Column, ("Party", "IBAN", "Documents", "To be paid on")),
        Column("Amount", "EUR"),
    ]
    total = ["All", "", "", "", sum(each.amount_eur for each in transfers)]
    context = {
        "payout": payout,
        "is_waiting": is_waiting,
        "objections": payouts.objections_to(transfers, act) if is_waiting else [],
        "version": version_of(payout, transfers),
        "table": Table("transfers", columns, rows, "Transfers", "All are withdrawn.", total),
    }
    return page(request, "invoicing/approval.html", context)


def _ask_why(request: HttpRequest, form: ReasonForm, **words: str) -> HttpResponse:
    context = {"form": form, "back": reverse("payouts"), "back_title": "Payouts", **words}
    return render(request, "web/form_page.html", context)


def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    transfer = get_object_or_404(bank.visible_transfers(act.person), pk=pk)
    act.require_operator()
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            payouts.withdraw(transfer, **form.cleaned_data, act=act)
            messages.success(request, f"{transfer} is withdrawn, and no longer in its file.")
            return redirect("payouts")
    lead = (
        "Do this only if the bank has rejected it, or will never get it. This tells the bank "
        "nothing, and its documents go into the next payout."
    )
    return _ask_why(
        request, form, title=f"Withdraw transfer {transfer}", lead=lead, button="Withdraw"
    )


def withdraw_all(request: HttpRequest, pk: int) -> HttpResponse:
    act, payout = Act.of(request), _payout(request, pk)
    act.require_operator()
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            payouts.withdraw_payout(payout, **form.cleaned_data, act=act)
            messages.success(request, f"{payout} is withdrawn.")
            return redirect("payouts")
    lead = (
        "Do this only if the bank will never get the file, or has rejected all of it. Its "
        "documents go into the next payout. What was set off stays set off."
    )
    return _ask_why(request, form, title=f"Withdraw {payout}", lead=lead, button="Withdraw all")


def advice(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    transfer = get_object_or_404(bank.visible_advices(act.person), pk=pk)
    doubles, amount = bank.double_payments(), Column("Amount", "EUR")
    shares = [
        [Link(each.number, path_to("invoice", each.document_id)), each.amount_eur]
        for each in transfer.shares
    ]
    total = ["Transfer", transfer.amount_eur]
    tables = [Table("advice", [Column("Document"), amount], shares, "It pays", total=total)]
    if set_offs := set_offs_before(transfer):
        rows = [[link_to(claim), link_to(debt), eur] for claim, debt, eur in set_offs]
        columns = [Column("Document"), Column("Set off against"), amount]
        tables.append(Table("set-offs", columns, rows, "Set off before"))
    context = {
        "transfer": transfer,
        "state": transfer_badge(transfer, is_double=transfer.pk in doubles),
        "first": doubles.get(transfer.pk),
        "tables": tables,
    }
    return page(request, "invoicing/advice.html", context)


def confirm_account(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    stop = get_object_or_404(bank.visible_stops(act.person, act.at), pk=pk)
    form = ReasonForm(request.POST or None)
    form.fields["reason"].label = "How is it known that the account takes money again?"
    if form.is_valid():
        with refusals_shown_on(form):
            stops.confirm_account(stop, **form.cleaned_data, act=act)
            messages.success(request, f"Confirmed. The next payout uses {stop.iban} again.")
            return redirect("account-stop", pk)
    is_stopped = bank.stopped_accounts(act.at).filter(pk=pk).exists()
    context = {
        "stop": stop,
        "is_stopped": is_stopped,
        "form": form if form.errors or (is_stopped and stops.may_confirm(stop, act)) else None,
    }
    return render(request, "invoicing/stop.html", context)
