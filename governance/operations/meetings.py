"""Meetings and calls, attendance, and proxies."""

from collections.abc import Mapping
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q

from governance.models import Attendance, Meeting, Motion, MotionState, Proxy
from governance.operations.common import lock_governance, mail_delegates
from governance.operations.voting import open_standing
from governance.queries.motions import attendance_at, invited_to
from grid.acts import Act
from grid.mistakes import take_back_of
from grid.models import Tso
from market.errors import RefusedError
from market.horizon import require_near
from web.templatetags.figures import moment


@transaction.atomic
def convene(*, kind: str, title: str, starts_at: datetime, place: str = "", act: Act) -> Meeting:
    act.require_operator()
    require_near(starts_at, act.at)
    meeting = Meeting.objects.create(kind=kind, title=title, starts_at=starts_at, place=place)
    act.record("convened meeting", meeting, starts_at=starts_at)
    _invite(meeting, "Invitation", act)
    return meeting


@transaction.atomic
def move(meeting: Meeting, *, starts_at: datetime, place: str | None = None, act: Act) -> None:
    """Its agenda and proxies go with it. With no place, it keeps its own."""
    act.require_operator()
    _take_up(meeting)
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
    before = {"starts_at": meeting.starts_at, "place": meeting.place}
    if before != (after := {"starts_at": starts_at, "place": place}):
        meeting.starts_at, meeting.place = starts_at, place
        meeting.save(update_fields=list(after))
        act.record("moved meeting", meeting, before=before, after=after)
        _invite(meeting, "Moved", act)


def _invite(meeting: Meeting, news: str, act: Act) -> None:
    mail_delegates(
        invited_to(meeting).values_list("code", flat=True),
        subject=f"{news}: {meeting}",
        body=f"{', '.join(filter(None, [moment(meeting.starts_at), meeting.place]))}. "
        "If you cannot take part, give another member your proxy.",
        path=meeting.get_absolute_url(),
        act=act,
    )


def _take_up(meeting: Meeting) -> None:
    lock_governance()
    meeting.refresh_from_db()
    if meeting.closed_at:
        raise RefusedError(f"“{meeting}” is closed, and its minutes never change.")
    if take_back_of(meeting):
        raise RefusedError(f"“{meeting}” was taken back, and does not take place.")


@transaction.atomic
def record_attendance(meeting: Meeting, present: Mapping[str, bool], *, act: Act) -> None:
    act.require_operator()
    _take_up(meeting)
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
    _take_up(meeting)
    if act.at < meeting.starts_at:
        raise RefusedError(f"“{meeting}” starts on {moment(meeting.starts_at)}.")
    if still_open := meeting.motions.filter(state=MotionState.OPEN).order_by("id"):
        raise RefusedError(f"Close the vote on {', '.join(map(str, still_open))} first.")
    meeting.notes, meeting.closed_at = notes, act.at
    meeting.save(update_fields=["notes", "closed_at"])
    act.record("closed meeting", meeting)


def _entitled(scope: Meeting | Motion, giver: Tso, act: Act) -> set[str]:
    """The TSOs that may give or hold a proxy, as long as one can be given or revoked."""
    if not (act.is_operator or (act.person.is_delegate and act.person.tso == giver)):
        raise PermissionDenied("Only a TSO's delegate, or the secretariat, handles its proxy.")
    if isinstance(scope, Motion):
        return set(open_standing(scope, act).voters)
    _take_up(scope)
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
