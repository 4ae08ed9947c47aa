from collections.abc import Iterator
from datetime import datetime

from grid import attention
from grid.attention import Item
from grid.models import User
from settlement.models import ReviewState, RunState
from settlement.queries import months, reviews
from settlement.rules.deadlines import is_in_time
from web.templatetags.figures import days_old, direction, unsigned


@attention.source
def _months(user: User, now: datetime) -> Iterator[Item]:
    for row in months.overview(user, now):
        if user.is_operator:
            if row.published or not row.scheme.is_overtaken(row.month):
                yield from _for_operator(row, user)
        elif (
            user.is_analyst
            and row.own_eur is not None
            and row.deadline
            and is_in_time(now, row.deadline)
        ):
            way = direction(row.own_eur, own=True).capitalize() or "Your result is"
            detail = f"{way} {unsigned(row.own_eur)} EUR. You can still ask for a review."
            yield Item(f"Check {row.title}", row.url, detail, row.deadline)


def _for_operator(row: months.MonthRow, user: User) -> Iterator[Item]:
    name, run = row.title, row.latest
    if run is None:
        if row.month.end <= row.now:
            yield Item(f"Settle {name}", row.url, "The month has ended, and has no run yet.")
    elif run.state == RunState.INCOMPLETE:
        senders = ", ".join(sorted({each["sender"] for each in run.missing}))
        yield Item(f"Data is missing for {name}", row.url, f"From {senders}.", is_urgent=True)
    elif run.state == RunState.FAILED:
        yield Item(f"The run of {name} failed", row.url, run.error, is_urgent=True)
    elif run.state == RunState.DRAFT and not run.approvals.filter(user=user).exists():
        asked = run.approvals.exists()
        title = f"Approve {name}" if asked else f"Check and publish {name}"
        yield Item(title, row.url, f"Run {run.number} is a draft.", is_urgent=asked)


@attention.daily_source
def _reviews(user: User, now: datetime) -> Iterator[Item]:
    undecided = reviews.visible_reviews(user).filter(state__in=reviews.UNDECIDED)
    if user.is_operator:
        for each in undecided.select_related("run", "tso"):
            detail = f"{each.title}. From {each.asker}, {days_old(each.opened_at, now)}."
            yield Item(f"Decide {each}", each.get_absolute_url(), detail)
        accepted = reviews.open_reviews().filter(state=ReviewState.ACCEPTED, answers=None)
        for each in accepted.select_related("run"):
            title = f"Correct {each.run.month.name}"
            yield Item(title, each.get_absolute_url(), f"{each.title}: {each} is accepted.")
    elif user.is_analyst:
        for each in reviews.awaiting_answer_of(user):
            detail = f"{each.title}. {each.asker} has asked, and it touches your figures."
            yield Item(
                f"Confirm or dispute {each}", each.get_absolute_url(), detail, is_urgent=True
            )
