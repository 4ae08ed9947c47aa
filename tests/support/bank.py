"""Bank statements, as the settlement entity's bank would send them."""

from datetime import date

from formats.records import ENTITY
from invoicing.models import Document
from invoicing.queries.bank import in_transit
from invoicing.queries.documents import with_balances
from tieline.demo import bank, billing
from tieline.demo.bank import Payment, confirming

__all__ = ["Payment", "next_statement", "paying", "payouts_executed", "statement"]

ACCOUNT = next(row.iban for row in billing.billing_records() if row.party == ENTITY)


def statement(payments, *, on=date(2025, 5, 12), account=ACCOUNT):
    """camt.053 bytes. The same payments on the same day make the same statement."""
    return bank.statement(payments, on=on, account=account)


def next_statement(payments, *, on=date(2025, 5, 12)):
    """camt.053 bytes that go on from the statements imported so far."""
    return bank.next_statement(payments, on=on, account=ACCOUNT)


def paying(document, amount_eur=None):
    """The party pays what is open on a document, or is paid it. Positive comes in."""
    return bank.paying(with_balances(Document.objects.all()).get(pk=document.pk), amount_eur)


def payouts_executed():
    """The debits for all transfers that are ordered and not yet on a statement."""
    return [confirming(each) for each in in_transit()]
