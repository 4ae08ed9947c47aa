from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from governance.models import Duty, Meeting, Motion, MotionState
from governance.queries import motions
from governance.queries.standing import Standing
from governance.rules.duties import REMINDER_DAYS
from grid import attention
from grid.attention import Item
from grid.compiled import compiled
from grid.mistakes import not_taken_back
from grid.models import User
from market.time import market_date
from web.templatetags.figures import moment


def _motions(user: User, *states: MotionState) -> QuerySet[Motion]:
    return motions.visible_motions(user).filter(state__in=states).select_related("meeting")


@attention.source_if_any(Motion.objects.filter(state=MotionState.OPEN))
def _ballots(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_delegate:
        return
    for motion in _motions(user, MotionState.OPEN):
        standing = Standing(motion)
        waiting = [tso for tso in standing.spoken_for_by(user) if tso not in standing.ballots]
        end = motion.closes_at or (motion.meeting.starts_at if motion.meeting else now)
        if waiting and standing.takes_ballots(now):
            detail = f"For {' and '.join(waiting)}. {motion.forum}, {moment(end)}."
            url, is_urgent = motion.get_absolute_url(), end - now < timedelta(days=2)
            yield Item(f"Vote on {motion.name}", url, detail, market_date(end), is_urgent)


@attention.source_if_any(
    Motion.objects.filter(state=MotionState.DRAFT),
    Motion.objects.filter(state=MotionState.OPEN, meeting__isnull=False),
)
def _votes_to_open_or_close(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_operator:
        return
    for each in _motions(user, MotionState.DRAFT, MotionState.OPEN):
        if each.state == MotionState.DRAFT:
            why = "All TSOs decide next." if each.first_stage_id else "It is a draft."
            yield Item(f"Open the vote on {each.name}", each.get_absolute_url(), why)
        elif each.meeting and not each.closes_at and each.meeting.starts_at <= now:
            yield Item(f"Close the vote on {each.name}", each.get_absolute_url(), each.forum)


@attention.source_if_any(motions.adopted_and_not_enacted())
def _unenacted(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_operator:
        return
    for each in motions.awaiting_regulators():
        title = f"Record the regulators' answer to {each.name}"
        yield Item(title, each.get_absolute_url(), "It is adopted, and waits for their approval.")
    for each in motions.awaiting_enactment():
        title, detail = f"Put {each.name} into effect", "It is adopted, but could not be applied."
        yield Item(title, each.get_absolute_url(), detail, is_urgent=True)


@attention.source_if_any(Meeting.objects.filter(closed_at=None))
def _minutes(user: User, now: datetime) -> Iterator[Item]:
    if not user.is_operator:
        return
    for meeting in not_taken_back(Meeting.objects.filter(closed_at=None, starts_at__lte=now)):
        yield Item(f"Write the minutes of {meeting}", meeting.get_absolute_url())


@compiled
def _undone_duties(last_day: Any) -> QuerySet[Duty]:
    undone = Duty.objects.filter(done_on=None, due_on__lte=last_day)
    return not_taken_back(undone).select_related("owner")


@attention.source
def _duties(user: User, now: datetime) -> Iterator[Item]:
    if not (user.is_operator or user.is_delegate):
        return
    today = market_date(now)
    soon = today + timedelta(days=max(REMINDER_DAYS))
    for duty in (each for each in _undone_duties(soon) if each.owner_id == user.tso_id):
        yield Item(
            str(duty), duty.get_absolute_url(), duty.source, duty.due_on, duty.due_on < today
        )
