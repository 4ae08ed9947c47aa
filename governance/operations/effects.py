"""Checking what a motion carries, and doing it once it is adopted."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction

from governance.models import Consumption, Cost, Enactment, Member, Motion, RegulatorsAnswer, Scope
from governance.operations.common import lock_governance, mail_delegates, required
from governance.operations.members import set_member
from governance.queries.members import platform, weights_at
from governance.queries.motions import adopted_and_not_enacted, awaiting_regulators
from governance.queries.splits import Register
from governance.rules import effects
from governance.rules.authority import wrong_body
from governance.rules.effects import Accession, CostProposal, Effect, ParameterChange
from governance.rules.statement_files import SCHEME
from governance.rules.voting import Procedure
from grid.acts import Act
from grid.authorities import region_of
from grid.models import Parameter, Party, Tso
from grid.operations.dated import edit_timeline
from grid.timelines import time_text, timeline_of
from market.errors import RefusedError, refusing
from market.horizon import require_near
from market.parameters import DEFINITIONS
from market.time import Month, market_date, midnight
from market.timeline import Edit
from settlement import schemes
from settlement.models import Run, RunState
from settlement.operations.runs import lock_month
from web.templatetags.figures import day


def _published_months() -> list[Month]:
    runs = Run.objects.filter(state=RunState.PUBLISHED).exclude(scheme_code=SCHEME)
    return [Month.of(first_day) for first_day in runs.values_list("first_day", flat=True)]


def cost_of(proposal: CostProposal, title: str, region: Sequence[str]) -> Cost:
    """Unsaved."""
    return Cost(
        title=title,
        scope=Scope.REGIONAL if region else Scope.COMMON,
        kind=proposal.kind,
        purpose=proposal.purpose,
        amount_eur=proposal.amount_eur,
        incurred_on=proposal.incurred_on,
        region=list(region),
    )


def checked(effect: Effect | None, motion: Motion, act: Act) -> Effect | None:
    """In its one spelling. Raises RefusedError if it could not be done, or not by this vote."""
    if isinstance(effect, ParameterChange):
        require_near(effect.valid_from, act.at)
        return _checked_parameters(effect, motion, act)
    if effect and (motion.is_methodology or motion.procedure == Procedure.ALL_TSOS):
        raise RefusedError("Costs and accessions are for the members alone to decide (Art 14(4)).")
    if isinstance(effect, CostProposal):
        if not (known := platform()):
            raise RefusedError("Record the platform's dates first, under Members.")
        require_near(effect.incurred_on, act.at)
        effects.check_cost(effect, is_regional=bool(motion.region), approved_on=known.approved_on)
        month = Month.of(max(effect.incurred_on, market_date(act.at)))
        Register().item(cost_of(effect, motion.title, motion.region), month)
        return replace(effect, amount_eur=round(effect.amount_eur, 2))
    if effect:
        require_near(effect.joins_on, act.at)
        require_near(effect.participates_on, act.at)
        _check_accession(effect, motion)
    return effect


def check_names(change: ParameterChange) -> None:
    """Refuse a change of no parameter, of an unknown one, or of one that takes no motion."""
    if not change.values or change.values.keys() - DEFINITIONS.keys():
        names = [name for name, each in DEFINITIONS.items() if each.changed_by.needs_vote]
        raise RefusedError(f"Give a new value for one or more of: {', '.join(names)}.")
    if own := [name for name in change.values if not DEFINITIONS[name].changed_by.needs_vote]:
        raise RefusedError(
            f"{own[0]} is the settlement entity's own, and takes no motion. "
            "An operator changes it under Registry, Parameters."
        )


def _check_body(change: ParameterChange, motion: Motion, act: Act) -> None:
    remedy = (
        "Leave open who decides, and the right vote is chosen. "
        "Parameters of different bodies need a motion each."
    )
    if fault := wrong_body(change.values, motion.procedure, has_two_stages=motion.is_methodology):
        raise RefusedError(f"{fault} {remedy}")
    for name in change.values:
        authority = DEFINITIONS[name].changed_by
        if (region := region_of(authority, act.at)) is not None and region != motion.region:
            tsos = ", ".join(region) or "none is recorded"
            raise RefusedError(f"{name} is changed by {authority.value}: {tsos}. {remedy}")


def _checked_parameters(change: ParameterChange, motion: Motion, act: Act) -> ParameterChange:
    check_names(change)
    _check_body(change, motion, act)
    with refusing(ValueError):
        values = {name: DEFINITIONS[name].clean(text) for name, text in change.values.items()}
    first = effects.first_open_day(change.valid_from, _published_months())
    # The second stage cannot alter what the members approved; it will apply from a later day.
    if first != change.valid_from and not motion.first_stage_id:
        raise RefusedError(f"No change reaches a published month. Start on {day(first)} or later.")
    return replace(change, values=values)


def _check_accession(accession: Accession, motion: Motion) -> None:
    if motion.region:
        raise RefusedError("An accession concerns all members, so the whole committee decides.")
    moment, code = midnight(accession.joins_on), accession.tso
    if accession.participates_on and accession.participates_on < accession.joins_on:
        raise RefusedError("A TSO participates only once it has joined.")
    with transaction.atomic():
        _accede(accession, Act(None, motion.drafted_at))  # a rehearsal, by the real rules
        transaction.set_rollback(True)
    if not (voter := weights_at(moment).get(code)) or not voter.population:
        raise RefusedError(f"Record the share of {code} in its country's vote, and the population.")
    if not Consumption.objects.at(moment).filter(tso__code=code).exists():
        raise RefusedError(f"Record the consumption of {code}: its share of costs rests on it.")


def _accede(accession: Accession, act: Act) -> tuple[date, str]:
    tso, party = Tso.objects.get(code=accession.tso), Party.objects.get(code=accession.party)
    other = Tso.objects.get(code=accession.appointed_tso) if accession.appointed_tso else None
    if Member.objects.during(midnight(accession.joins_on), None).filter(tso=tso).exists():
        raise RefusedError(f"{tso} is a member already.")
    set_member(tso=tso, party=party, appointed=other, valid_from=accession.joins_on, act=act)
    if since := accession.participates_on:
        set_member(
            tso=tso, party=party, is_participating=True, appointed=other, valid_from=since, act=act
        )
    return accession.joins_on, f"{tso} is a member from {day(accession.joins_on)}."


def _change_parameters(change: ParameterChange, motion: Motion, act: Act) -> tuple[date, str]:
    answer = getattr(motion, "regulators_answer", None)
    earliest = max(change.valid_from, answer.decided_on) if answer else change.valid_from
    month = Month.of(effects.first_open_day(earliest, _published_months()))
    while month.start <= act.at:  # so that none is published between the check and the change
        for scheme in schemes.registered():
            if scheme.code != SCHEME:
                lock_month(scheme.code, month)
        month += 1
    first = effects.first_open_day(earliest, _published_months())
    for name, value in change.values.items():
        edit_timeline(Parameter, {"name": name}, Edit({"value": value}, midnight(first)), act=act)
    listed = ", ".join(f"{name} is {value}" for name, value in change.values.items())
    note = f"From {day(first)}, {listed}."
    if first != change.valid_from:
        why = "starts before its approval" if first == earliest else "reaches a published month"
        note += f" It was to be {day(change.valid_from)}, but no change {why}."
    for name in change.values:
        if end := timeline_of(Parameter, {"name": name}).next_change(midnight(first)):
            note += f" A change to {name} that was already recorded follows on {time_text(end)}."
    return first, note


def _add_cost(proposal: CostProposal, motion: Motion, act: Act) -> tuple[date, str]:
    cost = cost_of(proposal, motion.title, motion.region)
    cost.motion = motion
    cost.save()
    act.record("added cost", cost, motion=motion, amount_eur=cost.amount_eur)
    return cost.incurred_on, f"It is booked as the {cost.scope} cost {cost}."


def _why_void(motion: Motion) -> str:
    """Say why an adopted motion can change nothing, if that is so."""
    answer = getattr(motion, "regulators_answer", None)
    if answer and not answer.is_approved:
        return "the regulators have refused it."
    # Release 0.1.0 let any body vote on any parameter, and such a vote may still have been open.
    return wrong_body(
        motion.parameter_names, motion.procedure, has_two_stages=motion.is_methodology
    )


def waits_for_regulators(motion: Motion) -> bool:
    return awaiting_regulators().filter(pk=motion.pk).exists() and not _why_void(motion)


@transaction.atomic
def enact(motion: Motion, *, act: Act) -> None:
    """Does nothing unless the motion is finally adopted, and not yet in effect."""
    act.require_operator()
    lock_governance()
    if not (effect := motion.effect) or not adopted_and_not_enacted().filter(pk=motion.pk).exists():
        return
    motion.refresh_from_db()
    if waits_for_regulators(motion):
        raise RefusedError(f"{motion} waits for the regulators. Record their approval first.")
    if why_void := _why_void(motion):
        effective_on, note = market_date(act.at), f"It changes nothing: {why_void}"
    elif isinstance(effect, ParameterChange):
        effective_on, note = _change_parameters(effect, motion, act)
    elif isinstance(effect, CostProposal):
        effective_on, note = _add_cost(effect, motion, act)
    elif Member.objects.at(midnight(effect.joins_on)).filter(tso__code=effect.tso).exists():
        effective_on, note = effect.joins_on, f"{effect.tso} had been entered as a member already."
    else:
        effective_on, note = _accede(effect, act)
    Enactment.objects.create(
        motion=motion,
        at=act.at,
        user=act.user,
        effective_on=effective_on,
        note=note,
        is_void=bool(why_void),
    )
    act.record("enacted motion", motion, note=note)


@transaction.atomic
def record_regulators_answer(
    motion: Motion, *, reference: str, decided_on: date, is_approved: bool = True, act: Act
) -> None:
    """Record the regulators' approval, which puts the motion into effect, or their refusal."""
    act.require_operator()
    lock_governance()
    if not awaiting_regulators().filter(pk=motion.pk).exists():
        raise RefusedError(f"{motion} does not wait for the regulators.")
    motion.refresh_from_db()
    adopted_on = market_date(motion.decision.closed_at)
    if not adopted_on <= decided_on <= market_date(act.at):
        raise RefusedError(f"Give a day from {day(adopted_on)}, when it was adopted, to today.")
    answer = {
        "is_approved": is_approved,
        "reference": required(reference, "Give the reference of the regulators' decision."),
        "decided_on": decided_on,
    }
    RegulatorsAnswer.objects.create(motion=motion, **answer, at=act.at, user=act.user)
    act.record("recorded regulators' answer", motion, **answer)
    enact(motion, act=act)
    mail_delegates(
        motion.voters.values_list("tso__code", flat=True),
        subject=f"The regulators have {'approved' if is_approved else 'refused'} {motion.name}",
        body=f"Their decision is {reference}, of {day(decided_on)}. {motion.enactment.note}",
        path=motion.get_absolute_url(),
        act=act,
    )
