"""A platform that opened on the last day of last month, with that day settled and published."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np

from afrr.files import bids, parts
from afrr.files.evidence import SCHEME
from afrr.files.results import cycle_table
from afrr.models import BidList
from afrr.operations import terms
from afrr.operations.bids import change_bid, submit_bids
from afrr.operations.capacity import set_part, submit_capacity
from afrr.operations.demands import submit_demands
from afrr.operations.notices import record_fallback
from afrr.queries.inputs import snapshot_of
from afrr.queries.platform import Platform
from afrr.rules.capacity import SECURITY, Part
from afrr.rules.gates import LateChange
from afrr.rules.model import BOTH
from afrr.rules.optimiser import optimise
from formats.output import rows_csv
from formats.reading import Source
from grid.acts import Act
from grid.models import Area, User
from market.fixed import Ints, to_decimal
from market.time import PERIOD_SECONDS, Month, day_periods, market_date, midnight, start_of
from settlement.operations import publishing, runs

# The usual size of each member's demand, in MW.
_SIZES = {"AT": 45, "BE": 50, "CZ": 40, "DE-AMP": 110, "DE-TTG": 100, "FR": 160, "NL": 70, "PL": 90}
_BIDS_EACH_WAY = 8


def add(now: datetime) -> None:
    month = Month.of(market_date(now)) + -1
    day, random = month.last_day, np.random.default_rng(6)
    operator = User.objects.get(username="operator")
    before, after = Act(operator, midnight(day) - timedelta(hours=6)), Act(operator, month.end)
    for area in Area.objects.filter(code__in=_SIZES):
        terms.set_participation(area, platforms=BOTH, first_day=day, act=before)
    submit_bids(Source("bids.csv", rows_csv(bids.COLUMNS, _bids(day, random))), act=before)
    submit_capacity(
        Source("capacity.csv", rows_csv(parts.COLUMNS, _parts(day, random))), act=before
    )
    _incidents(day, operator)
    submit_demands(Source("demands.csv", _demands_csv(day, random)), act=after)
    act = Act(operator, now)
    publishing.publish(runs.finish(runs.start_run(SCHEME, month, act=act), act=act), act=act)


def _bids(day: date, random: np.random.Generator) -> Iterator[tuple[object, ...]]:
    """Enough for the largest demand, at prices that rise with the daytime load."""
    for n, period in enumerate(day_periods(day)):
        level_cents = 8500 + int(2500 * np.sin((n - 28) / 15))
        for area, size_mw in _SIZES.items():
            for direction, sign in (("up", 1), ("down", -1)):
                premiums = np.cumsum(random.integers(200, 1800, _BIDS_EACH_WAY)) - 1200
                for rung, premium in enumerate(premiums.tolist(), 1):
                    price = to_decimal(level_cents + sign * premium * (2 + rung) // 3, 2)
                    mw = size_mw // 3 + int(random.integers(1, 12))
                    yield f"{area}-{direction}-{rung}", start_of(period), area, direction, mw, price


def _parts(day: date, random: np.random.Generator) -> Iterator[tuple[object, ...]]:
    platform, periods = Platform.on(day), day_periods(day)
    for arc, is_inside in zip(platform.grid.arcs, platform.inside_a_zone, strict=True):
        for first in periods[::8] if not is_inside else ():
            when = (start_of(first), start_of(min(first + 8, periods.stop)))
            yield *when, *arc, "intraday", max(int(random.integers(-30, 140)), 0)
            if random.random() < 0.2:
                yield *when, *arc, "mfrr", int(random.integers(5, 30))


def _incidents(day: date, operator: User) -> None:
    """A security adjustment, a late change and a fallback."""
    periods, analyst = day_periods(day), User.objects.get(username="fr-analyst")
    reason = "Planned work on a tie-line leaves no margin for the loss of another."
    part = Part("FR", "BE", SECURITY, periods[40:56], 20_000, reason)
    set_part(part, act=Act(analyst, start_of(periods[32])))
    late = Act(analyst, start_of(periods[-1]) - timedelta(minutes=4))
    bid_list = BidList.objects.get(area__code="FR", period=periods[-1])
    change = LateChange(abs(bid_list.signed_mw[0]), False, "conditional", "provider")
    change_bid(bid_list, 0, change, act=late)
    start, end = (start_of(periods[60]) + timedelta(minutes=minutes) for minutes in (2, 9))
    cause = "The link to the load-frequency controller failed."
    record_fallback("CZ", cause=cause, start=start, end=end, act=Act(operator, end))


def _demands_csv(day: date, random: np.random.Generator) -> bytes:
    """Slow waves with some noise."""
    periods = day_periods(day)
    times_s = np.arange(periods.start * PERIOD_SECONDS, periods.stop * PERIOD_SECONDS, 4)
    lengths_s = np.geomspace(200, 20_000, 7) * random.uniform(0.7, 1.3, (len(_SIZES), 7))
    phases = (times_s - times_s[0])[:, None, None] / lengths_s + random.random(lengths_s.shape)
    waves = np.sin(2 * np.pi * phases).sum(axis=2) + random.normal(0, 0.1, phases.shape[:2])
    demands_kw = (waves * 400 * np.array(list(_SIZES.values()))).astype(np.int64)
    values = {"mw": demands_kw, "activated_mw": _activated_kw(day, demands_kw)}
    return cycle_table(times_s, {"area": list(_SIZES)}, values)


def _activated_kw(day: date, demands_kw: Ints) -> Ints:
    """Each controller follows what is selected, some cycles late."""
    inputs = snapshot_of(Platform.on(day), day, day_periods(day)).inputs
    inputs = replace(inputs, demands_kw=demands_kw)
    selected_kw = np.concatenate([optimise(inputs.problem(p)).selected_kw for p in inputs.periods])
    areas = np.arange(len(_SIZES))
    cycles = np.maximum(np.arange(len(selected_kw))[:, None] - 1 - areas % 3, 0)
    return np.asarray(selected_kw[cycles, areas])
