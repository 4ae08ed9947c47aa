"""The account numbers and tax codes in force on a day."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import connection

from grid.models import User
from invoicing.models import Account
from invoicing.models.chart import ALL
from market.time import market_date

# Both tables in one query. A tax code has no `applies_to`, which tells it from an account number.
_ENTRIES = """
    SELECT account, applies_to, number, lower(valid), upper(valid)
    FROM invoicing_accountnumber WHERE superseded_at IS NULL
    UNION ALL
    SELECT supply, '', code, lower(valid), upper(valid)
    FROM invoicing_taxcode WHERE superseded_at IS NULL
"""


class Chart:
    """Where the settlement entity has set nothing, a number or code is empty."""

    def __init__(self, rows: Iterable[Any] = ()) -> None:
        self._entries: dict[tuple[str, str], list[tuple[date, date, str]]] = defaultdict(list)
        for name, applies_to, text, start, end in rows:
            first_day = market_date(start) if start else date.min
            stop_day = market_date(end) if end else date.max
            self._entries[name, applies_to].append((first_day, stop_day, text))
        self.has_tax_codes = any(not applies_to for _, applies_to in self._entries)

    def _on(self, day: date, name: str, applies_to: str) -> str:
        entries = self._entries.get((name, applies_to), ())
        return next((text for first, stop, text in entries if first <= day < stop), "")

    def account_number(self, account: str, booked_on: date, *, scheme: str, party: str) -> str:
        """Return the number for the party or scheme, or else that of the whole account."""
        own = party if account == Account.PARTIES else scheme
        return self._on(booked_on, account, own or ALL) or self._on(booked_on, account, ALL)

    def tax_code(self, supply: str, supplied_until: date) -> str:
        """Return the code for the time of supply, which also decides the rate of VAT."""
        return self._on(supplied_until, supply, "")


def visible_chart(user: User) -> Chart:
    """Load the entity's numbers and codes. They mean nothing to a TSO, which gets none."""
    if not user.sees_everything:
        return Chart()
    with connection.cursor() as cursor:
        cursor.execute(_ENTRIES)
        return Chart(cursor.fetchall())
