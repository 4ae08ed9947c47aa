"""The steps of an aFRR run."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from afrr.memory import keep_freed_memory
from afrr.models import Day, DayState, RunDay
from afrr.operations.days import compute, freeze, freeze_patched
from afrr.queries.days import days_of, operating_days
from afrr.rules.patches import Patch
from afrr.rules.statement import positions
from grid.acts import Act
from market.time import PERIOD_SECONDS, day_periods
from settlement.models import Run
from settlement.operations.keeping import keep_evidence
from settlement.rules.statements import PositionDraft
from settlement.schemes import IncompleteError, Missing, Proposed


def proposed_days(run: Run, proposals: Sequence[Proposed]) -> Iterator[tuple[Day, list[Patch]]]:
    """Each day's calculation, and the patches to apply to it. Late data keeps earlier ones."""
    published = {each.day: each for each in days_of(run)}
    late_ids = [pk for each in proposals for pk in each.get("days", [])]
    late = {each.day: each for each in Day.objects.filter(pk__in=late_ids).order_by("id")}
    for day, base in sorted((published | late).items()):
        earlier = published[day].patches if day in late and day in published else []
        periods, patches = day_periods(day), []
        for each in proposals:
            steps = [
                [start_s, end_s, kw]
                for start_s, end_s, kw in each.get("steps", [])
                if start_s < periods.stop * PERIOD_SECONDS
                and end_s > periods.start * PERIOD_SECONDS
            ]
            patches += [{"subject": each["subject"], "steps": steps}] if steps else []
        yield base, [*earlier, *patches]


def collect_days(run: Run) -> None:
    """Each new day becomes a task, so that several workers share a month."""
    keep_freed_memory()
    act = Act(run.started_by, run.started_at)
    days = _corrected(run, run.corrects, act) if run.corrects else _frozen(run, act)
    RunDay.objects.bulk_create(RunDay(run=run, day=day) for day in days)


def _corrected(run: Run, published: Run, act: Act) -> list[Day]:
    answers = run.answers.select_related("proposal").order_by("request_id")
    proposals = [each.proposal.values for each in answers if each.proposal]
    return [
        freeze_patched(base, patches, edition=run.edition, act=act)
        if patches or base.edition != run.edition
        else base
        for base, patches in proposed_days(published, proposals)
    ]


def _frozen(run: Run, act: Act) -> list[Day]:
    days, gaps = [], defaultdict[tuple[str, str], list[Missing]](list)
    for day in operating_days(run.month):
        try:
            days.append(freeze(day, edition=run.edition, act=act))
        except IncompleteError as error:
            for each in error.missing:
                gaps[each.sender, each.series].append(each)
    if gaps:
        raise IncompleteError(
            [
                replace(
                    own[0],
                    problem="cycles have no value",
                    periods=[p for e in own for p in e.periods],
                )
                for _, own in sorted(gaps.items())
            ]
        )
    return days


def compute_days(run: Run) -> None:
    for wait in (False, True):  # first those that no other worker has taken
        for day in days_of(run):
            compute(day.pk, act=Act(run.started_by, run.started_at), wait=wait)
    for day in days_of(run):
        if day.state != DayState.DONE:
            raise ArithmeticError(f"{day} failed: {day.error}")


def settle_days(run: Run) -> list[PositionDraft]:
    """A month's pack takes too long to make in the request that publishes it."""
    drafts = positions([day.settled for day in days_of(run)])
    keep_evidence(run)
    return drafts
