"""The demonstration's payments: one party is late, and the bank is never overdrawn."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal

from grid.acts import Act
from grid.models import User
from invoicing.models import Account, BankLine, Document, StatementPage
from invoicing.operations.payments import assign, import_statement, set_aside
from invoicing.operations.payouts import create_payout
from invoicing.operations.reminders import send_reminders
from invoicing.queries.accounts import closing_balances
from invoicing.queries.documents import open_items, owed_by_parties, owed_to_parties
from invoicing.queries.payouts import plan_payout
from market.time import market_date, midnight
from tieline.demo import bank

_TAX_OFFICE = "Example Tax Office"


def add(now: datetime) -> None:
    """Let all pay but one, whose creditors are therefore paid pro rata.

    It has sent a part since, so the next payout has funds. A stranger's payment is left to assign.
    """
    today = market_date(now)
    due = list(open_items(Document.objects.filter(due_on__lt=today)))
    late = _late_invoice(due)
    account = late.content.entity.iban
    for day in sorted({each.due_on for each in due}):
        pay(day, [each for each in due if each.due_on == day and each != late], [], account)
    late = open_items(Document.objects.all()).get(pk=late.pk)
    part = bank.paying(late, round(-late.open_eur * Decimal("0.6"), 2))
    stray = bank.Payment(Decimal("1250.00"), "Example Trading", "", "Order 4471")
    act = Act(User.objects.get(username="operator"), now)
    line, _ = _import([part, stray], today - timedelta(days=1), account, act)
    assign(line, late, act=act)
    send_reminders(act=Act(None, now))


def pay_all() -> None:
    """Let everything that is open be paid on the day when the last of it is due."""
    documents = list(open_items(Document.objects.all()))
    pay(max(each.due_on for each in documents), documents, [], documents[0].content.entity.iban)


def _late_invoice(due: list[Document]) -> Document:
    """Choose a debt of middling size, among those that no set-off can settle."""
    owed_eur: dict[int, Decimal] = defaultdict(Decimal)
    for each in owed_to_parties(Document.objects.all()):
        owed_eur[each.party_id] += each.open_eur
    debts = [each for each in due if -each.open_eur > 2 * owed_eur[each.party_id]]
    return sorted(debts, key=lambda each: each.open_eur)[len(debts) // 2]


def pay(day: date, documents: list[Document], more: list[bank.Payment], account: str) -> None:
    """Let the debtors pay in the morning, and pay the creditors from that money."""
    operator = User.objects.get(username="operator")
    if last := StatementPage.objects.first():
        day = max(day, last.last_day)
    morning, evening = (Act(operator, midnight(day) + timedelta(hours=h)) for h in (9, 21))
    chosen = Document.objects.filter(pk__in=[each.pk for each in documents])
    payments = [*map(bank.paying, owed_by_parties(chosen)), *more, *_vat_refund()]
    for line in _import(payments, day, account, morning):
        if line.name == _TAX_OFFICE:
            set_aside(line, reason="VAT refund", purpose=Account.VAT_SETTLED, act=morning)
    creditors = [each for each in plan_payout(morning.at).creditors if each.paid_eur]
    if owed := [
        e for each in creditors for e in each.shares_eur if e.due_on <= day or e in documents
    ]:
        transfers = create_payout(owed, act=morning).transfers.all()
        _import(map(bank.confirming, transfers), day, account, evening)


def _vat_refund() -> list[bank.Payment]:
    """The entity pays VAT to a creditor of its own country, and gets that back."""
    ledger = closing_balances(None)
    due_eur = ledger[Account.INPUT_VAT] + ledger[Account.OUTPUT_VAT] + ledger[Account.VAT_SETTLED]
    return [bank.Payment(due_eur, _TAX_OFFICE, "", "VAT refund")] if due_eur > 0 else []


def _import(payments: Iterable[bank.Payment], day: date, account: str, act: Act) -> list[BankLine]:
    if not (listed := list(payments)):
        return []
    content = bank.next_statement(listed, on=day, account=account)
    return import_statement(f"statement-{day}.xml", content, act=act).lines
