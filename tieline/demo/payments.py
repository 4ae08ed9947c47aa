"""The demonstration's payments: nearly all that is due, and a few things left to do."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from grid.acts import Act
from grid.models import User
from invoicing.models import Document
from invoicing.operations.payments import import_statement
from invoicing.operations.payouts import create_payout
from invoicing.operations.reminders import send_reminders
from invoicing.queries.documents import open_items
from market.time import market_date, midnight
from tieline.demo import bank


def add(now: datetime) -> None:
    """One party has not paid, one has paid a part, a payer is unknown, and a payout is to make."""
    due = list(open_items(Document.objects.filter(due_on__lt=market_date(now))))
    *_, short, late = [each for each in due if each.open_eur < 0]
    *_, unpaid = [each for each in due if each.open_eur > 0]
    part = bank.paying(short, round(-short.open_eur * Decimal("0.6"), 2))
    stray = bank.Payment(Decimal("1250.00"), "Example Trading", "", "Order 4471")
    for day in sorted({each.due_on for each in due}):
        paid = [each for each in due if each.due_on == day and each not in (short, late, unpaid)]
        pay(day, paid, [part, stray] if day == short.due_on else [], short.content.entity.iban)
    send_reminders(act=Act(None, now))


def pay(day: date, documents: list[Document], more: list[bank.Payment], account: str) -> None:
    operator = User.objects.get(username="operator")
    morning, evening = (Act(operator, midnight(day) + timedelta(hours=h)) for h in (9, 21))
    payments = [bank.paying(each) for each in documents if each.open_eur < 0] + more
    if owed := [each for each in documents if each.open_eur > 0]:
        payments += map(bank.confirming, create_payout(owed, act=morning).transfers.all())
    if payments:
        content = bank.statement(payments, on=day, account=account)
        import_statement(f"statement-{day}.xml", content, act=evening)
