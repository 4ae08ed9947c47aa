"""Meetings and calls, attendance, and proxies."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q

from governance.models import Attendance, Meeting, Motion, MotionState, Proxy
from governance.models.meetings import USUAL_MINUTES
from governance.operations.agenda import add_item
from governance.operations.common import mail_delegates, take_up_meeting
from governance.operations.duties import schedule_action
from governance.operations.inviting import send_invitation
from governance.operations.voting import open_standing
from governance.queries.motions import attendance_at, invited_to
from grid.acts import Act
from grid.models import Tso
from market.errors import RefusedError
from market.horizon import require_near
from web.templatetags.figures import moment


@transaction.atomic
def convene(
    *,
    kind: str,
    title: str,
    starts_at: datetime,
    place: str = "",
    duration_minutes: int | None = None,
    items: Sequence[str] = (),
    act: Act,
) -> Meeting:
    """Call a meeting and invite the delegates. `items` are the titles of information items."""
    act.require_operator()
    require_near(starts_at, act.at)
    meeting = Meeting.objects.create(
        kind=kind,
        title=title,
        starts_at=starts_at,
        place=place,
        duration_minutes=duration_minutes or USUAL_MINUTES,
    )
    act.record("convened meeting", meeting, starts_at=starts_at)
    for each in items:
        add_item(meeting, title=each, act=act)
    send_invitation(meeting, news="Invitation", act=act)
    return meeting


@transaction.atomic
def move(
    meeting: Meeting,
    *,
    starts_at: datetime,
    place: str | None = None,
    duration_minutes: int | None = None,
    act: Act,
) -> None:
    """Its agenda and proxies go with it. With no place or duration, it keeps its own."""
    act.require_operator()
    take_up_meeting(meeting)
    if any(attendance_at(meeting).values()) or meeting.motions.filter(state=MotionState.CLOSED):
        raise RefusedError(f"“{meeting}” has taken place: it has attendance or a decision.")
    if starts_at != meeting.starts_at and starts_at <= act.at:
        raise RefusedError(f"{moment(starts_at)} has passed. Give a later time.")
    require_near(starts_at, act.at)
    live = meeting.motions.exclude(state=MotionState.WITHDRAWN)
    if early := live.filter(closes_at__lte=starts_at).order_by("id"):
        names = ", ".join(map(str, early))
        raise RefusedError(f"The vote on {names} would close before the meeting starts.")
    place = meeting.place if place is None else place
    minutes = duration_minutes or meeting.duration_minutes
    after = {"starts_at": starts_at, "place": place, "duration_minutes": minutes}
    if (before := {name: getattr(meeting, name) for name in after}) != after:
        meeting.starts_at, meeting.place, meeting.duration_minutes = starts_at, place, minutes
        meeting.save(update_fields=list(after))
        act.record("moved meeting", meeting, before=before, after=after)
        send_invitation(meeting, news="Moved", act=act)


@transaction.atomic
def record_attendance(meeting: Meeting, present: Mapping[str, bool], *, act: Act) -> None:
    act.require_operator()
    take_up_meeting(meeting)
    invited, known = invited_to(meeting).in_bulk(field_name="code"), attendance_at(meeting)
    if strangers := sorted(set(present) - set(invited)):
        raise RefusedError(f"{', '.join(strangers)} is not entitled to take part in “{meeting}”.")
    if changes := {tso: is_so for tso, is_so in present.items() if known.get(tso, False) != is_so}:
        Attendance.objects.bulk_create(
            Attendance(
                meeting=meeting, tso=invited[tso], is_present=is_so, at=act.at, user=act.user
            )
            for tso, is_so in changes.items()
        )
        act.record("recorded attendance", meeting, present=changes)


@transaction.atomic
def close_meeting(meeting: Meeting, *, notes: str = "", act: Act) -> None:
    act.require_operator()
    take_up_meeting(meeting)
    if act.at < meeting.starts_at:
        raise RefusedError(f"“{meeting}” starts on {moment(meeting.starts_at)}.")
    if still_open := meeting.motions.filter(state=MotionState.OPEN).order_by("id"):
        raise RefusedError(f"Close the vote on {', '.join(map(str, still_open))} first.")
    meeting.notes, meeting.closed_at = notes, act.at
    meeting.save(update_fields=["notes", "closed_at"])
    act.record("closed meeting", meeting)
    for action in meeting.actions.select_related("owner"):
        schedule_action(action, act=act)


def _entitled(scope: Meeting | Motion, giver: Tso, act: Act) -> set[str]:
    """The TSOs that may give or hold a proxy, as long as one can be given or revoked."""
    if not (act.is_operator or (act.person.is_delegate and act.person.tso == giver)):
        raise PermissionDenied("Only a TSO's delegate, or the secretariat, handles its proxy.")
    if isinstance(scope, Motion):
        return set(open_standing(scope, act).voters)
    take_up_meeting(scope)
    return set(invited_to(scope).values_list("code", flat=True))


@transaction.atomic
def give_proxy(scope: Meeting | Motion, *, giver: Tso, holder: Tso, act: Act) -> Proxy:
    entitled = _entitled(scope, giver, act)
    if giver == holder:
        raise RefusedError("A proxy is another TSO.")
    if strangers := sorted({giver.code, holder.code} - entitled):
        raise RefusedError(f"{', '.join(strangers)} is not entitled to vote there.")
    if isinstance(scope, Motion):
        proxy = Proxy(motion=scope)
        overlapping = Q(motion=scope) | Q(meeting=scope.meeting, motion=None)
    else:
        proxy = Proxy(meeting=scope)
        overlapping = Q(meeting=scope) | Q(motion__meeting=scope, motion__state=MotionState.OPEN)
    for other in Proxy.objects.filter(overlapping, revoked_at=None):
        _check_beside(other, scope, giver, holder)
    proxy.giver, proxy.holder, proxy.given_at, proxy.given_by = giver, holder, act.at, act.user
    proxy.save()
    _announce(proxy, "gave", act)
    return proxy


def _check_beside(other: Proxy, scope: Meeting | Motion, giver: Tso, holder: Tso) -> None:
    if other.giver == giver and other.scope == scope:
        raise RefusedError(f"{giver} has given its proxy to {other.holder}. Revoke that first.")
    if other.giver == holder:
        raise RefusedError(
            f"{holder} is absent itself: it has given its own proxy to {other.holder}. "
            "A proxy takes part itself (Art 14(6))."
        )
    if other.holder == giver:
        raise RefusedError(
            f"{giver} holds the proxy of {other.giver}, and would be absent itself. "
            f"{other.giver} must revoke that first."
        )


@transaction.atomic
def revoke_proxy(proxy: Proxy, *, act: Act) -> None:
    """A ballot that was cast under it stands until the TSO changes it."""
    _entitled(proxy.scope, proxy.giver, act)
    if Proxy.objects.filter(pk=proxy.pk, revoked_at=None).update(revoked_at=act.at):
        _announce(proxy, "revoked", act)


def _announce(proxy: Proxy, verb: str, act: Act) -> None:
    act.record(f"{verb} proxy", proxy, scope=proxy.scope)
    mail_delegates(
        [proxy.giver.code, proxy.holder.code],
        subject=f"{proxy.giver} {verb} its proxy to {proxy.holder}",
        body=f"It concerns “{proxy.scope.title}”.",
        path=proxy.scope.get_absolute_url(),
        act=act,
    )
