"""The months and their state."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, Sum
from django.urls import reverse

from grid.memory import remembered
from grid.models import User
from market.time import EPOCH, Month
from settlement import schemes
from settlement.models import Position, Run, RunState
from settlement.queries.reviews import open_counts
from settlement.queries.runs import visible_runs
from settlement.rules.deadlines import is_in_time

TONES = {
    RunState.RUNNING: "info",
    RunState.INCOMPLETE: "bad",
    RunState.FAILED: "bad",
    RunState.DRAFT: "warn",
    RunState.PUBLISHED: "good",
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

    @property
    def url(self) -> str:
        return reverse("month", args=[self.scheme.code, self.month])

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
        return self.published or next((run for run in self.runs if run.has_results), None)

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


@remembered(64, key=lambda user: (user.role, user.tso_id))
def _with_runs(user: User) -> dict[tuple[Month, str], MonthRow]:
    runs: dict[tuple[Month, str], list[Run]] = defaultdict(list)
    for run in visible_runs(user).select_related("publication"):
        runs[run.month, run.scheme_code].append(run)
    rows = {key: MonthRow(schemes.get(key[1]), key[0], EPOCH, each) for key, each in runs.items()}
    _add_amounts(list(rows.values()), user)
    counts = open_counts()
    for row in rows.values():
        row.open_reviews = counts.get((row.scheme.code, row.month.first_day), 0)
    return rows


@remembered(8)
def _with_data(scheme: schemes.Scheme) -> set[tuple[Month, str]]:
    return {(month, scheme.code) for month in scheme.months_with_data()}


def overview(user: User, now: datetime, limit: int | None = None) -> list[MonthRow]:
    """The latest month first. `limit` counts months, so that no scheme crowds out another."""
    known = _with_runs(user)
    keys = set(known).union(*map(_with_data, schemes.registered() if user.sees_everything else ()))
    latest = set(sorted({month for month, _ in keys}, key=_order, reverse=True)[:limit])
    shown = [key for key in keys if key[0] in latest]
    return [
        replace(row, now=now)
        if (row := known.get((month, code)))
        else MonthRow(schemes.get(code), month, now, [])
        for month, code in sorted(shown, key=lambda key: (_order(key[0]), key[1]), reverse=True)
    ]


def _order(month: Month) -> tuple[int, int]:
    return month.year, month.month


def _add_amounts(rows: list[MonthRow], user: User) -> None:
    by_run = {row.result.pk: row for row in rows if row.result}
    sums = (
        Position.objects.filter(statement_id__in=by_run)
        .values_list("statement_id")
        .order_by()
        .annotate(
            paid=Sum("amount_eur", filter=Q(amount_eur__lt=0), default=Decimal("0.00")),
            own=Sum("amount_eur", filter=Q(tsos__contains=[user.tso.code if user.tso else ""])),
        )
    )
    for run_id, paid_eur, own_eur in sums:
        by_run[run_id].moved_eur, by_run[run_id].own_eur = -paid_eur, own_eur
