"""What review and correction need to know of aFRR."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from afrr.files.demands import read_demands, tabulate
from afrr.models import Day, DayState
from afrr.operations.days import with_patches
from afrr.operations.restating import Restated, restated
from afrr.operations.settling import proposed_days
from afrr.queries.days import days_of, latest_plain, operating_days
from afrr.queries.platform import reading_context
from afrr.rules import comparing, patches
from afrr.rules.amounts import Amounts, border_values
from afrr.rules.figures import Figures
from afrr.rules.model import TECHNICAL_LIMIT_KW
from afrr.rules.statement import SettledDay, positions
from formats import numbers
from formats.reading import ReadError, Source
from formats.report import Report, quoted
from grid.acts import Act
from grid.models import User
from market.errors import RefusedError
from market.fixed import TooLargeError, Wide
from market.time import PERIOD_SECONDS, days_touching
from reconciliation.rules.changes import Change
from settlement.models import Run
from settlement.rules.statements import PositionDraft
from settlement.schemes import CALCULATION, LATE, Causes, Proposed, Reviewer


def _typed_kw(text: str, subject: str) -> int:
    least_kw = -TECHNICAL_LIMIT_KW if subject.startswith(patches.DEMAND) else 0
    try:
        kw, is_exact = numbers.scale(numbers.parse_number(text, "."), 3)
    except ValueError as error:
        raise RefusedError(str(error)) from None
    if not is_exact or not least_kw <= kw <= TECHNICAL_LIMIT_KW:
        raise RefusedError(
            f"{quoted(text)} is not a value from {least_kw // 1000:,} to 99,999 MW, "
            "with up to three decimals."
        )
    return kw


def _typed_steps(subject: str, periods: range, typed: str) -> list[list[int]]:
    values_kw = [_typed_kw(line.strip(), subject) for line in typed.splitlines() if line.strip()]
    if len(values_kw) not in (1, len(periods)):
        raise RefusedError(f"Give one value, or {len(periods)}: one for each quarter-hour.")
    return comparing.steps_of(periods, values_kw * (len(periods) // len(values_kw)))


def _uploaded_steps(subject: str, periods: range, upload: Source) -> list[list[int]]:
    if not subject.startswith(patches.DEMAND):
        raise RefusedError("Type a limit's values. A file is for demands.")
    area = patches.areas_of(subject)[0]
    report, context = Report(upload.name), reading_context(area)
    rows = read_demands(upload.content, report, context)
    tabulate(rows, list(context.areas), report)
    try:
        report.check()
    except ReadError as error:
        raise RefusedError(str(error)) from None
    is_asked = np.isin(rows["time_s"] // PERIOD_SECONDS, periods)
    own = rows[is_asked & (np.array(list(context.areas))[rows["area"]] == area)]
    if not len(own):
        raise RefusedError(f"{upload.name} has no demand of {area} in these periods.")
    return [[time_s, time_s + 1, kw] for time_s, kw in own[["time_s", "kw"]].tolist()]


def _late_days(run: Run, periods: range) -> list[int]:
    used = {each.day: each.versions for each in days_of(run)}
    asked = set(days_touching(periods)) & set(operating_days(run.month))
    latest = filter(None, map(latest_plain, sorted(asked)))
    found = [e.pk for e in latest if e.state == DayState.DONE and e.versions != used.get(e.day)]
    if not found:
        raise RefusedError("No day has a later calculation. Compute it first, under aFRR, Days.")
    return found


def _pairs(before: Run, after: Run) -> Iterator[tuple[Day | None, Day | None]]:
    """The days whose calculations differ."""
    old, new = ({each.day: each for each in days_of(run)} for run in (before, after))
    for day in sorted(old.keys() | new.keys()):
        if old.get(day) != new.get(day):
            yield old.pop(day, None), new.pop(day, None)


def _by_party(day: SettledDay, exact: Wide) -> Counter[str]:
    totals = Counter[str]()
    for area, amount in zip(day.figures.grid.areas, exact, strict=True):
        if amount:
            totals[day.parties[area][0]] += amount
    return totals


def _at_old_prices(old: Restated, new: Restated) -> Counter[str]:
    """What the new flows would have come to at the old prices and shares."""
    figures, grid = old.settled.figures, old.settled.figures.grid
    exact = np.zeros(len(grid.members), dtype=object)
    for n, (was, now) in enumerate(zip(old.outcomes, new.outcomes, strict=True)):
        mixed = replace(was, flows_kw=now.flows_kw)
        values = border_values(grid, mixed, int(figures["cycle_s"][n]))
        exact += Amounts.of(grid, values, figures["shares"][n]).total
    return _by_party(new.settled, exact)


def _total(day: Restated | None) -> Counter[str]:
    if not day:
        return Counter()
    return _by_party(day.settled, day.settled.figures.amounts.total.sum(axis=0))


def _have_same_cycles(old: Figures, new: Figures) -> bool:
    return old.grid == new.grid and int(old["cycle_s"][0]) == int(new["cycle_s"][0])


class AfrrReviewer(Reviewer):
    cause_titles = ("Exchanges", "Prices")
    causes_explained = (
        "“Exchanges” is the change of the flows, at the old prices. “Prices” is the change of the "
        "prices and of the congestion shares, on the new flows. Every column adds up to zero."
    )
    values_help = (
        "In MW: one line for each quarter-hour, or one value for all of them. A value holds for "
        "every cycle of its quarter-hour; for single cycles, upload a file of demands."
    )

    def subjects(self, run: Run, user: User) -> dict[str, str]:
        """A TSO's own come first."""
        days, found = days_of(run), dict[str, str]()
        for day in days:
            found |= patches.subjects_of(day.grid.areas, day.grid.arcs)
        tso = user.tso.code if user.tso else ""
        own = {area for day in days for area, (_, each) in day.parties.items() if each == tso}
        ordered = sorted(found.items(), key=lambda each: not own & {*patches.areas_of(each[0])})
        late = {LATE: "Days computed since the run, on later data"} if user.is_operator else {}
        return late | dict(ordered)

    def typed(self, run: Run, subject: str, periods: range) -> str:
        lines = []
        for day in (each for each in days_of(run) if each.day in days_touching(periods)):
            if patches.has(inputs := day.read_snapshot().inputs, subject):
                cycles_kw = comparing.by_quarter_hour(inputs, subject)
                lines += comparing.mean_texts(cycles_kw[np.isin(inputs.periods, periods)])
        return "\n".join(lines)

    def late_values(self, run: Run, periods: range) -> Proposed:
        return {"days": _late_days(run, periods)}

    def given_values(
        self, run: Run, subject: str, periods: range, typed: str, upload: Source | None
    ) -> Proposed:
        if upload:
            return {"subject": subject, "steps": _uploaded_steps(subject, periods, upload)}
        return {"subject": subject, "steps": _typed_steps(subject, periods, typed)}

    def differs(self, run: Run, proposed: Proposed) -> bool:
        """A later day may differ in what no series shows, such as its members."""
        return "days" in proposed or super().differs(run, proposed)

    def changes(self, run: Run, proposed: Proposed) -> list[Change]:
        published, found = {each.day: each for each in days_of(run)}, list[Change]()
        for base, own in proposed_days(run, [proposed]):
            if (old := published.pop(base.day, None)) and (own or old != base):
                found += comparing.changes_between(
                    old.read_snapshot().inputs, with_patches(base, own).inputs
                )
        return found

    def neighbours(self, run: Run, subject: str, proposed: Proposed | None) -> set[str]:
        """An area's TSO vouches for its demand, and both TSOs for a border's limit."""
        areas = patches.areas_of(subject)
        return {tso for day in days_of(run) for a, (_, tso) in day.parties.items() if a in areas}

    def recompute(self, run: Run, proposals: Sequence[Proposed]) -> Sequence[PositionDraft]:
        try:
            return positions(
                [
                    restated(base, run.edition, own).settled
                    for base, own in proposed_days(run, proposals)
                ]
            )
        except TooLargeError as error:
            raise RefusedError(f"With these values the month cannot be settled.\n{error}") from None

    def corrected_periods(self, before: Run, after: Run, subject: str) -> set[int]:
        if subject != CALCULATION:
            changes = self._changes(before, after)
            return {p for each in changes if each.kind == subject for p in each.periods.tolist()}
        periods: set[int] = set()
        for old, new in _pairs(before, after):
            if old and new and old.grid == new.grid:
                differs = (old.figures.amounts.total != new.figures.amounts.total).any(axis=1)
                periods.update(new.figures["period"][differs].tolist())
            elif day := new or old:
                periods.update(day.figures["period"].tolist())
        return periods

    def _changes(self, before: Run, after: Run) -> list[Change]:
        return [
            change
            for old, new in _pairs(before, after)
            if old and new
            for change in comparing.changes_between(
                old.read_snapshot().inputs, new.read_snapshot().inputs
            )
        ]

    def causes(self, before: Run, after: Run) -> Causes:
        flows, prices = Counter[str](), Counter[str]()
        for pair in _pairs(before, after):
            old, new = (restated(day, after.edition) if day else None for day in pair)
            between = _total(new)
            if old and new and _have_same_cycles(old.settled.figures, new.settled.figures):
                between = _at_old_prices(old, new)
            flows.update(between)
            flows.subtract(_total(old))
            prices.update(_total(new))
            prices.subtract(between)
        return Causes(self._changes(before, after), *map(comparing.millicents, (flows, prices)))

    def adopt(self, run: Run, act: Act) -> None:
        """A day carries its patches into every later correction, so no stored data changes."""
        for day in days_of(run):
            if day.patches and not day.uses.exclude(run=run).exists():
                act.record("adopted corrected aFRR day", day, run=run)
