"""Substitutes for the inputs that a month still lacks. Only an estimate uses them, never a run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import MISSING, Bools, Ints, divide
from market.series import Key, Series
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.matching import Standing
from reconciliation.rules.metering import Meters
from reconciliation.rules.volumes import border_volumes, deviation_uhz
from settlement.fskar.rules.prices import area_prices_cents, block_prices_cents

ONE_SIDE = "One side's values"
NEARER_SIDE = "Of the two sides' values, the one nearer to the schedule"
CONTESTED = "The agreed values, which one side contests"
SCHEDULES = "The schedules, so no unintended exchange"
METERS = "The meter values, so no unintended exchange"
NEAREST_SCHEDULE = "The nearest known schedule"
NOMINAL_FREQUENCY = "50 Hz, so no frequency component"
NO_K_FACTOR = "Zero, so no frequency containment"
OTHER_BLOCKS = "The mean price of the other blocks"
EARLIER_DAY = "The price at the same time of an earlier day"
MEAN_PRICE = "The month's mean price"

_PERIODS_PER_DAY = 96
_MICROEUROS_PER_CENT = 10_000


@dataclass(frozen=True)
class Fill:
    series: str
    used: str
    where: Bools  # by period of the layout
    areas: Sequence[str] = ()  # those whose volumes rest on it; none if it moves every price


class NoPriceError(Exception):
    """No block has a price in any period, so there is nothing to take one from."""


def with_one_side(
    inputs: Inputs, standings: Sequence[Standing], *, prefers_leader: bool = True
) -> Inputs:
    """Take a side's value where none is agreed."""
    for each in standings:
        first, second = each.claims
        is_second = (first == MISSING) | ((second != MISSING) & (each.leader == prefers_leader))
        claims = each.series(np.where(is_second, second, first))
        agreed = inputs.of(each.kind).get(each.key)
        inputs = _with(inputs, each.kind, {each.key: claims.overlaid(agreed) if agreed else claims})
    return inputs


def filled(
    agreed: Inputs, standings: Sequence[Standing], layout: Layout
) -> tuple[Inputs, list[Fill]]:
    """Return inputs with a value for every period of the layout, and what was filled in.

    A K-factor is part of the layout, so a missing one is set to zero there.
    """
    fills = [fill for each in standings for fill in _open_question(each, layout)]
    for area, k_w_per_hz in zip(layout.areas, layout.k_w_per_hz, strict=True):
        fills.append(Fill(f"K-factor, {area}", NO_K_FACTOR, k_w_per_hz == MISSING, [area]))
        k_w_per_hz[k_w_per_hz == MISSING] = 0
    inputs = _fill_borders(agreed, standings, layout, fills)
    inputs = _fill_prices(_fill_frequency(inputs, layout, fills), layout, fills)
    return inputs, [each for each in fills if each.where.any()]


def _with(inputs: Inputs, kind: Kind, series: dict[Key, Series]) -> Inputs:
    return replace(inputs, series=inputs.series | {kind.name: inputs.of(kind) | series})


def _border_fill(kind: Kind, key: Key, used: str, where: Bools) -> Fill:
    return Fill(f"{kind.title}, {kind.label(key)}", used, where, key[:2])


def _open_question(standing: Standing, layout: Layout) -> list[Fill]:
    index = layout.periods - standing.month.periods.start
    is_open, is_agreed = standing.is_contested[index], standing.agreed[index] != MISSING
    has_two = (standing.claims != MISSING).all(axis=0)[index] & (standing.kind is kinds.METERS)
    return [
        _border_fill(standing.kind, standing.key, ONE_SIDE, is_open & ~is_agreed & ~has_two),
        _border_fill(standing.kind, standing.key, NEARER_SIDE, is_open & ~is_agreed & has_two),
        _border_fill(standing.kind, standing.key, CONTESTED, is_open & is_agreed),
    ]


def _nearest(values: Ints) -> Ints:
    """Give each gap the last value before it, or else the first one after it, or else zero."""
    if not len(known := np.flatnonzero(values != MISSING)):
        return np.zeros_like(values)
    before = np.searchsorted(known, np.arange(len(values)), side="right") - 1
    return np.asarray(values[known[np.maximum(before, 0)]])


def _metered_kwh(agreed: Inputs, claimed: Inputs, layout: Layout) -> Ints:
    """Take each border's agreed lines or total, or else the claimed ones."""
    metered_kwh = np.full(layout.border_exists.shape, MISSING)
    for meters in (Meters.of(agreed, layout), Meters.of(claimed, layout)):
        for candidate_kwh in (meters.border_kwh, meters.total_kwh):
            metered_kwh = np.where(metered_kwh == MISSING, candidate_kwh, metered_kwh)
    return metered_kwh


def _fill_borders(
    agreed: Inputs, standings: Sequence[Standing], layout: Layout, fills: list[Fill]
) -> Inputs:
    """Give each border its schedules and one total. Without either, it has no deviation."""
    periods, inputs = layout.periods, with_one_side(agreed, standings)
    # A ramp reaches into the periods before and after.
    wider = np.arange(periods[0] - 1, periods[-1] + 2)
    at = periods - wider[0]
    schedules_w = inputs.table(kinds.SCHEDULES, layout.borders, wider)[0]
    is_unknown = schedules_w == MISSING
    schedules = (Series.of(wider, _nearest(row)) for row in schedules_w)
    inputs = _with(inputs, kinds.SCHEDULES, dict(zip(layout.borders, schedules, strict=True)))

    volumes = border_volumes(inputs, layout)
    intended_kwh = volumes.scheduled_kwh + volumes.virtual_kwh + volumes.ramping_kwh
    # Sides mostly differ by a sign or a unit, and then the wrong one is far from the schedule.
    leaders_kwh = _metered_kwh(agreed, inputs, layout)
    others_kwh = _metered_kwh(
        agreed, with_one_side(agreed, standings, prefers_leader=False), layout
    )
    is_nearer = np.abs(others_kwh - intended_kwh) < np.abs(leaders_kwh - intended_kwh)
    metered_kwh = np.where(is_nearer, others_kwh, leaders_kwh)

    no_meter, no_schedule = metered_kwh == MISSING, is_unknown[:, at] & layout.is_metered
    no_ramp = (is_unknown[:, at - 1] | is_unknown[:, at] | is_unknown[:, at + 1]) & ~no_schedule
    for n, key in enumerate(layout.borders):
        fills += [
            _border_fill(kinds.METERS, key, SCHEDULES, no_meter[n]),
            _border_fill(kinds.SCHEDULES, key, METERS, no_schedule[n] & ~no_meter[n]),
            _border_fill(
                kinds.SCHEDULES, key, NEAREST_SCHEDULE, no_ramp[n] & layout.border_exists[n]
            ),
        ]
    totals_kwh = np.where(no_meter | no_schedule, intended_kwh, metered_kwh)
    # Trade over a border with no line shows on other borders' meters. Without those, cancel it.
    is_unseen = _unseen(layout, layout.is_metered & ~no_meter & ~no_schedule)
    virtual_kwh = volumes.virtual_kwh - intended_kwh * is_unseen
    series = {
        kind.name: {
            key: Series.of(periods, row) for key, row in zip(layout.borders, kwh, strict=True)
        }
        for kind, kwh in ((kinds.METERS, totals_kwh), (kinds.VIRTUAL_TIE_LINES, virtual_kwh))
    }
    return replace(inputs, series=inputs.series | series)


def _unseen(layout: Layout, is_measured: Bools) -> Bools:
    """Tell where a border has no line, and one of its areas has only borders that were filled."""
    has_lines, has_values = np.zeros((2, *layout.is_member.shape), dtype=bool)
    for n, ends in enumerate(layout.ends):
        has_lines[list(ends)] |= layout.is_metered[n]
        has_values[list(ends)] |= is_measured[n]
    is_blind = has_lines & ~has_values
    at_an_end = [is_blind[list(ends)].any(axis=0) for ends in layout.ends]
    return np.asarray(layout.border_exists & ~layout.is_metered & at_an_end)


def _fill_frequency(inputs: Inputs, layout: Layout, fills: list[Fill]) -> Inputs:
    known_uhz = deviation_uhz(inputs, layout)
    is_missing = known_uhz == MISSING
    fills.append(Fill(kinds.FREQUENCY.title, NOMINAL_FREQUENCY, is_missing))
    series = Series.of(layout.periods, np.where(is_missing, 0, known_uhz))
    return _with(inputs, kinds.FREQUENCY, {(): series})


def _fill_prices(inputs: Inputs, layout: Layout, fills: list[Fill]) -> Inputs:
    """Give an imbalance price, the rules' own last resort, to each block that has no price."""
    keys: list[Key] = [(block,) for block in layout.blocks]
    imbalance = inputs.table(kinds.IMBALANCE_PRICES, keys, layout.periods)
    has_zone_price = layout.sum_by_block(area_prices_cents(inputs, layout) != MISSING)
    is_priced = layout.block_exists() & (has_zone_price | (imbalance[0] != MISSING))
    if not (is_missing := layout.block_exists() & ~is_priced).any():
        return inputs
    if not (any_priced := is_priced.any(axis=0)).any():
        raise NoPriceError
    total_cents = (block_prices_cents(inputs, layout) * is_priced).sum(axis=0)
    mean_cents = divide(total_cents, np.maximum(is_priced.sum(axis=0), 1))
    cents = np.where(any_priced, mean_cents, MISSING)
    time_of_day = layout.periods % _PERIODS_PER_DAY
    has_earlier = np.zeros_like(any_priced)
    for time in np.unique(time_of_day[~any_priced]):
        same = time_of_day == time
        has_earlier[same] = np.logical_or.accumulate(any_priced[same])
        cents[same] = _nearest(cents[same])
    cents[~any_priced & ~has_earlier] = divide(mean_cents.sum(keepdims=True), int(any_priced.sum()))
    fills += [
        Fill("Prices", OTHER_BLOCKS, is_missing.any(axis=0) & any_priced),
        Fill("Prices", EARLIER_DAY, ~any_priced & has_earlier),
        Fill("Prices", MEAN_PRICE, ~any_priced & ~has_earlier),
    ]
    imbalance = np.where(is_missing, cents * _MICROEUROS_PER_CENT, imbalance)
    series = {key: Series.of(layout.periods, imbalance[:, n]) for n, key in enumerate(keys)}
    return _with(inputs, kinds.IMBALANCE_PRICES, series)
