"""Reading any file from the bank: statements, answers to payout files, or both."""

from dataclasses import dataclass
from datetime import date

from formats.banking import camt053, pain002
from formats.banking.messages import only, open_messages
from formats.entsoe.tree import name_of
from formats.reading import ReadError
from formats.report import Report, UnreadableError


@dataclass(frozen=True)
class BankFile:
    statements: tuple[camt053.Statement, ...]  # by account, oldest first
    status_reports: tuple[pain002.StatusReport, ...]
    notes: tuple[str, ...]  # what was left out, and why


def read(name: str, content: bytes) -> BankFile:
    """Read a file whole, or raise ReadError. Its content says what it is, and never its name."""
    report = Report(name)
    try:
        messages = only(open_messages(content, report), camt053.BODY, pain002.BODY)
        answers = [pain002.read_report(m) for m in messages if name_of(m.body) == pain002.BODY]
        others = [m for m in messages if name_of(m.body) == camt053.BODY]
        statements = camt053.read_statements(others, report) if others or not answers else []
    except UnreadableError:
        raise ReadError(report.faults) from None
    statements.sort(
        key=lambda s: (s.account, s.last_day or date.min, s.sequence_number or 0, s.page_number)
    )
    return BankFile(tuple(statements), tuple(answers), tuple(report.notes))
