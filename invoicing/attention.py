from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from grid import attention
from grid.acts import Act
from grid.attention import Item
from grid.models import User
from grid.operations.billing import may_confirm
from grid.queries import pending_bank_changes, visible_bank_changes
from invoicing.models import Account, AccountStop, Backlog, BankLine, Payout, StatementPage
from invoicing.queries import accounts, bank, documents, restores
from invoicing.rules.differences import ZERO_EUR
from invoicing.rules.matching import GRACE_WORKING_DAYS, Outcome
from market.time import market_date
from market.workdays import add_working_days
from web.templatetags.figures import unsigned


@attention.source_if_any(restores.unreconciled())
def _restored(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator and (restore := restores.unreconciled().first()):
        held = "Payouts and reminders" if restore.numbered_at else "Invoices, payouts and reminders"
        detail = f"{held} wait for it, so that nothing goes out twice."
        yield Item(
            "Reconcile after the restore", restore.get_absolute_url(), detail, is_urgent=True
        )


@attention.source_if_any(Backlog.objects.all(), documents.failed())
def _held_up(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_operator:
        return
    if backlog := list(Backlog.objects.exclude(reason=restores.ISSUING_HELD)):
        lacking = ", ".join(sorted({code for each in backlog for code in each.lacking}))
        detail = f"Complete those of {lacking}, and the invoices follow by themselves."
        url = reverse("registry", args=["billing"])
        yield Item(
            f"Invoices wait for billing details: {len(backlog)}", url, detail, is_urgent=True
        )
    if first := documents.failed().first():
        title = f"PDFs that could not be made: {documents.failed().count()}"
        detail = f"They are tried again every minute. {first.render_error}"
        yield Item(title, first.get_absolute_url(), detail, is_urgent=True)


@attention.source
def _to_pay(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_analyst:
        return
    unpaid = documents.for_a_table(documents.owed_by_parties(documents.visible_documents(user)))
    questioned = bank.in_question() if unpaid else set()
    for each in unpaid:
        detail = f"{unsigned(each.open_eur)} EUR is open for {each.run.month.name}."
        if is_questioned := each.pk in questioned:
            detail += " A payment that names it has arrived, and is being checked."
        is_late = each.due_on < market_date(now) and not is_questioned
        yield Item(f"Pay {each}", each.get_absolute_url(), detail, each.due_on, is_urgent=is_late)


@attention.source
def _payments(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_operator:
        return
    today = market_date(now)
    open_items = accounts.open_amounts()
    if count := len(open_items[Account.UNASSIGNED]):
        detail = "They did not fit a document by reference and amount."
        yield Item(f"Payments to assign: {count}", reverse("payments"), detail)
    if owed := [each for each in open_items[Account.PARTIES] if each.debit_eur < 0]:
        due_on = min(each.due_on for each in owed)
        title = f"Payouts to make: {len(owed)}"
        yield Item(title, reverse("payouts"), _total(owed), due_on, is_urgent=due_on < today)
    if late := [e for e in open_items[Account.PARTIES] if e.debit_eur > 0 and e.due_on < today]:
        yield Item(f"Overdue invoices: {len(late)}", reverse("accounts"), _total(late))
    days = [each.execute_on for each in bank.in_transit()] if open_items[Account.IN_TRANSIT] else []
    if count := sum(add_working_days(day, GRACE_WORKING_DAYS) <= today for day in days):
        detail = "Import the bank's statements, or withdraw what the bank has rejected."
        yield Item(f"Transfers on no statement yet: {count}", reverse("payouts"), detail)


@attention.source_if_any(AccountStop.objects.filter(confirmed_at=None))
def _stopped_accounts(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator or user.is_analyst:
        for stop in bank.stopped_accounts(now).filter(pk__in=bank.visible_stops(user, now)):
            detail = f"A transfer did not reach it, so it gets nothing now. {stop.reason}."
            url = reverse("account-stop", args=[stop.pk])
            yield Item(f"Confirm the {stop}", url, detail, is_urgent=True)


@attention.source_if_any(StatementPage.objects.filter(has_gap=True))
def _missing_statement(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator:
        detail = "No payout is made until it is imported."
        yield Item("A bank statement is missing", reverse("payments"), detail, is_urgent=True)


@attention.source_if_any(Payout.objects.filter(needs_approval=True, approval=None))
def _approvals(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator:
        for payout in bank.awaiting_approval().exclude(created_by=user):
            url = reverse("payout-approve", args=[payout.pk])
            yield Item(f"Approve {payout}", url, "Its file waits for a second operator.")


@attention.source_if_any(BankLine.objects.filter(outcome=Outcome.DOUBLE_PAYMENT.value))
def _double_payments(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator and (count := len(bank.double_payments())):
        detail = "The bank has made a withdrawn transfer that was ordered again."
        yield Item(f"Double payments: {count}", reverse("payouts"), detail, is_urgent=True)


def _total(items: list[accounts.OpenAmount]) -> str:
    return f"{unsigned(sum((each.debit_eur for each in items), ZERO_EUR))} EUR in all."


@attention.source_if_any(pending_bank_changes())
def _bank_changes(user: User, now: datetime) -> Iterator[Item]:
    for change in visible_bank_changes(user, now) & pending_bank_changes():
        if may_confirm(change, Act(user, now)):
            detail = "They count once a second person has confirmed them."
            yield Item(f"Check the new {change}", reverse("bank-changes"), detail, is_urgent=True)
