"""The stored inputs of some quarter-hours of one day, as the optimiser takes them."""

from datetime import date, datetime
from typing import Any

import numpy as np
from django.db.models import Count, Max, Q, QuerySet, Sum

from afrr.files.arrays import Snapshot
from afrr.files.pack import PARAMETERS
from afrr.models import (
    BidChange,
    CapacityPart,
    CongestionShare,
    DemandStretch,
    Fallback,
    LiveCycle,
    SetLimit,
    Upload,
)
from afrr.models.inputs import PART_PERIODS
from afrr.queries.bids import bids_in_force, standing_lists
from afrr.queries.platform import Platform
from afrr.rules import capacity
from afrr.rules.capacity import Part
from afrr.rules.inputs import SPAN, Inputs, pair_key
from afrr.rules.model import Grid, Rows
from afrr.rules.patches import ARROW, spans_of
from formats.pack import sha256
from grid.db import fetch, packed, unpack
from grid.mistakes import not_taken_back, taken_back_ids
from market.fixed import MISSING, Bools, Ints, to_scaled
from market.time import EPOCH, PERIOD_SECONDS, day_periods, start_of


def seconds(moment: datetime) -> int:
    return int(moment.timestamp())


def standing_demands() -> QuerySet[DemandStretch]:
    """Select the live demands, and those whose upload was not taken back."""
    return DemandStretch.objects.exclude(upload__in=taken_back_ids(Upload))


def parts_during(periods: range) -> QuerySet[CapacityPart]:
    """As ranges, so that the index skips both the years before and those after."""
    parts = CapacityPart.objects.alias(periods=PART_PERIODS)
    during = parts.filter(periods__overlap=(periods.start, periods.stop))
    return during.exclude(upload__in=taken_back_ids(Upload))


def parts_kw(grid: Grid, periods: range) -> dict[str, Ints]:
    names = ("area__code", "neighbour__code", "kind", "first_period", "stop_period", "kw")
    rows = parts_during(periods).order_by("id").values_list(*names, "upload__tso__code")
    parts = (
        Part(area, neighbour, kind, range(first, stop), kw, sender=tso or "")
        for area, neighbour, kind, first, stop, kw, tso in rows
    )
    return capacity.painted(parts, grid.arcs, periods)


def times_out(periods: range) -> list[tuple[str, int, int]]:
    """Each fallback's area, start and end. An open one reaches as far as the live platform ran."""
    first, stop = start_of(periods.start), start_of(periods.stop)
    during = Fallback.objects.filter(Q(end=None) | Q(end__gt=first), start__lt=stop)
    found = not_taken_back(during).order_by("id")
    live_end = LiveCycle.objects.values_list("end", flat=True).first() or first
    rows = (
        (area, seconds(max(start, first)), seconds(min(end or live_end, stop)))
        for area, start, end in found.values_list("area__code", "start", "end")
    )
    return [(area, start_s, end_s) for area, start_s, end_s in rows if start_s < end_s]


def _is_out(grid: Grid, periods: range, times_s: Ints) -> Bools:
    is_out = np.zeros((len(times_s), len(grid.members)), dtype=bool)
    for area, *edges_s in times_out(periods):
        if area in grid.areas:
            is_out[slice(*np.searchsorted(times_s, edges_s)), grid.areas.index(area)] = True
    return is_out


def demands_of(platform: Platform, day: date, times_s: Ints) -> tuple[Ints, Ints]:
    """The demands and the activations. A later value replaces an earlier one."""
    areas, cycle_s = platform.grid.areas, platform.cycle_s
    tables = np.full((2, len(times_s), len(areas)), MISSING)
    stretches = standing_demands().filter(
        day=day,
        cycle_s=cycle_s,
        area__code__in=areas,
        end_s__gt=times_s[0],
        start_s__lte=times_s[-1],
    )
    columns = ("area__code", "start_s", packed("demands_kw"), packed("activated_kw"))
    for area, start_s, *arrays in fetch(stretches.order_by("id").values_list(*columns)):
        for table, values in zip(tables, (unpack([each]) for each in arrays), strict=True):
            cycles = (start_s - times_s[0]) // cycle_s + np.arange(len(values))
            kept = (values != MISSING) & (cycles >= 0) & (cycles < len(times_s))
            table[cycles[kept], areas.index(area)] = values[kept]
    return tables[0], tables[1]


def _limits(platform: Platform, parts: dict[str, Ints], times_s: Ints, is_out: Bools) -> Rows:
    """An area that is out exchanges nothing."""
    grid = platform.grid
    limits_kw = capacity.limits_kw(parts, platform.inside_a_zone)
    changes = (np.diff(is_out, axis=0, prepend=False).any(axis=1)) | (times_s % PERIOD_SECONDS == 0)
    starts_s, is_out = times_s[changes], is_out[changes]
    rows = (starts_s - times_s[0]) // PERIOD_SECONDS
    open_kw = limits_kw[rows] * ~(is_out[:, grid.tails] | is_out[:, grid.heads])
    edges_s = np.append(starts_s, times_s[-1] + platform.cycle_s)
    allocated_kw = np.minimum(parts[capacity.ALLOCATED][rows], open_kw)
    return spans_of(edges_s, pair_key(grid.tails, grid.heads), open_kw, allocated_kw)


def _procured(grid: Grid, parts: dict[str, Ints], periods: range) -> Rows:
    procured_kw = np.zeros((len(periods), 2 * len(grid.members)), dtype=np.int64)
    for n, kind in enumerate(capacity.PROCURED):
        np.add.at(procured_kw.T, 2 * grid.tails + n, parts[kind].T)
    edges_s = np.arange(periods.start, periods.stop + 1) * PERIOD_SECONDS
    spans = spans_of(edges_s, np.arange(procured_kw.shape[1]), procured_kw)
    return spans[spans["value"] > 0]


def _dated(model: Any, periods: range) -> list[tuple[int, int, Any]]:
    start, end = start_of(periods.start), start_of(periods.stop)
    return [
        (seconds(max(row.valid_from or start, start)), seconds(min(row.valid_to or end, end)), row)
        for row in model.objects.during(start, end)
    ]


def _terms(grid: Grid, periods: range) -> dict[str, Any]:
    shares = [
        (*when, int(pair_key(*map(grid.areas.index, row.border.key))), to_scaled(row.percent, 2), 0)
        for *when, row in _dated(CongestionShare, periods)
        if row.border.key in grid.borders
    ]
    found = _dated(SetLimit, periods)
    sets = [{tuple(arc.split(ARROW)) for arc in row.arcs} & set(grid.arcs) for *_, row in found]
    kept = [(each, row) for each, row in zip(sets, found, strict=True) if each]
    limits = [
        (start_s, end_s, n, row.limit_kw, 0) for n, (_, (start_s, end_s, row)) in enumerate(kept)
    ]
    return {
        "shares": np.array(shares, SPAN),
        "set_limits": np.array(limits, SPAN),
        "sets": tuple(frozenset(each) for each, _ in kept),
    }


def snapshot_of(platform: Platform, day: date, periods: range) -> Snapshot:
    """A demand is MISSING where none was sent and the area was not out."""
    grid = platform.grid
    times_s = np.arange(
        periods.start * PERIOD_SECONDS, periods.stop * PERIOD_SECONDS, platform.cycle_s
    )
    demands_kw, activated_kw = demands_of(platform, day, times_s)
    is_out, parts = _is_out(grid, periods, times_s), parts_kw(grid, periods)
    demands_kw[is_out], activated_kw[is_out] = 0, MISSING
    bids, sources = bids_in_force(grid, periods)
    inputs = Inputs(
        grid,
        platform.parameters,
        times_s,
        demands_kw,
        bids,
        limits=_limits(platform, parts, times_s, is_out),
        procured=_procured(grid, parts, periods),
        **_terms(grid, periods),
    )
    return Snapshot(inputs, sources, activated_kw)


def versions_of(platform: Platform, day: date) -> dict[str, str]:
    """Quick to find, and different whenever an input of the day may be."""
    periods = day_periods(day)
    start, end = start_of(periods.start), start_of(periods.stop)

    def mark(rows: QuerySet[Any], **more: Any) -> str:
        return str(list(rows.aggregate(count=Count("id"), last=Max("id"), **more).values()))

    lists = standing_lists().filter(period__gte=periods.start, period__lt=periods.stop)
    values = [platform.parameters.at(name, EPOCH) for name in PARAMETERS]
    inside = platform.inside_a_zone.tolist()
    apart = [each.area for each in platform.grid.members if not each.common_dimensioning]
    return {
        "Demands": mark(standing_demands().filter(day=day), size=Sum("end_s")),
        "Bids": mark(lists) + mark(BidChange.objects.filter(bid_list__in=lists)),
        "Capacity": mark(parts_during(periods)) + mark(SetLimit.objects.during(start, end)),
        "Fallbacks": sha256(repr(times_out(periods)).encode()),
        "Congestion shares": mark(CongestionShare.objects.during(start, end)),
        "Members and parameters": sha256(
            repr((platform.grid, platform.parties, inside, values, *apart)).encode()
        ),
    }
