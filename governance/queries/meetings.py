"""A meeting's agenda, and who took part in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import QuerySet

from governance.models import (
    Action,
    Ballot,
    InformationItem,
    ItemPaper,
    Meeting,
    Motion,
    MotionState,
    Paper,
)
from governance.queries.members import has_membership
from governance.queries.motions import invited_to
from governance.queries.standing import PRESENT, Standing
from grid.models import Tso, User

REPRESENTED, ABSENT = "represented", "absent"
_PUT_TO_THE_VOTE = (MotionState.OPEN, MotionState.CLOSED)


def sees_members_business(user: User) -> bool:
    """Say whether the user reads information items and actions. A guest comes only to vote."""
    return user.sees_everything or (user.is_delegate and has_membership(user))


def visible_items(meeting: Meeting, user: User) -> QuerySet[InformationItem]:
    items = meeting.items.prefetch_related("papers")
    return items if sees_members_business(user) else items.none()


def visible_papers(meeting: Meeting, user: User) -> QuerySet[ItemPaper]:
    return ItemPaper.objects.filter(item__in=visible_items(meeting, user))


def visible_actions(meeting: Meeting, user: User) -> QuerySet[Action]:
    """Actions are part of the minutes, which are the secretariat's draft until the close."""
    actions = meeting.actions.select_related("owner", "duty")
    may_read = sees_members_business(user) if meeting.closed_at else user.sees_everything
    return actions if may_read else actions.none()


def agenda_text(meeting: Meeting, *, guest: Tso | None = None) -> str:
    """Write the agenda for the members, or for a guest. A draft motion is not on it yet."""
    motions = meeting.motions.filter(state__in=_PUT_TO_THE_VOTE).order_by("id")
    motions = motions.filter(voters__tso=guest) if guest else motions
    items = [] if guest else meeting.items.prefetch_related("papers")
    points: list[tuple[str, Iterable[ItemPaper | Paper]]] = [
        *((f"{each.title} (for information)", each.papers.all()) for each in items),
        *(
            (f"{each.name} (for decision)", each.papers.all())
            for each in motions.prefetch_related("papers")
        ),
    ]
    lines = []
    for number, (title, papers) in enumerate(points, 1):
        lines += [f"{number}. {title}", *(f"   Paper: {each.name}" for each in papers)]
    return "\n".join(["Agenda", *lines]) if lines else "The agenda follows."


def has_unsent_agenda(meeting: Meeting) -> bool:
    last = meeting.invitations.last()
    return last is None or last.agenda != agenda_text(meeting)


@dataclass(frozen=True)
class Participation:
    """How a TSO took part in a meeting."""

    tso: Tso
    state: str  # present, represented or absent
    detail: str
    proxy_holder: str  # of its proxy for the whole meeting
    counted_in: Sequence[Motion]  # the votes whose tally has it as present or represented


def _presence_by_vote(meeting: Meeting) -> dict[Motion, dict[str, str]]:
    motions = sorted(meeting.motions.all(), key=lambda each: each.pk)
    return {each: Standing(each).presence for each in motions if each.state in _PUT_TO_THE_VOTE}


def _on_the_roll(meeting: Meeting) -> set[str]:
    latest = {each.tso.code: each.is_present for each in meeting.attendances.all()}
    return {tso for tso, is_present in latest.items() if is_present}


def present_at(meeting: Meeting) -> set[str]:
    """Return the TSOs that are on the roll, or that a tally of the meeting counts as present."""
    votes = _presence_by_vote(meeting).values()
    return _on_the_roll(meeting) | {
        t for vote in votes for t, how in vote.items() if how == PRESENT
    }


def participation_in(meeting: Meeting) -> list[Participation]:
    """List who took part. It reads the tallies, so that it cannot disagree with them."""
    meeting = with_participation(Meeting.objects.all()).get(pk=meeting.pk)
    roll, present, votes = _on_the_roll(meeting), present_at(meeting), _presence_by_vote(meeting)
    holders = dict(
        meeting.proxies.filter(revoked_at=None).values_list("giver__code", "holder__code")
    )
    rows = Ballot.objects.filter(voter__motion__in=list(votes), proxy=None, is_recorded=False)
    have_voted = set(rows.values_list("voter__tso__code", flat=True))
    found = []
    for tso in invited_to(meeting):
        ways = {motion: vote[tso.code] for motion, vote in votes.items() if tso.code in vote}
        holder = holders.get(tso.code, "")
        if tso.code in roll:
            state, detail = PRESENT, ""
        elif tso.code in present:
            state, detail = PRESENT, "by its ballot" if tso.code in have_voted else "for a part"
        elif ways:
            by = sorted({way.removeprefix(f"{REPRESENTED} by ") for way in ways.values()})
            state, detail = REPRESENTED, f"by {', '.join(by)}"
        else:
            state, detail = (REPRESENTED, f"by {holder}") if holder in roll else (ABSENT, "")
        found.append(Participation(tso, state, detail, holder, list(ways)))
    return found


def with_participation(meetings: QuerySet[Meeting]) -> QuerySet[Meeting]:
    """Load what `present_at` reads of closed votes and of the roll."""
    return meetings.prefetch_related("attendances__tso", "motions__decision")
