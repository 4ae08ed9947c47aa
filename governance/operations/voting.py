"""Ballots, reminders, and the close."""

from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction

from governance.models import Ballot, Decision, Motion, MotionState, Proxy, Withdrawal
from governance.operations import drafting
from governance.operations.common import lock_governance, mail_delegates, required
from governance.operations.effects import enact, waits_for_regulators
from governance.queries.motions import version_of
from governance.queries.standing import Standing
from governance.rules import reasons
from governance.rules.voting import Vote, percent
from governance.signals import motion_changed
from grid.acts import Act
from grid.attempts import attempt_with_pauses
from invoicing.queries.restores import is_in_lost_time
from market.errors import RefusedError
from web.templatetags.figures import moment

REMINDER = timedelta(days=2)


def open_standing(motion: Motion, act: Act) -> Standing:
    """Whoever gets the lock after the close is refused; whoever got it before is counted."""
    lock_governance()
    motion.refresh_from_db()
    if (standing := Standing(motion)).takes_ballots(act.at):
        return standing
    if motion.state == MotionState.WITHDRAWN:
        raise RefusedError(f"{motion} is withdrawn. Nothing was changed.")
    if not motion.opened_at:
        raise RefusedError(f"The vote on {motion} is not open.")
    closed_at = (
        motion.decision.closed_at if motion.state == MotionState.CLOSED else motion.closes_at
    )
    raise RefusedError(f"The vote on {motion} closed on {moment(closed_at)}. Nothing was changed.")


@transaction.atomic
def cast(
    motion: Motion,
    *,
    vote: Vote,
    tso: str = "",
    replaces: int | None = None,
    version: str = "",
    act: Act,
) -> Ballot:
    """For the delegate's own TSO, unless `tso` names another. A change names the ballot before."""
    person = act.person
    if not (person.is_delegate or person.is_operator):
        raise PermissionDenied("Only a delegate votes.")
    standing = open_standing(motion, act)
    version_of(motion).require_seen(version)
    if not (tso := tso or (person.tso.code if person.tso else "")):
        raise RefusedError("Say whose ballot you record.")
    if tso not in standing.voters:
        raise RefusedError(f"{tso} is not entitled to vote on {motion}.")
    proxy = _authority(standing, tso, act)
    if (last := standing.ballots.get(tso)) and last.pk != replaces:
        raise RefusedError(
            f"That would be a second ballot: {tso} voted “{last.vote}” on {moment(last.at)}. "
            f"To change that, replace ballot {last.pk}."
        )
    ballot = Ballot.objects.create(
        voter=standing.voters[tso],
        vote=vote,
        replaces=last,
        proxy=proxy,
        is_recorded=person.is_operator,
        at=act.at,
        user=person,
    )
    action = "changed ballot" if last else "cast ballot"
    act.record(action, motion, tso=tso, vote=vote, manner=ballot.manner)
    if proxy or ballot.is_recorded:
        mail_delegates(
            [tso],
            subject=f"A ballot was cast for {tso} on {motion.name}",
            body=f"It is “{vote}”, {ballot.manner}. You can change it until the vote closes.",
            path=motion.get_absolute_url(),
            act=act,
        )
    return ballot


def _authority(standing: Standing, tso: str, act: Act) -> Proxy | None:
    """The proxy under which this person casts the TSO's ballot, if it takes one."""
    own, proxy = act.person.tso, standing.proxies.get(tso)
    if own and own.code == tso:
        return None
    if not own:
        if not standing.motion.meeting:
            raise RefusedError("The secretariat records ballots only at a meeting or on a call.")
        if tso in standing.in_person:
            return None
        if not proxy:
            raise RefusedError(f"{tso} is neither present nor represented. Record its attendance.")
    elif not proxy or proxy.holder != own:
        raise RefusedError(f"{own} holds no proxy of {tso}, and so is not entitled to vote for it.")
    holder = proxy.holder.code
    if holder not in standing.voters:
        raise RefusedError(f"The proxy {holder} is not entitled to vote on {standing.motion}.")
    if holder not in standing.in_person:
        raise RefusedError(
            f"The proxy {holder} is absent itself (Art 14(6)). It must first cast its own ballot, "
            "or be recorded as present."
        )
    if standing.has_own_ballot(tso):
        raise RefusedError(f"That would be a second ballot: {tso} has voted itself.")
    return proxy


@transaction.atomic
def call_off(motion: Motion, *, reason: str, act: Act) -> None:
    """Only while it takes ballots: a result, once it is there, cannot be suppressed."""
    act.require_operator()
    standing = open_standing(motion, act)
    reason = required(reason, "Say why the vote is called off.")
    Withdrawal.objects.create(motion=motion, at=act.at, user=act.user, reason=reason)
    motion.state = MotionState.WITHDRAWN
    motion.save(update_fields=["state"])
    act.record("called off vote", motion, reason=reason, ballots=len(standing.ballots))
    mail_delegates(
        standing.voters,
        subject=f"The vote on {motion.name} is called off",
        body=f"Nothing is decided, and no ballot counts. The reason:\n\n{reason}",
        path=motion.get_absolute_url(),
        act=act,
    )
    motion_changed.send(Motion, motion=motion, act=act)


@transaction.atomic
def close(motion: Motion, *, act: Act) -> Decision:
    """Count the vote for good, and do what an adopted motion carries."""
    act.require_operator()
    lock_governance()
    motion.refresh_from_db()
    if motion.state == MotionState.CLOSED:
        return motion.decision
    _check_closing(motion, act)
    standing = Standing(motion)
    tally, (outcome, basis) = standing.tally, standing.tally.result
    # A ballot that won the race for the lock may bear a later time than this act.
    last_at = max([act.at, *(each.at for each in standing.history)])
    decision = Decision.objects.create(
        motion=motion,
        closed_at=min(last_at, motion.closes_at or last_at),
        outcome=outcome,
        basis=basis,
        countries_pct=percent(tally.countries),
        population_pct=percent(tally.population),
        sentence=reasons.sentence(tally, is_final=True),
        presence=standing.presence,
        edition=tally.edition,
    )
    motion.state = MotionState.CLOSED
    motion.save(update_fields=["state"])
    act.record("closed motion", motion, outcome=outcome, basis=basis)
    motion_changed.send(Motion, motion=motion, act=act)
    if tally.passes:
        _follow_up(motion, act)
    mail_delegates(
        standing.voters,
        subject=f"{decision.get_outcome_display()}: {motion.name}",
        body=decision.sentence + " It now waits for the regulators." * waits_for_regulators(motion),
        path=motion.get_absolute_url(),
        act=act,
    )
    return decision


def _check_closing(motion: Motion, act: Act) -> None:
    if motion.state != MotionState.OPEN:
        raise RefusedError(f"The vote on {motion} is not open.")
    if motion.closes_at and act.at < motion.closes_at:
        raise RefusedError(
            f"Ballots may be cast and changed until {moment(motion.closes_at)}. "
            "The vote closes by itself then."
        )
    if motion.meeting and act.at < motion.meeting.starts_at:
        raise RefusedError(f"“{motion.meeting}” starts on {moment(motion.meeting.starts_at)}.")


def _follow_up(motion: Motion, act: Act) -> None:
    if motion.is_first_stage:
        drafting.draft_second_stage(motion, act=act)
        return
    if waits_for_regulators(motion):
        return
    try:
        enact(motion, act=act)
    except RefusedError as error:  # the decision stands, and the secretariat's first page says so
        act.record("could not enact motion", motion, reason=str(error))


def close_due(*, act: Act) -> None:
    due = Motion.objects.filter(state=MotionState.OPEN, closes_at__lte=act.at)
    for motion in due.order_by("closes_at", "id"):
        if motion.closes_at and is_in_lost_time(motion.closes_at):
            continue  # its result may be known already, and rest on ballots that are lost
        with attempt_with_pauses(f"closing motion {motion.pk}", act.at) as this:
            if this.may_start:
                close(motion, act=act)


@transaction.atomic
def send_reminders(*, act: Act) -> None:
    """Once to each TSO that has yet to vote, and to its proxy: two days ahead, or at half time."""
    for motion in Motion.objects.filter(state=MotionState.OPEN).select_related("meeting"):
        end, standing = (
            motion.closes_at or (motion.meeting and motion.meeting.starts_at),
            Standing(motion),
        )
        if not (end and motion.opened_at):
            continue
        if end - min(REMINDER, (end - motion.opened_at) / 2) <= act.at < end:
            for tso in (each.tso for each in standing.tally.pending):
                proxy = standing.proxies.get(tso)
                mail_delegates(
                    [tso, *([proxy.holder.code] if proxy else [])],
                    subject=f"Reminder: {tso} has yet to vote on {motion.name}",
                    body=drafting.until(motion),
                    path=motion.get_absolute_url(),
                    key=f"remind {tso} of {motion}",
                    act=act,
                )
