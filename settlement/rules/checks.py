"""The warnings that an operator reads before a draft is published. They change no figure."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import median
from typing import Any

_CENT = Decimal("0.01")
# With fewer past months than this, their spread says little, and only their size is used.
_MONTHS_FOR_A_SPREAD = 3
_SMALLEST_DIFFERENCE_EUR = Decimal(1000)

Totals = Mapping[str, Decimal]  # by party, in euros; positive is paid to the party


@dataclass(frozen=True)
class DraftWarning:
    """One thing that looks wrong. It goes into the evidence pack, which every party can read."""

    kind: str  # for programs, such as "finding"
    title: str  # what and where
    text: str  # when and why
    eur: Decimal | None = None  # the money at stake, where that can be estimated
    # These two only help the reader. They are not part of what is accepted.
    url: str = ""
    note: str = ""

    @property
    def id(self) -> str:
        """Name this warning by what it says, so that a changed warning is a new one."""
        said = [self.kind, self.title, self.text, str(self.eur)]
        return hashlib.sha256(json.dumps(said).encode()).hexdigest()[:16]

    @property
    def summary(self) -> str:
        return self.text if self.eur is None else f"{self.text} At stake: {self.eur:,} EUR."

    def __str__(self) -> str:
        return f"{self.title}. {self.summary}"

    def to_json(self) -> dict[str, Any]:
        eur = None if self.eur is None else str(self.eur)
        return {
            "id": self.id,
            "kind": self.kind,
            "title": self.title,
            "text": self.text,
            "eur": eur,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "DraftWarning":
        eur = None if data["eur"] is None else Decimal(data["eur"])
        return cls(data["kind"], data["title"], data["text"], eur)


def largest_first(warnings: Iterable[DraftWarning]) -> list[DraftWarning]:
    """Sort by euros, with those that have no amount last. Leave out repeats."""
    return sorted(
        {each.id: each for each in warnings}.values(),
        key=lambda each: (each.eur is None, -(each.eur or 0), each.title, each.text),
    )


def listed(names: Sequence[str], most: int = 5) -> str:
    """Join the first few names, and count the rest."""
    more = len(names) - most
    return "; ".join(names[:most]) + (f"; and {more:,} more" if more > 0 else "")


def unusual_totals(
    totals_eur: Totals, past: Sequence[Totals], *, shares_costs: bool = False
) -> Iterator[tuple[str, DraftWarning]]:
    """Yield each party whose total is far from those of its own past months, with its warning.

    Shared costs differ from month to month, so there the past is scaled to this month's cost.
    """
    if shares_costs:
        past = _scaled(past, sum(totals_eur.values(), Decimal(0)))
    if not past:
        return
    usually_paid_eur = median(
        sum((-amount for amount in month.values() if amount < 0), Decimal(0)) for month in past
    )
    largest_eur = max(abs(amount) for month in past for amount in month.values())
    regulars = set.intersection(*map(set, past))
    for party in sorted({*totals_eur, *regulars}):
        if not (own_eur := [month[party] for month in past if party in month]):
            continue
        amount_eur = totals_eur.get(party, Decimal("0.00"))
        difference_eur = abs(amount_eur - median(own_eur))
        if difference_eur > _usual_difference_eur(own_eur, usually_paid_eur, largest_eur):
            text = f"It {_in_words(amount_eur)}. {_history(own_eur, shares_costs)}"
            title = f"{party} is far from its past months"
            yield party, DraftWarning("past_months", title, text, difference_eur.quantize(_CENT))


def _scaled(past: Sequence[Totals], total_eur: Decimal) -> list[Totals]:
    return [
        {party: (amount * total_eur / whole).quantize(_CENT) for party, amount in month.items()}
        for month in past
        if (whole := sum(month.values())) * total_eur > 0
    ]


def _usual_difference_eur(
    own_eur: Sequence[Decimal], usually_paid_eur: Decimal, largest_eur: Decimal
) -> Decimal:
    """Return how far from its median a party's total may lie without a warning."""
    if len(own_eur) < _MONTHS_FOR_A_SPREAD:
        limits = [3 * max(map(abs, own_eur)), largest_eur]
    else:
        middle = median(own_eur)
        spread = max(abs(amount - middle) for amount in own_eur)
        limits = [4 * spread, abs(middle) / 2, usually_paid_eur / 100]
    return max(_SMALLEST_DIFFERENCE_EUR, *limits)


def _in_words(amount_eur: Decimal, *, is_past: bool = False) -> str:
    verbs = ("received", "paid") if is_past else ("receives", "pays")
    return f"{verbs[amount_eur <= 0]} {abs(amount_eur):,} EUR"


def _history(own_eur: Sequence[Decimal], shares_costs: bool) -> str:
    scaled = ", scaled to this month's costs," if shares_costs else ""
    low, high = (_in_words(each, is_past=True) for each in (min(own_eur), max(own_eur)))
    if len(own_eur) == 1:
        return f"In its one past month{scaled} it {low}."
    if low == high:
        return f"In each of its last {len(own_eur)} months{scaled} it {low}."
    return f"Its last {len(own_eur)} months{scaled} lie between “{low}” and “{high}”."
