"""Setting off what a party is owed against what it owes."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import product
from typing import NamedTuple


@dataclass(frozen=True)
class OpenItem:
    document_id: int
    open_eur: Decimal  # positive: owed to the party
    due_on: date
    bill: Hashable  # the same for an invoice and its corrections


class Netted(NamedTuple):
    claim_id: int  # the document on which the party is owed
    debt_id: int  # the document on which it owes
    amount_eur: Decimal


def set_offs(items: Iterable[OpenItem], today: date, *, across_bills: bool) -> list[Netted]:
    """Set off one party's open items, the oldest first (assumed).

    The documents of one bill always meet. With `across_bills`, a claim also meets every debt that
    is due by the day on which the claim would be paid.
    """
    oldest_first = sorted(items, key=lambda each: (each.due_on, each.document_id))
    left_eur = {each: abs(each.open_eur) for each in oldest_first}
    claims = [each for each in oldest_first if each.open_eur > 0]
    debts = [each for each in oldest_first if each.open_eur < 0]
    pairs = [(claim, debt) for claim, debt in product(claims, debts) if claim.bill == debt.bill]
    if across_bills:
        pairs += [
            (claim, debt)
            for claim, debt in product(claims, debts)
            if debt.due_on <= max(claim.due_on, today)
        ]
    found = []
    for claim, debt in pairs:
        if amount_eur := min(left_eur[claim], left_eur[debt]):
            left_eur[claim] -= amount_eur
            left_eur[debt] -= amount_eur
            found.append(Netted(claim.document_id, debt.document_id, amount_eur))
    return found
