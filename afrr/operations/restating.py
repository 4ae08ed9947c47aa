"""A stored day's results as they would be with other values, or by another edition of the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from afrr.files.arrays import unpacked
from afrr.models import Day, DayState
from afrr.operations.days import solve, with_patches
from afrr.rules.model import Outcome
from afrr.rules.patches import Patch
from afrr.rules.statement import SettledDay


@dataclass(frozen=True)
class Restated:
    settled: SettledDay
    outcomes: Iterator[Outcome]  # by quarter-hour, read when asked for


def restated(day: Day, edition: int, patches: Sequence[Patch] = ()) -> Restated:
    """Find a stored calculation of these inputs and edition, or make one without storing it."""
    if not patches and (stored := _stored(day, edition)):
        return Restated(replace(stored.settled, parties=day.parties), _outcomes(stored))
    snapshot = with_patches(day, patches)
    figures, cycles = solve(replace(snapshot, inputs=replace(snapshot.inputs, edition=edition)))
    outcomes = (Outcome(**unpacked(content)) for content in cycles.values())
    return Restated(SettledDay(day.day, figures, day.parties, edition), outcomes)


def _stored(day: Day, edition: int) -> Day | None:
    if day.edition == edition:
        return day
    same_inputs = Day.objects.filter(day=day.day, inputs=day.inputs_id, state=DayState.DONE)
    return same_inputs.filter(edition=edition).first()


def _outcomes(day: Day) -> Iterator[Outcome]:
    yield from (quarter.outcome for quarter in day.quarters.all())
