"""Faults in a zone's day-ahead prices. Coupled zones' prices move together."""

import numpy as np

from formats import kinds
from market.fixed import Ints
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from settlement.fskar.rules.findings.finding import Cause, Fault, estimated_series, hours_off
from settlement.fskar.rules.findings.market import Market, Suspicion
from settlement.fskar.rules.findings.price_levels import level_faults
from settlement.fskar.rules.findings.price_timing import timing_faults
from settlement.fskar.rules.findings.statistics import moved, values_of

_FEWEST_HOURS = 23


def price_faults(inputs: Inputs, layout: Layout) -> list[Fault]:
    kind = kinds.DAY_AHEAD_PRICES
    zones = [key for key in sorted(inputs.of(kind)) if key[0] in layout.zones]
    hours = _hours(layout.periods)
    if len(zones) < 2 or len(hours) < _FEWEST_HOURS:
        return []
    periods = (4 * hours[:, None] + np.arange(4)).ravel()
    sent_cents = values_of(inputs, kind, zones, periods)
    market = Market(sent_cents.reshape(len(zones), -1, 4).mean(axis=2) / 100, hours)
    is_settled = np.isin(periods, layout.periods, kind="table")
    faults = []
    # A wrong level would mislead the comparison of hourly changes, so it is corrected first.
    for found in [*level_faults(market), *timing_faults(market)]:
        sent = sent_cents[found.zone]
        right = moved(sent, -4 * found.late_hours) / found.factor
        right = np.where(np.isfinite(right), right, sent)
        right[np.isnan(sent) | ~is_settled] = np.nan
        window = slice(4 * found.hours.start, 4 * found.hours.stop)
        if expected := estimated_series(periods[window], right[window]):
            why = _why([key[0] for key in zones], found)
            faults.append(Fault(found.cause, kind, zones[found.zone], expected, why))
    return faults


def _hours(periods: Ints) -> Ints:
    """Return the hours of the periods, and two more after each break to keep the parts apart."""
    hours = periods // 4
    last = hours[:-1][np.diff(hours) > 1]
    hours = np.sort(np.concatenate([hours, last + 1, last + 2]))
    return hours[np.diff(hours, prepend=hours[0] - 1) > 0]


def _why(zones: list[str], found: Suspicion) -> str:
    zone, peers = zones[found.zone], " and ".join(zones[peer] for peer in found.peers[:2])
    usual = f"Prices in {zone} usually move with those in {peers}."
    if not peers:
        usual = f"Prices in {zone} and in other zones are far from the market's usual prices."
    if found.cause is Cause.PRICE_SIGN:
        return f"{usual} Here they mirror them, so their sign is probably reversed."
    if found.cause is Cause.PRICE_SHIFT:
        return f"{usual} Here they make the same moves {hours_off(4 * found.late_hours)}."
    factor = found.factor
    size = f"{factor:,.4g} times" if factor > 1 else f"1/{1 / factor:,.4g} of"
    return (
        f"{usual} Here they are about {size} what those suggest, "
        "so they are probably in another unit or currency."
    )
