"""Faults on borders. They show as equal and opposite unintended exchange in the two areas."""

from collections.abc import Iterator

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import Bools
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from settlement.fskar.rules.findings.border_search import (
    Explanation,
    Question,
    Search,
    lost_by_shift,
)
from settlement.fskar.rules.findings.finding import Cause, Fault, estimated_series, hours_off
from settlement.fskar.rules.findings.statistics import Floats, constant_runs, spread, surprise
from settlement.fskar.rules.findings.witnesses import FEWEST_PERIODS, KWH_PER_MW, W_PER_MW, Grid

_FEWEST_FROZEN = 8
# Explanations on one border that are closer than this are parts of one fault.
_SAME_FAULT_PERIODS = 8


def border_faults(inputs: Inputs, layout: Layout) -> list[Fault]:
    if len(layout.periods) < FEWEST_PERIODS or not layout.borders:
        return []
    grid = Grid(inputs, layout)
    grid.learn_noise()
    frozen = list(_frozen(grid))
    grid.blind += [(each.question.place, each.window) for each in frozen]
    found = [*frozen, *Search(grid).run()]
    groups = _grouped(found)
    return [
        fault
        for parts, fault in zip(groups, [_fault(grid, each) for each in groups], strict=True)
        if fault.kind is not kinds.METERS or _has_meter(grid, parts[0])
    ]


def _has_meter(grid: Grid, found: Explanation) -> bool:
    return bool(grid.layout.is_metered[found.question.place, found.window].any())


def _frozen(grid: Grid) -> Iterator[Explanation]:
    """Yield the stretches of one meter value, unless the link may really be idle or steady."""
    for border, meter_mw in enumerate(grid.meter_mw):
        values = np.where(grid.has_data[border] & grid.layout.is_metered[border], meter_mw, np.nan)
        runs = constant_runs(values, grid.follows, _FEWEST_FROZEN)
        for run in runs:
            values[run] = np.nan
        steps = np.diff(values[np.isfinite(values)])
        usually_moves = len(steps) < _FEWEST_FROZEN or (steps == 0).mean() < 0.05
        for run in runs:
            should_move = (
                usually_moves
                and meter_mw[run.start] != 0
                and np.ptp(grid.schedule_mw[border, run]) > 0
                and not grid.layout.is_hvdc[border, run].any()
            )
            if should_move or _areas_disagree(grid, border, run):
                nothing = np.zeros(run.stop - run.start)
                yield Explanation(Question(border, Cause.FROZEN), np.inf, run, nothing)


def _areas_disagree(grid: Grid, border: int, run: slice) -> bool:
    """Tell whether both areas see a flow that the meter does not, and one that varies."""
    ends = list(grid.layout.ends[border])
    if not grid.is_known[ends, run].all():
        return False
    here, there = grid.unintended_mw[ends, run]
    error_mw = grid.error_seen_by_areas_mw(border, run)
    opposite = -(here @ there) / (np.sqrt((here @ here) * (there @ there)) + 1e-9)
    usual_mw = grid.quieter_area_mw(border)
    # A steady link beside a wrong schedule has a steady error, which is another cause.
    meter_is_idle = grid.meter_mw[border, run.start] == 0
    varies = meter_is_idle or error_mw.std() > usual_mw
    is_large = spread(error_mw) > 2 * usual_mw
    return bool(varies and is_large and opposite > max(0.4, min(0.9, 4 / np.sqrt(len(here)))))


def _grouped(found: list[Explanation]) -> list[list[Explanation]]:
    """Group the parts of each fault, with its strongest part first."""
    groups: list[list[Explanation]] = []
    for each in sorted(found, key=lambda each: -each.margin):
        group = next((group for group in groups if _belongs(each, group)), None)
        group.append(each) if group else groups.append([each])
    return groups


def _belongs(part: Explanation, group: list[Explanation]) -> bool:
    main = group[0]
    if part.question.place != main.question.place:
        return False
    length, main_length = (len(each.error_mw) for each in (part, main))
    if part.question.cause is not main.question.cause:
        # Only a ratio or a fixed amount is loose enough a shape to mop up after another fault.
        if (
            part.question.cause not in (Cause.RATIO, Cause.SCHEDULE)
            and length > _SAME_FAULT_PERIODS
        ):
            return False
        is_near = any(part.overlaps(each.window, _SAME_FAULT_PERIODS) for each in group)
        return is_near and length < 2 * main_length
    gap = _SAME_FAULT_PERIODS
    if main.question.cause is Cause.RATIO and (part.size > 1) == (main.size > 1):
        gap = max(gap, min(length, main_length))  # a ratio does not show while little flows
    return any(part.overlaps(each.window, gap) for each in group)


def _fault(grid: Grid, parts: list[Explanation]) -> Fault:
    main = parts[0]
    border, cause = main.question
    assert cause is not None
    error_mw = np.zeros(len(grid.layout.periods))
    is_wrong = np.zeros(len(error_mw), dtype=bool)
    for part in parts:
        error_mw[part.window] += part.error_mw
        is_wrong[part.window] = True
        if part.question.cause in (Cause.FROZEN, Cause.SHIFT):
            lost = part.window if part.question.cause is Cause.FROZEN else lost_by_shift(part)
            error_mw[lost] += grid.error_seen_by_areas_mw(border, lost)
            is_wrong[lost] = True
    jumping: Kind | None = kinds.METERS
    varies = False
    if cause is Cause.SCHEDULE:
        varies = _follow_the_trade(grid, border, error_mw, is_wrong)
        jumping = kinds.SCHEDULES if varies or main.is_doubled else _what_jumps(grid, main)
    is_wrong &= grid.has_data[border]
    if jumping != kinds.METERS:
        error_mw = error_mw.round(2)
        kind, scaled = kinds.SCHEDULES, (grid.schedule_mw[border] + error_mw) * W_PER_MW
    else:
        kind, scaled = kinds.METERS, (grid.meter_mw[border] - error_mw) * KWH_PER_MW
    expected = estimated_series(grid.layout.periods[is_wrong], scaled[is_wrong])
    why = _why(grid, main, jumping, varies=varies)
    return Fault(cause, kind, grid.layout.borders[border], expected, why)


def _follow_the_trade(grid: Grid, border: int, error_mw: Floats, is_wrong: Bools) -> bool:
    """Tell whether the wrong trade varies. If so, improve its estimate and its span in place."""
    start, stop = np.flatnonzero(is_wrong)[[0, -1]] + [0, 1]
    is_empty = False
    schedule_mw = np.where(grid.schedule_mw[border] == 0, 0, np.nan)
    for run in constant_runs(schedule_mw, grid.follows, _FEWEST_FROZEN):
        shared = min(stop, run.stop) - max(start, run.start)
        if 2 * shared > stop - start and 3 * shared > run.stop - run.start:
            start, stop, is_empty = min(start, run.start), max(stop, run.stop), True
    left_mw = grid.error_seen_by_areas_mw(border, slice(start, stop))
    if varies := spread(left_mw) > (1 if is_empty else 1.5) * grid.quieter_area_mw(border):
        error_mw[start:stop] += left_mw
        is_wrong[start:stop] = True
    return varies


def _what_jumps(grid: Grid, offset: Explanation) -> Kind | None:
    """Tell which series jumps where a fixed difference starts and ends, if that is clear."""
    border, window = offset.question.place, offset.window

    def gain(values: Floats, error_mw: float) -> float:
        steps = np.diff(values)
        usual = spread(steps[steps != 0]) or 1.0
        edges = ((window.start - 1, error_mw), (window.stop - 1, -error_mw))
        return sum(
            float(surprise(steps[at] / usual) - surprise((steps[at] - jump) / usual))
            for at, jump in edges
            if 0 <= at < len(steps)
        )

    in_schedule = gain(grid.schedule_mw[border], -offset.size)
    in_meter = gain(grid.meter_mw[border], offset.size)
    if in_meter > max(in_schedule, 0) + 1:
        return kinds.METERS
    return kinds.SCHEDULES if in_schedule > max(in_meter, 0) + 1 else None


def _why(grid: Grid, main: Explanation, jumping: Kind | None, *, varies: bool) -> str:
    border, cause = main.question
    area, neighbour = grid.layout.borders[border]
    opposite = f"{area} and {neighbour} have equal and opposite unintended exchange"
    match cause:
        case Cause.FROZEN:
            return (
                f"The meter shows {grid.meter_mw[border, main.window.start]:,.1f} MW for "
                f"{len(main.error_mw)} quarter-hours in a row, while the flow must have changed. "
                "It is probably stuck."
            )
        case Cause.SIGN:
            return f"{opposite} of twice the metered flow. The meter's sign is probably reversed."
        case Cause.SHIFT:
            return (
                f"{opposite} whenever the flow changes. "
                f"The meter values are probably {hours_off(int(main.size))}."
            )
        case Cause.RATIO:
            wrong = f"{abs(main.size - 1) * 100:.0f} % too {'high' if main.size > 1 else 'low'}"
            wrong = f"{main.size:,.0f} times too high" if main.size > 3 else wrong
            return f"{opposite} that follows the flow. The meter probably reads about {wrong}."
    trade = "A trade is probably missing from the schedule, or is in it twice."
    if main.is_doubled:
        return f"{opposite} of half the schedule. Every trade is probably in it twice."
    if varies:
        return f"{opposite}. {trade}"
    source, sink = (area, neighbour) if main.size > 0 else (neighbour, area)
    steady = f"{opposite}: a steady {abs(main.size):,.0f} MW or so from {source} to {sink}."
    if jumping == kinds.METERS:
        return (
            f"{steady} The meter jumps by this amount and the schedule does not. Either the meter "
            "values are off by this amount, or a trade is missing from the schedule."
        )
    return f"{steady} {trade}" + ("" if jumping else " The meter could also be off by this amount.")
