"""Freezing a day's inputs, and computing its cycles."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from django.db import transaction

from afrr.declaration import DECLARATION
from afrr.files.arrays import Snapshot, grid_json, packed
from afrr.memory import keep_freed_memory
from afrr.models import Day, DayState, QuarterResult
from afrr.queries.days import latest_plain
from afrr.queries.inputs import snapshot_of, versions_of
from afrr.queries.platform import Platform
from afrr.rules.figures import Figures
from afrr.rules.inputs import in_parallel
from afrr.rules.patches import Patch, patched
from afrr.rules.quarters import Quarter
from grid.acts import Act
from grid.attempts import MOST_DEATHS, attempt, forget
from grid.db import lock, queue_on_commit
from grid.models import StoredFile
from grid.outages import is_outage
from market.errors import RefusedError
from market.fixed import MISSING, Ints
from market.time import PERIOD_SECONDS, day_periods, iso_period, spans
from market.version import __version__
from settlement.schemes import IncompleteError, Missing

log = logging.getLogger(__name__)


def _gaps(platform: Platform, snapshot: Snapshot) -> Iterator[Missing]:
    inputs = snapshot.inputs
    for area, demands_kw in zip(inputs.grid.areas, inputs.demands_kw.T, strict=True):
        if len(times_s := inputs.times_s[demands_kw == MISSING]):
            periods = [(e.start, e.stop) for e in spans(np.unique(times_s // PERIOD_SECONDS))]
            problem = f"{len(times_s):,} cycles have no value"
            yield Missing(platform.members[area].tso.code, f"aFRR demand, {area}", problem, periods)


def _create(day: date, snapshot: Snapshot, edition: int, act: Act, **fields: Any) -> Day:
    made = Day.objects.create(
        day=day,
        number=Day.objects.filter(day=day).count() + 1,
        inputs_id=StoredFile.keep(snapshot.to_bytes()).pk,
        grid_json=grid_json(snapshot.inputs.grid),
        program_version=__version__,
        edition=edition,
        started_at=act.at,
        started_by=act.user,
        **fields,
    )
    act.record("froze aFRR day", made)
    queue_day(made.pk)
    return made


def queue_day(pk: int) -> None:
    queue_on_commit("afrr.tasks.compute_day", pk)


@transaction.atomic
def freeze(day: date, *, edition: int | None = None, act: Act) -> Day:
    """The calculation of the day's data as it now is. Raises IncompleteError."""
    edition = edition or DECLARATION.newest_edition
    lock(f"afrr day {day}")
    platform = Platform.on(day)
    if not platform.members:
        raise RefusedError(f"No area takes part on {day}.")
    # Before the data: what arrives in between then counts as a change, and is not overlooked.
    versions = versions_of(platform, day)
    last = latest_plain(day)
    if last and (last.versions, last.edition) == (versions, edition):
        return last
    snapshot = snapshot_of(platform, day, day_periods(day))
    if missing := list(_gaps(platform, snapshot)):
        raise IncompleteError(missing)
    return _create(day, snapshot, edition, act, versions=versions, parties=platform.parties)


def start_day(day: date, *, act: Act) -> Day:
    act.require_operator()
    try:
        return freeze(day, act=act)
    except IncompleteError as error:
        lines = (
            f"{each.series}: {each.problem}, the first in the quarter-hour from "
            f"{iso_period(each.periods[0][0])}."
            for each in error.missing
        )
        advice = "A missing demand is not taken as zero. Load it, or record a fallback."
        raise RefusedError("\n".join([advice, *lines])) from None


def with_patches(base: Day, patches: Sequence[Patch]) -> Snapshot:
    snapshot = base.read_snapshot()
    return replace(snapshot, inputs=patched(snapshot.inputs, patches))


@transaction.atomic
def freeze_patched(
    base: Day, patches: Sequence[Patch], *, edition: int | None = None, act: Act
) -> Day:
    lock(f"afrr day {base.day}")
    kept = {"versions": base.versions, "parties": base.parties}
    snapshot = with_patches(base, patches)
    edition = edition or DECLARATION.newest_edition
    return _create(base.day, snapshot, edition, act, patches=[*base.patches, *patches], **kept)


def solve(snapshot: Snapshot) -> tuple[Figures, dict[int, bytes]]:
    """The figures, and each quarter-hour's cycles."""
    inputs = snapshot.inputs

    def work(period: int) -> tuple[dict[str, Ints], bytes]:
        quarter = Quarter.of(inputs, period)
        activated_kw = snapshot.activated_kw[inputs.cycles_of(period)]
        return quarter.all_figures(activated_kw), packed(vars(quarter.outcome))

    figures, cycles = zip(*in_parallel(work, inputs.periods), strict=True)
    return Figures.of(inputs.grid, figures), dict(zip(inputs.periods, cycles, strict=True))


def attempt_compute(pk: int, *, act: Act) -> None:
    """Compute a day in a worker. If workers keep dying on it, the day fails."""
    if not (day := Day.objects.filter(pk=pk, state=DayState.WAITING).only("day", "number").first()):
        return
    key = f"computing {day}"
    with attempt(key, most_deaths=MOST_DEATHS, now=act.at) as this:
        if this.may_start:
            compute(pk, act=act)
        elif this.is_hopeless:
            _give_up(day, this.deaths, act)
            forget(key)


@transaction.atomic
def _give_up(day: Day, deaths: int, act: Act) -> None:
    error = (
        f"The worker died on each of {deaths} tries, perhaps for lack of memory. "
        "Once that is mended, compute the day again."
    )
    stuck = Day.objects.filter(pk=day.pk, state=DayState.WAITING)
    if stuck.update(state=DayState.FAILED, error=error):
        act.record("computed aFRR day", day, state=DayState.FAILED)


def _describe(error: Exception) -> str:
    is_check = isinstance(error, AssertionError)
    return str(error) or ("A result broke one of its checks." if is_check else type(error).__name__)


@transaction.atomic
def compute(pk: int, *, act: Act, wait: bool = False) -> None:
    """Unless it is done, or another worker is at it; `wait` waits for that worker."""
    waiting = Day.objects.filter(pk=pk, state=DayState.WAITING)
    if not (day := waiting.select_for_update(skip_locked=not wait, no_key=True).first()):
        return
    keep_freed_memory()
    try:
        figures, cycles = solve(day.snapshot)
    except Exception as error:
        if is_outage(error):
            raise  # The machine is in trouble, not the day: it will be resumed.
        log.exception("%s failed", day)
        day.state, day.error = DayState.FAILED, _describe(error)
    else:
        QuarterResult.objects.bulk_create(
            QuarterResult(day=day, period=period, outcome_npz=content)
            for period, content in cycles.items()
        )
        day.state, day.figures_npz = DayState.DONE, packed(figures.arrays)
    day.save(update_fields=["state", "error", "figures_npz"])
    act.record("computed aFRR day", day, state=day.state)
