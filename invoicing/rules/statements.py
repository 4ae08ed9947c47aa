"""Whether the statements of one account follow each other, with nothing missing between them."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from formats.banking.camt053 import Statement
from invoicing.rules.differences import ZERO_EUR


class Page(NamedTuple):
    """One page of a statement. Most statements have only one."""

    id: int
    first_day: date
    last_day: date
    sequence_number: int | None
    page_number: int
    is_last_page: bool
    opening_eur: Decimal | None
    closing_eur: Decimal | None
    payments_eur: Decimal
    line_ids: list[int]
    is_backfilled: bool  # from the time when statements without payments were not kept


def line_fingerprint(booking_id: str, part: int) -> str:
    return hashlib.sha256(f"{booking_id} {part}".encode()).hexdigest()


def describe(statement: Statement) -> dict[str, Any]:
    """Return what is stored of a page, with a fingerprint that every copy of it shares."""
    opening, closing = statement.opening, statement.closing
    payments_eur = sum((each.amount_eur for each in statement.bookings), ZERO_EUR)
    closing_eur = closing.amount_eur if closing else None
    if opening and not closing:
        closing_eur = opening.amount_eur + payments_eur
    days = [each.booked_on for each in statement.bookings]
    fields = {
        "account": statement.account,
        "first_day": (opening and opening.on) or min(days, default=statement.last_day),
        "last_day": statement.last_day,
        "sequence_number": statement.sequence_number,
        "page_number": statement.page_number,
        "is_last_page": statement.is_last_page,
        "opening_eur": None if closing_eur is None else closing_eur - payments_eur,
        "closing_eur": closing_eur,
        "payments_eur": payments_eur,
    }
    parts = [*map(str, fields.values()), *sorted(each.identity for each in statement.bookings)]
    return fields | {"fingerprint": hashlib.sha256("\n".join(parts).encode()).hexdigest()}


class Link(NamedTuple):
    """A page, and how it follows those before it."""

    page: Page
    previous_id: int | None
    payments_eur: Decimal  # of this page and all before it, each payment counted once
    jump_eur: Decimal = ZERO_EUR  # how far the balance moved before it, with no payment to show
    is_first: bool = False  # then the jump is the account's opening balance
    is_repeat: bool = False  # a longer statement already had all of it
    missing: str = ""  # statements and pages, as far as their numbers tell

    @property
    def has_gap(self) -> bool:
        return bool(self.missing or (self.jump_eur and not self.is_first))


def link(pages: Iterable[Page], repeated_eur: Mapping[int, Decimal]) -> list[Link]:
    """Put the pages in the bank's order, and check each against all before it.

    Statements may overlap. `repeated_eur` has the amount of each line that is on several pages.
    """
    ordered = list(_in_order(pages))
    links: list[Link] = []
    seen: set[int] = set()
    payments_eur, jumps_eur, reach, has_balance = ZERO_EUR, ZERO_EUR, date.min, False
    for place, page in enumerate(ordered):
        previous = ordered[place - 1] if place else None
        previous_id = previous.id if previous else None
        repeats = seen.intersection(page.line_ids)
        if len(repeats) == len(page.line_ids) and (repeats or page.last_day < reach):
            links.append(Link(page, previous_id, payments_eur, is_repeat=True))
            continue
        seen.update(page.line_ids)
        payments_eur += page.payments_eur - sum(repeated_eur[each] for each in repeats)
        jump_eur, is_first = ZERO_EUR, False
        if page.closing_eur is not None:
            jump_eur, is_first = page.closing_eur - payments_eur - jumps_eur, not has_balance
            jumps_eur, has_balance = jumps_eur + jump_eur, True
        is_overlapping = bool(repeats) or page.first_day < reach
        missing = [
            _missing_statements(previous, page) if previous and not is_overlapping else "",
            _missing_pages(previous, page, ordered[place + 1 : place + 2]),
        ]
        if previous and previous.is_backfilled and not jump_eur:
            missing[0] = ""
        names = " and ".join(filter(None, missing))
        links.append(Link(page, previous_id, payments_eur, jump_eur, is_first, missing=names))
        reach = max(reach, page.last_day)
    return links


def _in_order(pages: Iterable[Page]) -> Iterator[Page]:
    """Order by days and numbers. Where those are the same, follow the balances."""

    def place(page: Page) -> tuple[date, date, int, int]:
        return page.first_day, page.last_day, page.sequence_number or 0, page.page_number

    balance_eur = None
    for _, group in groupby(sorted(pages, key=lambda each: (place(each), each.id)), key=place):
        left = list(group)
        while left:
            following = (n for n, each in enumerate(left) if each.opening_eur == balance_eur)
            page = left.pop(next(following, 0))
            balance_eur = page.closing_eur
            yield page


def _numbered(word: str, first: int, last: int) -> str:
    if first > last:
        return ""
    return f"{word} {first}" if first == last else f"{word}s {first} to {last}"


def _missing_statements(previous: Page, page: Page) -> str:
    before, number = previous.sequence_number, page.sequence_number
    if before is None or number is None:
        return ""
    # Many banks count from 1 again each year, and some put the year before that number.
    if previous.last_day.year < page.last_day.year:
        if number < before:
            before = 0
        elif number > before + 365:
            before = number - number % 1000
    return _numbered("statement", before + 1, number - 1)


def _missing_pages(previous: Page | None, page: Page, following: list[Page]) -> str:
    goes_on = previous and previous.page_number <= page.page_number
    first = previous.page_number + 1 if previous and goes_on else 1
    names = [_numbered("page", first, page.page_number - 1)]
    if not page.is_last_page and not (following and following[0].page_number > 1):
        names.append(f"page {page.page_number + 1}")
    whose = "the statement" if page.sequence_number is None else f"statement {page.sequence_number}"
    return f"{' and '.join(filter(None, names))} of {whose}" if any(names) else ""
