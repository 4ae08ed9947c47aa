"""How a vote stands: who takes part, who holds whose proxy, and which ballots count."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet

from governance.declaration import DECLARATION
from governance.models import Ballot, Motion, MotionState, Proxy, Voter
from governance.queries.motions import attendance_at
from governance.rules import reasons
from governance.rules.voting import Procedure, Tally, Vote
from grid.compiled import compiled
from grid.models import User
from market.errors import RefusedError

PRESENT = "present"


@compiled
def _voters(motion_id: Any) -> QuerySet[Voter]:
    return Voter.objects.filter(motion=motion_id).select_related("tso")


@compiled
def _ballots(motion_id: Any) -> QuerySet[Ballot]:
    ballots = Ballot.objects.filter(voter__motion=motion_id)
    return ballots.select_related("voter__tso", "proxy__holder", "user")


@compiled
def _proxies(motion_id: Any, meeting_id: Any, end: Any) -> QuerySet[Proxy]:
    scope = Q(motion=motion_id) | Q(meeting=meeting_id, motion=None)
    live = (Q(revoked_at=None) | Q(revoked_at__gte=end)) & Q(given_at__lt=end)
    return Proxy.objects.filter(scope, live).select_related("giver", "holder")


class Standing:
    """Everything is by the code of a TSO."""

    def __init__(self, motion: Motion) -> None:
        self.motion = motion

    @cached_property
    def voters(self) -> dict[str, Voter]:
        return {each.tso.code: each for each in _voters(self.motion.pk)}

    @cached_property
    def history(self) -> list[Ballot]:
        return _ballots(self.motion.pk)

    @cached_property
    def ballots(self) -> dict[str, Ballot]:
        return {each.voter.tso.code: each for each in self.history}

    @cached_property
    def proxies(self) -> dict[str, Proxy]:
        """By giver, as at the close. One for the motion goes before one for its meeting."""
        motion, end = self.motion, self.motion.closes_at
        found = _proxies(motion.pk, motion.meeting_id, end or "infinity")
        return {
            each.giver.code: each
            for each in sorted(found, key=lambda each: bool(each.motion_id))
            if each.giver.code in self.voters
        }

    @cached_property
    def in_person(self) -> set[str]:
        """Those who take part themselves: they have cast a ballot, or are at the meeting."""
        meeting = self.motion.meeting
        attendance = attendance_at(meeting, self.motion.closes_at) if meeting else {}
        cast = {each.voter.tso.code for each in self.history if not each.proxy_id}
        return cast | {tso for tso in self.voters if attendance.get(tso)}

    @cached_property
    def presence(self) -> dict[str, str]:
        """How each TSO that counts towards the quorum takes part (Art 14(6))."""
        if self.motion.state == MotionState.CLOSED:
            return dict(self.motion.decision.presence)
        # With no meeting to sit in, a proxy represents a TSO only by voting for it.
        holders = {
            tso: each.holder.code for tso, each in self.proxies.items() if self.motion.meeting
        }
        holders = {tso: holder for tso, holder in holders.items() if holder in self.in_person}
        holders |= {tso: e.proxy.holder.code for tso, e in self.ballots.items() if e.proxy}
        represented = {tso: f"represented by {holder}" for tso, holder in holders.items()}
        return represented | dict.fromkeys(self.in_person, PRESENT)

    @cached_property
    def tally(self) -> Tally:
        is_closed = self.motion.state == MotionState.CLOSED
        return Tally(
            Procedure(self.motion.procedure),
            [each.weight for each in self.voters.values()],
            {tso: Vote(each.vote) for tso, each in self.ballots.items()},
            set(self.presence),
            self.motion.decision.edition if is_closed else DECLARATION.newest_edition,
            self.motion.applies_clause,
            self.motion.states_without_tso,
        )

    @property
    def sentence(self) -> str:
        if self.motion.state == MotionState.CLOSED:
            return self.motion.decision.sentence
        return reasons.sentence(self.tally, is_final=False)

    def supposing(self, votes: Mapping[str, Vote]) -> Tally:
        if strangers := sorted(set(votes) - set(self.voters)):
            raise RefusedError(f"{', '.join(strangers)} is not entitled to vote on {self.motion}.")
        return self.tally.supposing(votes)

    def takes_ballots(self, now: datetime) -> bool:
        end = self.motion.closes_at
        return self.motion.state == MotionState.OPEN and (end is None or now < end)

    def spoken_for_by(self, user: User) -> list[str]:
        """A delegate's own TSO, and those whose proxy it holds, unless they have voted."""
        if not (user.is_delegate and user.tso and user.tso.code in self.voters):
            return []
        givers = [tso for tso, each in self.proxies.items() if each.holder == user.tso]
        return [user.tso.code, *(tso for tso in givers if not self.has_own_ballot(tso))]

    def has_own_ballot(self, tso: str) -> bool:
        return tso in self.ballots and not self.ballots[tso].proxy_id


def standing_of(motion_id: int) -> Standing:
    return Standing(Motion.objects.select_related("meeting", "decision").get(pk=motion_id))
