"""The numbers and choices of the methodology, as dated data (CCFR Art 4(2)(h), (i))."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal, InvalidOperation

import numpy as np

from market.fixed import Ints, to_scaled, trimmed
from market.time import EPOCH, first_period_from, period_of


@dataclass(frozen=True)
class Definition:
    name: str
    title: str
    default: str
    source: str
    decimals: int = 0
    most: int = 0
    least: int = 0
    choices: tuple[str, ...] = ()

    def clean(self, text: str) -> str:
        """The value in its one spelling, or a ValueError that says what is allowed."""
        if self.choices:
            text = re.sub(r"(?<=\d)\.0+$", "", text)  # a spreadsheet saves 2 as 2.0
            if text.lower() not in self.choices:
                raise ValueError(f"{self.name} is {' or '.join(self.choices)}, not {text!r}.")
            return text.lower()
        try:
            value = Decimal(text)
            if self.least <= value <= self.most and value == round(value, self.decimals):
                return f"{trimmed(value):f}"
        except InvalidOperation:
            pass
        raise ValueError(
            f"{self.name} is a number from {self.least} to {self.most} "
            f"with at most {self.decimals} decimals, not {text!r}."
        )

    def scaled(self, text: str) -> int:
        """A number in its smallest unit, or a choice's position."""
        return self.choices.index(text) if self.choices else to_scaled(Decimal(text), self.decimals)


# fmt: off
DEFINITIONS = {definition.name: definition for definition in (
    Definition("lower_threshold_mhz", "Deviation up to which the frequency component is 0",
               "20", "Art 8(2)(b)(i)", decimals=3, most=1000),
    Definition("upper_threshold_mhz", "Deviation beyond which the component stops growing",
               "100", "Art 8(2)(b)(ii)", decimals=3, most=1000),
    Definition("slope_eur_per_mwh_per_mhz", "Slope of the frequency component",
               "2", "Art 8(2)(b)(iii)", decimals=3, most=1000),
    Definition("price_source", "Prices behind the reference price",
               "day_ahead", "Art 4(2)(i)", choices=("day_ahead", "balancing")),
    Definition("ramp_minutes", "Length of the ramp between two schedules",
               "10", "assumed", decimals=1, most=30),
    Definition("sample_coverage_percent", "Frequency samples that a period needs",
               "90", "assumed", decimals=1, least=1, most=100),
    Definition("meter_tolerance_mwh", "Difference up to which meters and virtual tie-lines match",
               "0.01", "assumed", decimals=3, most=100),
    Definition("schedule_tolerance_mw", "Difference up to which schedules match",
               "0.001", "assumed", decimals=6, most=100),
    Definition("day_data_working_days", "Time to send a day's values",
               "1", "assumed", least=1, most=10),
    Definition("month_data_working_days", "Time to complete a month's values",
               "3", "assumed", least=1, most=15),
    Definition("matching_working_days", "Time to close a month's cases",
               "5", "assumed", least=1, most=15),
    Definition("results_working_days", "Time to publish a month's results",
               "8", "assumed", least=1, most=15),
    Definition("review_months", "Time to ask for a review",
               "5", "Art 3(13)", least=1, most=60),
    Definition("payment_days", "Time to pay an invoice",
               "30", "assumed", most=365),
    Definition("vat_percent", "Standard VAT rate in the settlement entity's country",
               "21", "assumed", decimals=2, least=1, most=50),
    Definition("afrr_price_limit_eur_per_mwh", "Highest price of an aFRR bid, and the lowest",
               "15000", "assumed", decimals=2, least=1, most=99_999),
    Definition("afrr_cycle_seconds", "Length of an aFRR cycle",
               "4", "aFRR Art 11(7)", choices=tuple(str(n) for n in range(1, 901) if 900 % n == 0)),
    Definition("afrr_ramp_seconds", "Ramp of the aFRR exchange after the FRCE adjustment",
               "300", "aFRR Art 3(8)(g)", least=1, most=450),
    Definition("afrr_silence_seconds", "Time without a demand after which a TSO is taken out",
               "30", "assumed", least=1, most=900),
    Definition("capacity_price_limit_eur_per_mw_h", "Highest price of a bid for balancing capacity",
               "4000", "assumed", decimals=2, least=1, most=99_999),
    Definition("capacity_gate_closure_hour", "Gate closure on the day before; 8.5 is 08:30",
               "8", "Baltic Art 3(3)", decimals=2, least=3, most=11),
    Definition("capacity_substitution", "aFRR may stand in for mFRR in the capacity auction",
               "off", "Baltic Art 7(4)(b)", choices=("off", "on")),
    Definition("capacity_gap_percent", "Proven gap at which the capacity auction stops",
               "0.1", "assumed", decimals=4, most=10),
    Definition("capacity_time_limit_seconds", "Time after which the capacity auction stops",
               "300", "assumed", least=1, most=1500),
)}
# fmt: on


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
