from invoicing.models.bank import (
    AcceptedGap,
    AccountStop,
    BankLine,
    BankStatement,
    Payout,
    PayoutApproval,
    StatementPage,
    Transfer,
)
from invoicing.models.chart import AccountNumber, TaxCode
from invoicing.models.documents import Backlog, Document, Reminder
from invoicing.models.ledger import Account, Balance, Entry, EntryKind, Posting
from invoicing.models.restores import LostNumbers, Restore

__all__ = [
    "AcceptedGap",
    "Account",
    "AccountNumber",
    "AccountStop",
    "Backlog",
    "Balance",
    "BankLine",
    "BankStatement",
    "Document",
    "Entry",
    "EntryKind",
    "LostNumbers",
    "Payout",
    "PayoutApproval",
    "Posting",
    "Reminder",
    "Restore",
    "StatementPage",
    "TaxCode",
    "Transfer",
]
