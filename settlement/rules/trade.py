"""The change of a result that is energy times a price: volume, price level, timing, surcharge.

Months differ in length, so no period is paired with another. Each month is reduced to its gross
export and import and to their mean prices, and those are compared, one after the other.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from market.fixed import Bools, Ints, Wide
from market.time import day_periods, days_touching
from settlement.rules.change import (
    Breakdown,
    Effect,
    Figure,
    Term,
    Workings,
    operand,
    rounded,
    went,
    written,
)

_MILLICENTS_PER_EUR = 100_000


def _sum(values: Wide) -> int:
    return sum(values.tolist())


def _mwh(value: Fraction) -> str:
    return operand(value, 3)


def _price(value: Fraction) -> str:
    """Write enough decimals for a reader to arrive at the term's cents."""
    return operand(value, 6)


@dataclass(frozen=True)
class Side:
    """A month's exports, or its imports. Energy and money are negative for imports."""

    name: str
    mwh: Fraction
    energy_eur: Fraction
    surcharge_eur: Fraction
    price: Fraction  # the mean, without the surcharge; with no energy, that of all periods
    surcharge: Fraction  # likewise

    @property
    def amount_eur(self) -> Fraction:
        return self.energy_eur + self.surcharge_eur

    def figures(self) -> list[Figure]:
        sign = -1 if self.name == "import" else 1
        mwh, eur = sign * self.mwh, sign * self.amount_eur
        volume_rule = f"the sum over the quarter-hours with a net {self.name}"
        return [
            Figure(f"{self.name}_mwh", f"Gross {self.name}", "MWh", rounded(mwh, 3), volume_rule),
            Figure(
                f"{self.name}_price",
                f"Mean price of {self.name}s",
                "EUR/MWh",
                rounded(eur / mwh) if mwh else None,
                f"value of {self.name}s ÷ gross {self.name}",
                f"{operand(eur)} ÷ {_mwh(mwh)}",
            ),
        ]


@dataclass(frozen=True)
class Trade(Breakdown):
    """A party's energy and money in each period in which it takes part. Export is positive."""

    periods: Ints
    energy: Ints  # in `units_per_mwh`
    amounts: Wide  # for that energy, with the surcharge; in `units_per_eur`
    surcharges: Wide  # the part of each amount that is not the market's price
    prices_cents: Ints  # without the surcharge
    surcharges_cents: Ints

    units_per_mwh = 1000
    units_per_eur = _MILLICENTS_PER_EUR
    price_name = "price"

    @cached_property
    def mean_price(self) -> Fraction:
        return Fraction(_sum(self.prices_cents), 100 * len(self.periods))

    @cached_property
    def swing(self) -> Fraction:
        """Return the mean distance of a period's price from the month's mean price."""
        count, total = len(self.periods), _sum(self.prices_cents)
        distances = sum(abs(count * cents - total) for cents in self.prices_cents.tolist())
        return Fraction(distances, 100 * count**2)

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        return self._side("export", self.energy >= 0), self._side("import", self.energy < 0)

    def _side(self, name: str, chosen: Bools) -> Side:
        mwh = Fraction(_sum(self.energy[chosen]), self.units_per_mwh)
        surcharge_eur = Fraction(_sum(self.surcharges[chosen]), self.units_per_eur)
        energy_eur = Fraction(_sum(self.amounts[chosen]), self.units_per_eur) - surcharge_eur
        if mwh:
            return Side(name, mwh, energy_eur, surcharge_eur, energy_eur / mwh, surcharge_eur / mwh)
        surcharge = Fraction(_sum(self.surcharges_cents), 100 * len(self.periods))
        return Side(name, mwh, energy_eur, surcharge_eur, self.mean_price, surcharge)

    def trade_effects(self, earlier: Self, surcharge: Effect) -> list[Effect]:
        """Return volume, price level, timing, and `surcharge` with its terms filled in."""
        pairs = zip(earlier.sides, self.sides, strict=True)
        terms = [self._terms(earlier, old, new, surcharge.title.lower()) for old, new in pairs]
        volume, level, timing, extra = ([side[n] for side in terms] for n in range(4))
        # An input that is the same in every period has caused nothing.
        if np.array_equal(earlier.energy, self.energy):
            level, timing = level + timing, []
        elif np.array_equal(earlier.surcharges_cents, self.surcharges_cents):
            timing, extra = timing + [each for each in extra if each.exact_eur], []
        (old_out, old_in), (new_out, new_in) = earlier.sides, self.sides
        volume_reason = (
            f"exports {went(old_out.mwh, new_out.mwh, 'MWh', 0)}, "
            f"and imports {went(-old_in.mwh, -new_in.mwh, 'MWh', 0)}"
        )
        net_mwh = new_out.mwh + new_in.mwh
        level_reason = (
            f"the mean {self.price_name} {went(earlier.mean_price, self.mean_price, 'EUR/MWh')} "
            f"and its swing {went(earlier.swing, self.swing, 'EUR/MWh')}, "
            f"on a net {'import' if net_mwh < 0 else 'export'} of {written(abs(net_mwh), 0)} MWh"
        )
        surcharge_reason = " and ".join(
            f"on {new.name}s its mean {went(old.surcharge, new.surcharge, 'EUR/MWh')}"
            for old, new in zip(earlier.sides, self.sides, strict=True)
            if new.mwh
        )
        return [
            Effect("volume", "Volume", volume, volume_reason),
            Effect("price_level", "Price level", level, level_reason),
            Effect("timing", "Timing", timing, self._timing_reason(earlier)),
            replace(surcharge, terms=extra, reason=surcharge_reason),
        ]

    def _timing_reason(self, earlier: Self) -> str:
        def against_mean(side: Side, month: Trade) -> str:
            gap = side.price - month.mean_price
            return f"{written(abs(gap))} EUR/MWh {'below' if gap < 0 else 'above'}"

        return "; ".join(
            f"{new.name}s came at {against_mean(new, self)} the month's mean {self.price_name}"
            + (f", against {against_mean(old, earlier)} before" if old.mwh else "")
            for old, new in zip(earlier.sides, self.sides, strict=True)
            if new.mwh
        )

    def _terms(self, earlier: Self, old: Side, new: Side, surcharge_name: str) -> list[Term]:
        """Lead from one month's exports or imports to the other's, in four steps."""
        title, more_mwh = f"{new.name.capitalize()}s", new.mwh - old.mwh
        stretch = self.swing / earlier.swing if earlier.swing else Fraction(1)
        expected = self.mean_price + (old.price - earlier.mean_price) * stretch
        level_eur = new.mwh * (expected - old.price)
        expected_filled = (
            f"{_price(self.mean_price)} + ({_price(old.price)} − {_price(earlier.mean_price)}) "
            f"× {_price(stretch)} = {_price(expected)}"
        )
        return [
            Term(
                title,
                "(MWh now − MWh before) × their mean price before",
                f"({_mwh(new.mwh)} − {_mwh(old.mwh)}) × {_price(old.price + old.surcharge)}",
                more_mwh * (old.price + old.surcharge),
            ),
            Term(
                title,
                f"MWh now × (expected price − their {self.price_name} before). Expected price = "
                f"mean of all periods now + (their {self.price_name} before − mean of all periods "
                "before) × swing now ÷ swing before",
                f"{_mwh(new.mwh)} × ({_price(expected)} − {_price(old.price)}), "
                f"as {expected_filled}",
                level_eur,
            ),
            Term(
                title,
                f"MWh now × (their {self.price_name} now − expected price)",
                f"{_mwh(new.mwh)} × ({_price(new.price)} − {_price(expected)})",
                # The same value, but this form also holds for money with no net energy.
                new.energy_eur - old.energy_eur - more_mwh * old.price - level_eur,
            ),
            Term(
                title,
                f"MWh now × (their mean {surcharge_name} now − that before)",
                f"{_mwh(new.mwh)} × ({_price(new.surcharge)} − {_price(old.surcharge)})",
                new.surcharge_eur - old.surcharge_eur - more_mwh * old.surcharge,
            ),
        ]

    def figures(self) -> list[Figure]:
        total = Fraction(_sum(self.prices_cents), 100)
        return [
            *(figure for side in self.sides for figure in side.figures()),
            Figure(
                "mean_price",
                f"Mean {self.price_name} of all periods",
                "EUR/MWh",
                rounded(self.mean_price),
                "sum of the periods' prices ÷ periods",
                f"{operand(total)} ÷ {len(self.periods):,}",
            ),
            Figure(
                "price_swing",
                "Swing around that mean",
                "EUR/MWh",
                rounded(self.swing),
                "sum of each price's distance from the mean ÷ periods",
                f"{operand(self.swing * len(self.periods))} ÷ {len(self.periods):,}",
            ),
        ]

    def workings(self) -> Workings:
        rows = {}
        for day in days_touching(range(int(self.periods[0]), int(self.periods[-1]) + 1)):
            span = day_periods(day)
            if (in_day := (self.periods >= span.start) & (self.periods < span.stop)).any():
                out = self._side("export", in_day & (self.energy >= 0))
                back = self._side("import", in_day & (self.energy < 0))
                rows[str(day)] = [
                    *(rounded(out.mwh, 3), rounded(out.amount_eur)),
                    *(rounded(-back.mwh, 3), rounded(-back.amount_eur)),
                ]
        titles = ("Gross export", "Value of exports", "Gross import", "Value of imports")
        return Workings(list(zip(titles, ("MWh", "EUR") * 2, strict=True)), rows)

    def periods_millicents(self) -> Mapping[int, int]:
        return self._in_millicents(self.amounts)

    def _in_millicents(self, amounts: Wide) -> dict[int, int]:
        per_millicent = self.units_per_eur // _MILLICENTS_PER_EUR
        return dict(zip(self.periods.tolist(), (amounts // per_millicent).tolist(), strict=True))
