from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from grid import attention
from grid.acts import Act
from grid.attention import Item
from grid.models import User
from grid.operations.billing import may_confirm
from grid.queries import pending_bank_changes, visible_bank_changes
from invoicing.models import Account, Backlog
from invoicing.queries import accounts, bank, documents
from invoicing.rules.differences import ZERO_EUR
from invoicing.rules.matching import GRACE_WORKING_DAYS
from market.time import market_date
from market.workdays import add_working_days
from web.templatetags.figures import unsigned


@attention.source
def _held_up(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_operator:
        return
    if backlog := list(Backlog.objects.all()):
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


def _total(items: list[accounts.OpenAmount]) -> str:
    return f"{unsigned(sum((each.debit_eur for each in items), ZERO_EUR))} EUR in all."


@attention.source
def _bank_changes(user: User, now: datetime) -> Iterator[Item]:
    for change in visible_bank_changes(user, now) & pending_bank_changes():
        if may_confirm(change, Act(user, now)):
            detail = "They count once a second person has confirmed them."
            yield Item(f"Check the new {change}", reverse("bank-changes"), detail, is_urgent=True)
