"""The months and their state."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.urls import reverse

from grid.compiled import compiled, each_of
from grid.models import User
from market.time import Month, market_date
from settlement import schemes
from settlement.models import Position, Run, RunState
from settlement.queries.estimates import MonthKey, months_to_estimate
from settlement.queries.reviews import open_counts
from settlement.queries.runs import visible_runs
from settlement.rules.deadlines import is_in_time
from web.paths import path_to

TONES = {
    RunState.RUNNING: "info",
    RunState.INCOMPLETE: "bad",
    RunState.FAILED: "bad",
    RunState.DRAFT: "warn",
    RunState.PUBLISHED: "good",
    RunState.TAKEN_BACK: "warn",
}


@dataclass
class MonthRow:
    scheme: schemes.Scheme
    month: Month
    now: datetime
    runs: list[Run]  # those that the user may see, the latest first
    moved_eur: Decimal | None = None
    own_eur: Decimal | None = None
    open_reviews: int = 0
    sees_drafts: bool = True

    @property
    def key(self) -> MonthKey:
        return self.month.first_day, self.scheme.code

    @property
    def url(self) -> str:
        if not (self.runs or self.sees_drafts):
            return self.estimate_url
        return reverse("month", args=[self.scheme.code, self.month])

    @property
    def is_too_early(self) -> bool:
        """Say whether a draft of the month could not be published yet."""
        return self.now < self.scheme.publishable_from(self.month)

    @property
    def first_day_to_settle(self) -> date:
        return market_date(self.scheme.publishable_from(self.month))

    @property
    def estimate_url(self) -> str:
        """Return the page of the month's estimate, if its scheme makes any."""
        return (
            path_to("estimate", self.scheme.code, str(self.month)) if self.scheme.estimator else ""
        )

    @property
    def offers_estimate(self) -> bool:
        """Say whether the month offers its estimate in place of Settle, as it is still running."""
        return self.is_too_early and not self.scheme.offers_early_draft

    @property
    def title(self) -> str:
        return f"{self.month.name}{self.scheme.title_suffix}"

    @property
    def latest(self) -> Run | None:
        return self.runs[0] if self.runs else None

    @property
    def published(self) -> Run | None:
        return next((run for run in self.runs if run.state == RunState.PUBLISHED), None)

    @property
    def result(self) -> Run | None:
        run = self.published or next((run for run in self.runs if run.has_results), None)
        return None if run and run.state == RunState.TAKEN_BACK else run

    @property
    def deadline(self) -> date | None:
        """The last day on which any of the month's figures can be reviewed."""
        published = [run for run in self.runs if run.state == RunState.PUBLISHED]
        return max((run.publication.review_deadline for run in published), default=None)

    @property
    def is_final(self) -> bool:
        return not (
            self.deadline is None or is_in_time(self.now, self.deadline) or self.open_reviews
        )

    @property
    def state(self) -> str:
        if self.published:
            return (
                "Final"
                if self.is_final
                else "Corrected"
                if self.published.corrects_id
                else "Published"
            )
        if self.latest:
            return self.latest.get_state_display()
        return "Not settled" if self.month.end <= self.now else "Collecting data"

    @property
    def tone(self) -> str:
        if self.published:
            return "" if self.is_final else "good"
        return TONES[RunState(self.latest.state)] if self.latest else "info"


def _outlines(runs: QuerySet[Run]) -> QuerySet[Run, Any]:
    return runs.values_list(
        "first_day", "scheme_code", "pk", "state", "publication__review_deadline"
    )


_all_outlines = compiled(lambda: _outlines(Run.objects.all()))


@compiled
def _runs(ids: Any) -> QuerySet[Run]:
    return Run.objects.filter(pk__in=each_of(ids)).select_related("publication")


@compiled
def _amounts(run_ids: Any, tsos: Any) -> QuerySet[Position, Any]:
    return (
        Position.objects.filter(statement_id__in=each_of(run_ids))
        .values_list("statement_id")
        .order_by()
        .annotate(
            paid=Sum("amount_eur", filter=Q(amount_eur__lt=0), default=Decimal("0.00")),
            own=Sum("amount_eur", filter=Q(tsos__contains=tsos)),
        )
    )


class MonthIndex:
    """All the months that a user may see. A month's runs and amounts are read only on request."""

    def __init__(self, user: User, now: datetime, *, with_estimated: bool = False) -> None:
        """`with_estimated` adds an analyst's unpublished months, which never tell of a draft."""
        self._user, self._now = user, now
        self._run_ids: dict[MonthKey, list[int]] = {}
        self._latest_states: dict[MonthKey, str] = {}
        self._deadlines: list[tuple[MonthKey, date]] = []
        outlines = _all_outlines() if user.sees_everything else _outlines(visible_runs(user))
        for first_day, code, pk, state, deadline in outlines:
            self._run_ids.setdefault(key := (first_day, code), []).append(pk)
            self._latest_states.setdefault(key, state)
            self._deadlines += [(key, deadline)] if deadline else []
        for scheme in schemes.registered() if user.sees_everything else ():
            for month in scheme.months_with_data():
                self._run_ids.setdefault((month.first_day, scheme.code), [])
        for key in months_to_estimate(user) if with_estimated and user.is_analyst else ():
            self._run_ids.setdefault(key, [])
        self.keys = sorted(self._run_ids, reverse=True)

    def latest(self, month_count: int | None) -> set[MonthKey]:
        """Select the last months, with all their schemes, so that none crowds out another."""
        days = set(sorted({day for day, _ in self.keys}, reverse=True)[:month_count])
        return {key for key in self.keys if key[0] in days}

    def unfinished(self) -> set[MonthKey]:
        """Select those that have no run, or whose latest run is not published."""
        return {key for key in self.keys if self._latest_states.get(key) != RunState.PUBLISHED}

    def open_to_review(self) -> set[MonthKey]:
        today = market_date(self._now)
        return {key for key, deadline in self._deadlines if today <= deadline}

    def rows(self, keys: Iterable[MonthKey]) -> list[MonthRow]:
        """Read these months, the latest first."""
        rows = {
            key: MonthRow(
                schemes.get(key[1]),
                Month.of(key[0]),
                self._now,
                [],
                sees_drafts=self._user.sees_everything,
            )
            for key in sorted(keys, reverse=True)
        }
        for run in _runs([pk for key in rows for pk in self._run_ids[key]]):
            rows[run.first_day, run.scheme_code].runs.append(run)
        for (code, first_day), count in open_counts().items():
            if row := rows.get((first_day, code)):
                row.open_reviews = count
        by_run = {result.pk: row for row in rows.values() if row.runs and (result := row.result)}
        tso = self._user.tso.code if self._user.tso else ""
        for run_id, paid_eur, own_eur in _amounts(list(by_run), [tso]):
            by_run[run_id].moved_eur, by_run[run_id].own_eur = -paid_eur, own_eur
        return list(rows.values())


def overview(user: User, now: datetime, limit: int | None = None) -> list[MonthRow]:
    """The latest month first. `limit` counts months, so that no scheme crowds out another."""
    index = MonthIndex(user, now)
    return index.rows(index.latest(limit))
