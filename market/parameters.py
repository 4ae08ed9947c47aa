"""The numbers and choices of the methodology, as dated data (CCFR Art 4(2)(h), (i))."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime

import numpy as np

from market.definitions import Authority
from market.definitions import Definition as Definition
from market.fixed import Ints
from market.schemes import declarations
from market.time import EPOCH, first_period_from, period_of

# Those that hold for every scheme. A scheme declares its own.
# fmt: off
_COMMON = (
    Definition("review_months", "Time to ask for a review",
               "5", "Art 3(13)", least=1, most=60, changed_by=Authority.CONTINENTAL_TSOS),
    Definition("payment_days", "Time to pay an invoice",
               "30", "assumed", most=365, changed_by=Authority.OPERATORS),
    Definition("vat_percent", "Standard VAT rate in the settlement entity's country",
               "21", "assumed", decimals=2, least=1, most=50, changed_by=Authority.OPERATORS),
    Definition("acknowledge_warnings", "Approving a draft must name the version of its warnings",
               "off", "assumed", choices=("off", "on"), changed_by=Authority.OPERATORS),
)
# These say how the entity handles its money. No run reads them, so no evidence pack holds them.
_TREASURY = (
    Definition("credit_line_eur", "Credit line on the settlement entity's account",
               "0", "assumed", decimals=2, most=10**12, changed_by=Authority.OPERATORS),
    Definition("payout_approval", "A payout takes a second operator's approval",
               "off", "assumed", choices=("off", "on"), changed_by=Authority.OPERATORS),
    Definition("set_off", "What a party is owed is set off against what it has due",
               "on", "assumed", choices=("off", "on"), changed_by=Authority.OPERATORS),
    Definition("late_interest_percent", "Yearly interest on late payment",
               "0", "assumed", decimals=3, most=100, changed_by=Authority.OPERATORS),
    Definition("write_off_limit_eur", "Largest rest of a document that can be written off",
               "50", "assumed", decimals=2, most=100_000, changed_by=Authority.OPERATORS),
)
# fmt: on

DEFINITIONS = {
    definition.name: definition
    for group in (*(scheme.parameters for scheme in declarations().values()), _COMMON, _TREASURY)
    for definition in group
}


class Parameters:
    """Each parameter has its default until its first change, and then each change's value."""

    def __init__(self, changes: Iterable[tuple[str, datetime, str]] = ()) -> None:
        self._steps = {name: [(EPOCH, each.default)] for name, each in DEFINITIONS.items()}
        for name, valid_from, value in sorted(changes):
            self._steps[name].append((valid_from, value))

    def changed(self, changes: Iterable[tuple[str, datetime, str]]) -> Parameters:
        """These parameters with more changes, each replacing any of the same name and time."""
        own = [(name, *step) for name, steps in self._steps.items() for step in steps[1:]]
        values = {(name, valid_from): value for name, valid_from, value in [*own, *changes]}
        return Parameters((*key, value) for key, value in values.items())

    def over(self, name: str, periods: Ints) -> Ints:
        """The scaled value in force at the start of each period."""
        starts = [first_period_from(valid_from) for valid_from, _ in self._steps[name]]
        values = [DEFINITIONS[name].scaled(value) for _, value in self._steps[name]]
        return np.array(values, dtype=np.int64)[np.searchsorted(starts, periods, side="right") - 1]

    def highest(self, name: str) -> int:
        """The largest scaled value that it ever has."""
        return max(DEFINITIONS[name].scaled(value) for _, value in self._steps[name])

    def at(self, name: str, moment: datetime) -> str:
        return [
            value
            for valid_from, value in self._steps[name]
            if first_period_from(valid_from) <= period_of(moment)
        ][-1]
