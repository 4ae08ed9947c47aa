from collections.abc import Iterator
from datetime import datetime

from django.db.models import F, QuerySet

from grid import attention
from grid.attention import Item
from grid.compiled import compiled
from grid.models import User
from settlement.models import Answer, ReviewRequest, ReviewState, Run, RunState
from settlement.queries import months, reviews
from settlement.rules.deadlines import is_in_time
from web.templatetags.figures import days_old, direction, unsigned

_MOST_UNSETTLED = 3


def months_and_items(
    user: User, now: datetime, month_count: int
) -> tuple[list[months.MonthRow], list[Item]]:
    """Read at once the latest months, and the items that `month_items` would give."""
    index = months.MonthIndex(user, now)
    latest = index.latest(month_count)
    if user.is_operator:
        rows = index.rows(latest | index.unfinished())
        items = list(_for_operator(rows, user))
    else:
        rows = index.rows(latest | index.open_to_review() if user.is_analyst else latest)
        items = list(_for_analyst(rows, now)) if user.is_analyst else []
    return rows[: len(latest)], items


@attention.source
def month_items(user: User, now: datetime) -> list[Item]:
    return months_and_items(user, now, 0)[1]


def _for_analyst(rows: list[months.MonthRow], now: datetime) -> Iterator[Item]:
    for row in rows:
        if row.own_eur is not None and row.deadline and is_in_time(now, row.deadline):
            way = direction(row.own_eur, own=True).capitalize() or "Your result is"
            detail = f"{way} {unsigned(row.own_eur)} EUR. You can still ask for a review."
            yield Item(f"Check {row.title}", row.url, detail, row.deadline)


def _for_operator(rows: list[months.MonthRow], user: User) -> Iterator[Item]:
    unsettled: dict[str, list[months.MonthRow]] = {}
    for row in rows:
        if row.published or not row.scheme.is_overtaken(row.month):
            if row.latest:
                yield from _next_step(row, row.latest, user)
            elif row.month.end <= row.now:
                unsettled.setdefault(row.scheme.code, []).append(row)
    for of_scheme in unsettled.values():
        for row in of_scheme[:_MOST_UNSETTLED]:
            yield Item(f"Settle {row.title}", row.url, "The month has ended, and has no run yet.")
        if earlier := of_scheme[_MOST_UNSETTLED:]:
            title = f"Earlier months to settle: {len(earlier)}"
            yield Item(title, earlier[-1].url, f"The first is {earlier[-1].title}.")


def _next_step(row: months.MonthRow, run: Run, user: User) -> Iterator[Item]:
    name = row.title
    if run.state == RunState.INCOMPLETE:
        senders = ", ".join(sorted({each["sender"] for each in run.missing}))
        yield Item(f"Data is missing for {name}", row.url, f"From {senders}.", is_urgent=True)
    elif run.state == RunState.FAILED:
        yield Item(f"The run of {name} failed", row.url, run.error, is_urgent=True)
    elif run.state == RunState.TAKEN_BACK and not row.published:
        yield Item(f"Settle {name}", row.url, f"Run {run.number} was taken back.")
    elif run.state == RunState.DRAFT:
        # If another operator approved later and it is still a draft, the warnings have changed.
        in_order = run.approvals.order_by(F("acceptances__id").asc(nulls_first=True))
        approvers = list(in_order.values_list("user", flat=True))
        if [each for each in approvers if each][-1:] == [user.pk]:
            return
        asked = bool(approvers)
        title = f"Approve {name}" if asked else f"Check and publish {name}"
        yield Item(title, row.url, f"Run {run.number} is a draft.", is_urgent=asked)


@compiled
def _undecided() -> QuerySet[ReviewRequest]:
    return ReviewRequest.objects.filter(state__in=reviews.UNDECIDED).select_related("run", "tso")


def _unanswered() -> QuerySet[ReviewRequest]:
    answered = Answer.objects.exclude(run__state=RunState.TAKEN_BACK).values("request")
    return reviews.open_reviews().filter(state=ReviewState.ACCEPTED).exclude(pk__in=answered)


@attention.source_if_any(ReviewRequest.objects.filter(state__in=reviews.UNDECIDED))
def _reviews(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator:
        for each in _undecided():
            detail = f"{each.title}. From {each.asker}, {days_old(each.opened_at, now)}."
            yield Item(f"Decide {each}", each.get_absolute_url(), detail)
    elif user.is_analyst:
        for each in reviews.awaiting_answer_of(user):
            detail = f"{each.title}. {each.asker} has asked, and it touches your figures."
            yield Item(
                f"Confirm or dispute {each}", each.get_absolute_url(), detail, is_urgent=True
            )


@attention.source_if_any(_unanswered())
def _corrections(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator:
        for each in _unanswered().select_related("run"):
            title = f"Correct {each.run.month.name}"
            yield Item(title, each.get_absolute_url(), f"{each.title}: {each} is accepted.")
