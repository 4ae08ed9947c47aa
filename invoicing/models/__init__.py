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
    "Payout",
    "PayoutApproval",
    "Posting",
    "Reminder",
    "StatementPage",
    "TaxCode",
    "Transfer",
]
