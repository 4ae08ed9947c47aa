"""Reading a bank statement, camt.053.001.02 and later. A file is read whole or not at all."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from formats.banking.messages import (
    MOST_BYTES,
    NO_REFERENCE,
    Message,
    compact_iban,
    day_at,
    find_all,
    number_at,
    only,
    open_messages,
    reference_at,
    text_at,
    whole_cents,
)
from formats.banking.transactions import (
    DETAILS,
    REMITTANCE,
    SIGNS,
    Batch,
    Payment,
    Transaction,
    is_reversal,
    read_batches,
    read_payments,
    read_transactions,
)
from formats.entsoe.tree import Element, line_of
from formats.reading import ReadError
from formats.report import Report, UnreadableError, listed, quoted

__all__ = [
    "BODY", "MOST_BYTES", "Balance", "Batch", "Booking", "Payment", "Statement", "Transaction",
    "identities", "read", "read_statements",
]  # fmt: skip

BODY = "BkToCstmrStmt"
_BOOKING_DAY = ("BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")


@dataclass(frozen=True)
class Booking:
    """One entry. A batch has several payments, which add up to it."""

    key: str  # what release 0.1.0 knew it by. Equal payments on two pages can share one.
    account: str
    booked_on: date
    is_reversal: bool
    payments: tuple[Payment, ...]
    identity: str = ""  # the same in every file that reports this booking, and no other's
    transactions: tuple[Transaction, ...] = ()  # the payments in full. They add up to it too.
    batches: tuple[Batch, ...] = ()
    end_to_end_ids: tuple[str, ...] = ()  # all that it names, also where it cannot be split
    bank_reference: str = ""
    entry_reference: str = ""

    @property
    def amount_eur(self) -> Decimal:
        return sum((each.amount_eur for each in self.payments), Decimal(0))


@dataclass(frozen=True)
class Balance:
    code: str  # such as OPBD or PRCD (opening), ITBD (interim) and CLBD (closing)
    amount_eur: Decimal
    on: date | None
    is_interim: bool  # it stands between two pages


@dataclass(frozen=True)
class Statement:
    """One page of the statement of a euro account. Most statements have only one."""

    id: str
    account: str
    sequence_number: int | None
    page_number: int
    is_last_page: bool
    created_on: date | None
    balances: tuple[Balance, ...]
    opening: Balance | None  # before this page's bookings
    closing: Balance | None  # after them
    bookings: tuple[Booking, ...] = ()

    @property
    def last_day(self) -> date | None:
        """The day up to which it reports."""
        closed_on = self.closing.on if self.closing else None
        days = [closed_on, *(each.booked_on for each in self.bookings)]
        return max(filter(None, days), default=self.created_on)


def read(name: str, content: bytes) -> list[Booking]:
    """The booked entries; pending ones come again once they are booked. Raises ReadError."""
    return _bookings_in(name, content, check_balances=True)


def identities(name: str, content: bytes) -> dict[str, str]:
    """Map each booking's key to its identity, for a file that release 0.1.0 has imported.

    That release checked fewer balances, and took the first booking of each key.
    """
    bookings = _bookings_in(name, content, check_balances=False)
    return {each.key: each.identity for each in reversed(bookings)}


def _bookings_in(name: str, content: bytes, *, check_balances: bool) -> list[Booking]:
    report = Report(name)
    try:
        messages = only(open_messages(content, report), BODY)
        statements = read_statements(messages, report, check_balances=check_balances)
    except UnreadableError:
        raise ReadError(report.faults) from None
    return [booking for statement in statements for booking in statement.bookings]


def read_statements(
    messages: list[Message], report: Report, *, check_balances: bool = True
) -> list[Statement]:
    """Read the statements in euros, and note the others. Refuse a file that has none."""
    statements, other_currencies = [], []
    for message in messages:
        elements = find_all(message.body, "Stmt")
        # A message's page number is its statement's, unless it holds several.
        message_pages = find_all(message.body, "GrpHdr/MsgPgntn") if len(elements) == 1 else []
        for element in elements:
            if (currency := _account_currency(element)) == "EUR":
                statement = _statement(element, message_pages, message.report)
                if check_balances:
                    _check_balances(statement, element, message.report)
                statements.append(statement)
            else:
                other_currencies.append(quoted(currency))
                message.report.note(
                    f"Left out the statement of {quoted(_account(element))}: it is in "
                    f"{quoted(currency)}, and only a euro account is read."
                )
    if other_currencies and not statements:
        report.refuse(f"It is in {listed(other_currencies)}. Only a euro account can be read.")
    if not statements:
        report.refuse("This is no camt.053 statement. Ask the bank for the end-of-day statement.")
    return statements


def _account(statement: Element) -> str:
    return compact_iban(text_at(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id"))


def _currency(element: Element) -> str:
    return next((each.get("Ccy", "").strip().upper() for each in find_all(element, "Amt")), "")


def _account_currency(statement: Element) -> str:
    """Go by the entries, then by the account, then by the balances. Any euro among them counts."""
    currencies = (
        [_currency(each) for each in find_all(statement, "Ntry")]
        or [code for code in [text_at(statement, "Acct/Ccy").upper()] if code not in ("", "XXX")]
        or [_currency(each) for each in find_all(statement, "Bal")]
    )
    # A euro account with an entry in another currency is refused there, and not left out.
    is_euro = "EUR" in (*currencies, text_at(statement, "Acct/Ccy").upper())
    return "EUR" if is_euro or not currencies else currencies[0]


def _statement(element: Element, message_pages: list[Element], report: Report) -> Statement:
    if not (account := _account(element)):
        report.refuse("The statement names no account.", line_of(element))
    page_number, is_last_page = 1, True
    if pages := find_all(element, "StmtPgntn") or message_pages:
        page_number = number_at(pages[0], "PgNb") or 1
        is_last_page = text_at(pages[0], "LastPgInd").lower() not in ("false", "0")
    balances = [_balance(e, report) for e in find_all(element, "Bal") if _currency(e) == "EUR"]
    statement = Statement(
        text_at(element, "Id"),
        account,
        number_at(element, "ElctrncSeqNb", "LglSeqNb"),
        page_number,
        is_last_page,
        day_at(element, "CreDtTm"),
        tuple(balances),
        *_opening_and_closing(balances, page_number, is_last_page),
    )
    entries = [entry for entry in find_all(element, "Ntry") if _is_booked(entry, report)]
    return replace(statement, bookings=tuple(_bookings(statement, entries, report)))


def _balance(element: Element, report: Report) -> Balance:
    code = text_at(element, "Tp/CdOrPrtry/Cd", "Tp/CdOrPrtry/Prtry").upper()
    is_interim = code == "ITBD" or text_at(element, "Tp/SubTp/Cd").upper() == "INTM"
    on = day_at(element, "Dt/Dt", "Dt/DtTm")
    return Balance(code, _signed_eur(element, report), on, is_interim)


def _opening_and_closing(
    balances: list[Balance], page_number: int, is_last_page: bool
) -> tuple[Balance | None, Balance | None]:
    """Pick the balances around this page. Some banks repeat the whole statement's on each page."""

    def last_of(code: str) -> Balance | None:
        found = [each for each in balances if each.code == code]
        return max(reversed(found), key=lambda each: each.is_interim, default=None)

    opening, closing = last_of("OPBD") or last_of("PRCD"), last_of("CLBD")
    interim = [each for each in balances if each.code == "ITBD"]
    lacks_opening = not opening or (page_number > 1 and not opening.is_interim)
    lacks_closing = not closing or (not is_last_page and not closing.is_interim)
    if lacks_closing and interim:
        closing = interim.pop()
    if lacks_opening and interim:
        opening = interim[0]
    return opening, closing


def _check_balances(statement: Statement, element: Element, report: Report) -> None:
    if not (statement.opening and statement.closing):
        return
    moved_eur = statement.closing.amount_eur - statement.opening.amount_eur
    if moved_eur != (booked_eur := sum(each.amount_eur for each in statement.bookings)):
        report.refuse(
            f"The balance moves by {moved_eur} EUR, but the entries add up to {booked_eur} EUR. "
            "The statement is incomplete or was edited: download it again.",
            line_of(element),
        )


def _bookings(statement: Statement, entries: list[Element], report: Report) -> Iterator[Booking]:
    account = statement.account
    movements = [(_booking_day(entry, report), _signed_eur(entry, report)) for entry in entries]
    places = _places(statement, movements)
    keys_seen: Counter[tuple[object, ...]] = Counter()
    identities_seen: Counter[tuple[object, ...]] = Counter()
    for entry, (day, amount_eur) in zip(entries, movements, strict=True):
        if not amount_eur:
            continue
        details, payments = find_all(entry, DETAILS), read_payments(entry, amount_eur)
        if (key_mark := text_at(entry, "AcctSvcrRef")).upper() in NO_REFERENCE:
            key_mark = "\n".join(f"{each.iban} {each.reference}" for each in payments)
        mark = _bank_mark(entry, details) or _own_mark(entry, payments, places.get(day))
        yield Booking(
            _counted_hash(keys_seen, account, day, amount_eur, key_mark),
            account,
            day,
            is_reversal(entry),
            payments,
            identity=_counted_hash(identities_seen, account, day, amount_eur, mark),
            transactions=read_transactions(entry, amount_eur, account),
            batches=read_batches(entry),
            end_to_end_ids=tuple(
                filter(None, (reference_at(e, "Refs/EndToEndId") for e in details))
            ),
            bank_reference=reference_at(entry, "AcctSvcrRef"),
            entry_reference=reference_at(entry, "NtryRef"),
        )


def _counted_hash(seen: Counter[tuple[object, ...]], *parts: object) -> str:
    """Hash the parts with how often they have come, which tells equal bookings apart."""
    seen[parts] += 1
    return hashlib.sha256("\n".join(map(str, (*parts, seen[parts]))).encode()).hexdigest()


def _bank_mark(entry: Element, details: list[Element]) -> str:
    of_details = (reference_at(each, "Refs/AcctSvcrRef") for each in details)
    return reference_at(entry, "AcctSvcrRef") or "\n".join(sorted(filter(None, of_details)))


def _own_mark(entry: Element, payments: tuple[Payment, ...], place: str | None) -> str:
    """Describe a booking that has no reference from the bank, without the bank's remarks.

    <NtryRef> is the last resort, as it often only numbers the entries of one file.
    """
    texts = [reference_at(each, *REMITTANCE) for each in find_all(entry, DETAILS)]
    return "\n".join([place or text_at(entry, "NtryRef"), *(e.iban for e in payments), *texts])


def _places(statement: Statement, movements: list[tuple[date, Decimal]]) -> dict[date, str]:
    """Say for each day where this page takes it up: at which balance, and on which page.

    A daily and a monthly statement agree on that. Two pages or statements of one day do not.
    """
    moved_eur: dict[date, Decimal] = defaultdict(Decimal)
    for day, amount_eur in movements:
        moved_eur[day] += amount_eur
    page = f"page {statement.page_number}"
    if not statement.opening:
        return dict.fromkeys(moved_eur, page) if statement.page_number > 1 else {}
    places, balance_eur = {}, statement.opening.amount_eur
    for day in sorted(moved_eur):
        is_continued = statement.page_number > 1 and day == statement.opening.on
        places[day] = f"{balance_eur + 0:.2f} {page if is_continued else ''}"
        balance_eur += moved_eur[day]
    return places


def _is_booked(entry: Element, report: Report) -> bool:
    status = text_at(entry, "Sts/Cd", "Sts").upper()
    if status not in ("BOOK", "PDNG", "INFO", "FUTR"):
        report.refuse(f"An entry's status is {quoted(status)}, not BOOK or PDNG.", line_of(entry))
    return status == "BOOK"


def _signed_eur(element: Element, report: Report) -> Decimal:
    text, way, line = text_at(element, "Amt"), text_at(element, "CdtDbtInd"), line_of(element)
    if (amount_eur := whole_cents(text)) is None:
        report.refuse(f"{quoted(text)} is not an amount in whole cents, such as 1234.56.", line)
    if (currency := _currency(element)) != "EUR":
        report.refuse(f"An entry is in {quoted(currency)}. Only a euro account can be read.", line)
    if way.upper() not in SIGNS:
        report.refuse(f"An amount is marked {quoted(way)}, not CRDT or DBIT.", line)
    return amount_eur * SIGNS[way.upper()]


def _booking_day(entry: Element, report: Report) -> date:
    if not (day := day_at(entry, *_BOOKING_DAY)):
        text = text_at(entry, *_BOOKING_DAY)
        report.refuse(f"{quoted(text)} is not a booking date, such as 2025-04-30.", line_of(entry))
    return day
