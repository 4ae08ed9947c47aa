"""A party's result beside its result of another month."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q

from grid.models import Party, User
from market.time import Month
from settlement.explainer import Explainer
from settlement.models import Position, Run, RunState
from settlement.queries.runs import as_draft, runs_in_force, visible_positions, visible_runs
from settlement.rules.change import ZERO_EUR, Breakdown, Effect, Figure, sentences, split


class MonthResult(NamedTuple):
    """The run that holds a month's result."""

    run_id: int
    scheme_code: str
    first_day: date
    state: str

    @property
    def month(self) -> Month:
        return Month.of(self.first_day)


def results_in_force(user: User, wanted: Q, party: Party | None = None) -> list[MonthResult]:
    """Return each month's last published run, or else its last draft; the oldest month first.

    A delegate also gets the runs in which it has a result, as `party` if that is given.
    """
    runs = visible_runs(user)
    if user.is_delegate:
        own = visible_positions(user).filter(Q(party=party) if party else Q())
        runs |= runs_in_force().filter(pk__in=own.values("statement"))
    rows = runs.filter(wanted, state__in=(RunState.DRAFT, RunState.PUBLISHED)).order_by(
        "first_day", "scheme_code", "number"
    )
    found: dict[tuple[date, str], MonthResult] = {}
    for row in map(MonthResult._make, rows.values_list("pk", "scheme_code", "first_day", "state")):
        held = found.setdefault((row.first_day, row.scheme_code), row)
        if row.state == RunState.PUBLISHED or held.state == RunState.DRAFT:
            found[row.first_day, row.scheme_code] = row
    return list(found.values())


def other_months(user: User, run: Run, party: Party) -> list[MonthResult]:
    """Return the runs that a party's result can be compared with."""
    others = Q(scheme_code=run.scheme_code) & ~Q(first_day=run.first_day)
    return results_in_force(user, others, party)


def month_before(run: Run, others: Iterable[MonthResult]) -> int | None:
    """Return the id of the run of the last earlier month that has a result."""
    earlier = [each.run_id for each in others if each.first_day < run.first_day]
    return earlier[-1] if earlier else None


@dataclass(frozen=True)
class Result:
    """What a party has in one run, which may be nothing."""

    run: Run
    position: Position | None
    explainer: Explainer

    @property
    def amount_eur(self) -> Decimal | None:
        return self.position.amount_eur if self.position else None

    @cached_property
    def breakdown(self) -> Breakdown | None:
        if not self.position:
            return None
        return self.explainer.breakdown(self.position, as_draft(self.position).lines)

    @cached_property
    def figures(self) -> list[Figure]:
        return self.breakdown.figures() if self.breakdown else []


@dataclass(frozen=True)
class Change:
    """A party's result against the one that it is compared with, which is called the earlier."""

    party: Party
    earlier: Result | None  # None: there is no month before
    later: Result

    @classmethod
    def of(cls, party: Party, since_id: int | None, run_id: int, *, is_whole: bool) -> "Change":
        """Read both runs. Unless `is_whole`, use nothing that the party's invoices do not hold."""
        run_ids = [run_id, since_id or run_id]
        runs = Run.objects.in_bulk(run_ids)
        found = Position.objects.filter(party=party, statement__in=run_ids)
        positions = {e.statement_id: e for e in found.select_related("party", "statement__run")}
        explainer = runs[run_id].scheme.explainer if is_whole else Explainer()
        results = {pk: Result(run, positions.get(pk), explainer) for pk, run in runs.items()}
        return cls(party, results[since_id] if since_id else None, results[run_id])

    @property
    def results(self) -> list[Result]:
        return [self.earlier, self.later] if self.earlier else [self.later]

    @property
    def change_eur(self) -> Decimal:
        return sum((each.amount_eur for each in self.effects), ZERO_EUR)

    @cached_property
    def effects(self) -> list[Effect]:
        return split(self.earlier.breakdown if self.earlier else None, self.later.breakdown)

    @property
    def figures(self) -> list[tuple[Figure, ...]]:
        """Return each figure for both months, the earlier first. One with no result is left out."""
        return list(zip(*(each.figures for each in self.results if each.figures), strict=True))

    @property
    def names_with_figures(self) -> list[str]:
        return [self.name_of(each) for each in self.results if each.figures]

    def name_of(self, result: Result) -> str:
        """Name the month, and also the run where both are of one month."""
        if self.earlier and self.earlier.run.month == self.later.run.month:
            return f"{result.run.month.name}, run {result.run.number}"
        return result.run.month.name

    @property
    def sentences(self) -> list[str]:
        if not self.earlier:
            return [f"{self.later.run.month.name} is the first month with a result."]
        names = (self.name_of(self.earlier), self.name_of(self.later))
        totals_eur = (self.earlier.amount_eur, self.later.amount_eur)
        return sentences(self.party.code, names, totals_eur, self.effects)

    @property
    def edition_note(self) -> str:
        """Warn if corrected rules have a part in the effects."""
        if not self.earlier or self.earlier.run.edition == self.later.run.edition:
            return ""
        old, new = self.earlier.run.edition, self.later.run.edition
        return " ".join(
            [
                f"{self.name_of(self.earlier)} follows edition {old} of the rules, and "
                f"{self.name_of(self.later)} edition {new}. Each is taken as it was settled, so "
                "the effects include whatever the editions changed.",
                *self.later.run.scheme.corrections_between(old, new),
            ]
        )


def sees_whole(user: User, run: Run) -> bool:
    """Say whether a user who sees a party's result may also see the run behind it."""
    return not user.is_delegate or visible_runs(user).filter(pk=run.pk).exists()
