from invoicing.models.bank import BankLine, BankStatement, Payout, Transfer
from invoicing.models.documents import Backlog, Document, Reminder
from invoicing.models.ledger import Account, Balance, Entry, EntryKind, Posting

__all__ = [
    "Account",
    "Backlog",
    "Balance",
    "BankLine",
    "BankStatement",
    "Document",
    "Entry",
    "EntryKind",
    "Payout",
    "Posting",
    "Reminder",
    "Transfer",
]
