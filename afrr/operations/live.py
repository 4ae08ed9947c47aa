"""The live cycle. It computes and publishes, and sends no control signal."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max

from afrr.models import DemandStretch, Fallback, LiveCycle, LiveDemand
from afrr.operations import notices
from afrr.queries.inputs import seconds, snapshot_of, standing_demands
from afrr.queries.platform import Platform
from afrr.rules.frce import Ramp
from afrr.rules.merit import both_ladders
from afrr.rules.model import DIRECTIONS, NETTING_ONLY, Outcome, Problem
from afrr.rules.optimiser import optimise
from afrr.rules.showing import cycle_result
from grid.acts import Act
from grid.db import lock
from market.errors import RefusedError
from market.fixed import MISSING, Ints
from market.time import EPOCH, PERIOD_SECONDS, market_date, period_of


def send_demand(area: str, *, demand_kw: int, activated_kw: int | None, act: Act) -> None:
    """It holds until the next, or until the area counts as silent."""
    platform = Platform.on(market_date(act.at))
    if not platform.speaks_for(act.user, area):
        raise PermissionDenied(f"{area} is not an area of your TSO on the platform.")
    if area not in platform.members:
        raise RefusedError(f"{area} does not take part today.")
    LiveDemand.objects.update_or_create(
        area=platform.members[area].area,
        defaults={"demand_kw": demand_kw, "activated_kw": activated_kw, "received_at": act.at},
    )


@transaction.atomic
def run_cycle(*, act: Act) -> LiveCycle:
    """The cycle that contains this moment. A second process finds it done."""
    lock("afrr live")
    platform = Platform.on(day := market_date(act.at))
    if not platform.members:
        raise RefusedError("No area takes part today. Add the members under aFRR, Members.")
    cycle = timedelta(seconds=platform.cycle_s)
    start, last = act.at - (act.at - EPOCH) % cycle, LiveCycle.objects.first()
    if last and last.end > start:
        return last
    if last and last.end < start:
        _account_for_gap(platform, last.end, start, act)
    when = {"start": start, "end": start + cycle, "result": {}}
    latest = LiveCycle.objects.update_or_create(pk=1, defaults=when)[0]
    heard = _roll_call(platform, start, act)
    _keep(heard, day, seconds(start), platform.cycle_s)
    problem, outcome = _optimise(platform, day, start)
    _report_excess(platform, problem, replace(act, at=start))
    adjusted_kw, recent = _ramped(platform, start, outcome.flows_kw[-1], last)
    result = cycle_result(problem, outcome, -1, adjusted_kw)
    for row in result["areas"]:
        row["is_out"] = platform.members[row["area"]].area_id not in heard
    latest.result = result | {"recent": recent}
    latest.save(update_fields=["result"])
    return latest


def _account_for_gap(platform: Platform, stopped: datetime, resumed: datetime, act: Act) -> None:
    """Cycles that nobody computed are a fallback of all, except those since loaded from files."""
    for fallback in Fallback.objects.filter(end=None):
        fallback.end = stopped
        fallback.save(update_fields=["end"])
        act.record("ended aFRR fallback", fallback, end=stopped)
    loaded = standing_demands().filter(end_s__gt=seconds(stopped), start_s__lt=seconds(resumed))
    until_s = loaded.aggregate(until_s=Max("end_s", default=seconds(stopped)))["until_s"]
    if (start := EPOCH + timedelta(seconds=until_s)) < resumed:
        cause, areas = "The platform produced no result.", platform.grid.areas
        notices.take_out(platform, areas, cause=cause, start=start, end=resumed, act=act)


def _roll_call(platform: Platform, start: datetime, act: Act) -> dict[int, LiveDemand]:
    """The fresh demands, by area. Whoever has none is taken out, and whoever has one is back."""
    silence_s = platform.whole("afrr_silence_seconds")
    ids = {each.area_id: code for code, each in platform.members.items()}
    fresh = LiveDemand.objects.filter(received_at__gt=act.at - timedelta(seconds=silence_s))
    heard = {each.area_id: each for each in fresh.filter(area__in=list(ids))}
    out = {each.area_id: each for each in Fallback.objects.filter(end=None).select_related("area")}
    if silent := [code for pk, code in ids.items() if pk not in heard and pk not in out]:
        cause = f"No demand has arrived for {silence_s} seconds."
        notices.take_out(platform, silent, cause=cause, start=start, act=act)
    if back := [each for pk, each in out.items() if pk in heard]:
        notices.bring_back(platform, back, at=start, act=act)
    return heard


def _keep(heard: dict[int, LiveDemand], day: date, start_s: int, cycle_s: int) -> None:
    """A row for each area and quarter-hour, from which the day is settled."""
    growing = DemandStretch.objects.filter(upload=None, day=day, end_s=start_s, cycle_s=cycle_s)
    stretches = {each.area_id: each for each in growing} if start_s % PERIOD_SECONDS else {}
    for pk, demand in heard.items():
        stretch = stretches.get(pk) or DemandStretch(
            area_id=pk, day=day, cycle_s=cycle_s, start_s=start_s, demands_kw=[], activated_kw=[]
        )
        stretch.end_s = start_s + cycle_s
        stretch.demands_kw.append(demand.demand_kw)
        stretch.activated_kw.append(demand.activated_kw)
        stretch.save()


def _optimise(platform: Platform, day: date, start: datetime) -> tuple[Problem, Outcome]:
    period = period_of(start)
    inputs = snapshot_of(platform, day, range(period, period + 1)).inputs
    problem = inputs.problem(period).cycles(np.flatnonzero(inputs.times_s == seconds(start)))
    assert (problem.demands_kw != MISSING).all()
    return problem, optimise(problem)


def _report_excess(platform: Platform, problem: Problem, act: Act) -> None:
    grid = problem.grid
    for sign, ladder in both_ladders(problem.bids, len(grid.members)).items():
        beyond_kw = (sign * problem.demands_kw[-1] - ladder.offered_kw) * ~grid.having(NETTING_ONLY)
        for n in np.flatnonzero(beyond_kw > 0):
            sizes = {"offered_kw": int(ladder.offered_kw[n]), "additional_kw": int(beyond_kw[n])}
            notices.note_excess(platform, grid.areas[n], DIRECTIONS[sign], **sizes, act=act)


def _ramped(
    platform: Platform, start: datetime, flows_kw: Ints, last: LiveCycle | None
) -> tuple[Ints, list[Any]]:
    """The FRCE adjustment, and the recent flows that the next cycle needs for it."""
    names = ["→".join(border) for border in platform.grid.borders]
    ramp_s, now_s = platform.whole("afrr_ramp_seconds"), seconds(start)
    recent = [each for each in (last.result["recent"] if last else []) if each[0] > now_s - ramp_s]
    recent.append([now_s, dict(zip(names, flows_kw.tolist(), strict=True))])
    times_s = np.array([time_s for time_s, _ in recent])
    history = np.array([[kw.get(name, 0) for name in names] for _, kw in recent], dtype=np.int64)
    ramp = Ramp(len(names))
    return ramp.adjusted_kw(times_s, history, cycle_s=platform.cycle_s, ramp_s=ramp_s)[-1], recent
