"""A motion's page: its ballot, its tally, and what it carries."""

from typing import Any

from django.contrib import messages
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from governance import documents
from governance.forms.motions import VOTES, BallotForm, ProxyForm
from governance.models import Decision, Meeting, Motion, MotionState
from governance.operations import meetings, voting
from governance.operations.effects import cost_of, waits_for_regulators
from governance.queries import motions as queries
from governance.queries.costs import current_split
from governance.queries.impact import reaches_fskar
from governance.queries.standing import Standing
from governance.rules import reasons
from governance.rules.effects import CostProposal
from governance.rules.voting import Vote
from governance.tables import costs, votes
from governance.views.frame import insider, state_badge, who_decides
from governance.views.motions import motion_or_404
from grid.acts import Act
from grid.models import Membership
from market.errors import RefusedError
from market.time import Month, market_date
from web.downloads import download
from web.tables import Table, page
from web.versions import seen_in


def _shares(cost: CostProposal, title: str, region: tuple[str, ...], month: Month) -> Table:
    item = current_split(cost_of(cost, title, list(region)), month).item
    return costs.shares_table(item, "What each TSO would pay")


def _effect(motion: Motion, act: Act) -> dict[str, Any]:
    context: dict[str, Any] = {"effect": votes.effect_facts(motion), "previews": []}
    if reaches_fskar(motion.parameter_names) or motion.impact_json:
        own = Membership.objects.at(act.at).filter(tso=act.person.tso)
        parties = set(own.values_list("party__code", flat=True))
        context["previews"] = [votes.impact_table(motion, parties)]
        context["problems"] = [
            f"{Month.parse(each['month']).name} could not be settled so: {each['problem']}"
            for each in motion.impact_json
            if each["problem"]
        ]
    elif isinstance(cost := motion.effect, CostProposal) and motion.state in ("draft", "open"):
        try:
            month = Month.of(market_date(act.at))
            context["previews"] = [_shares(cost, motion.title, tuple(motion.region), month)]
        except RefusedError as error:
            context["problems"] = [f"It cannot be split as things stand. {error}"]
    return context


def _tally(request: HttpRequest, standing: Standing) -> dict[str, Any]:
    is_open = standing.motion.state == MotionState.OPEN
    asked = {tso: request.GET.get(f"if-{tso}", "") for tso in standing.voters if is_open}
    supposed = {tso: Vote(vote) for tso, vote in asked.items() if vote in tuple(Vote)}
    tally = standing.supposing(supposed)
    return {
        "tally": tally,
        "gauges": votes.gauges(tally),
        "sentence": reasons.sentence(tally, is_final=False) if supposed else standing.sentence,
        "clause": reasons.remark(tally),
        "outlook": reasons.outlook(standing.tally),
        "pending": [each.tso for each in standing.tally.pending],
        "supposed": supposed,
        "what_if": [
            (tso, standing.ballots.get(tso), asked[tso])
            for tso in sorted(asked, key=lambda tso: tso in standing.ballots)
        ],
        "tables": [
            table(standing)
            for table in (votes.ballots_table, votes.history_table, votes.sources_table)
        ],
    }


def _ballot_box(standing: Standing, act: Act) -> dict[str, Any]:
    user = act.person
    own = user.tso.code if user.tso else ""
    is_recording = user.is_operator and standing.motion.meeting
    taking_part = [tso for tso in standing.voters if tso in standing.presence]
    may_give = user.is_operator or (user.is_delegate and own in standing.voters)
    return {
        "version": queries.version_of(standing.motion),
        "boxes": [(tso, standing.ballots.get(tso)) for tso in standing.spoken_for_by(user)],
        "recordable": [(tso, standing.ballots.get(tso)) for tso in taking_part if is_recording],
        "proxies": list(standing.proxies.values()),
        "proxy_form": may_give and ProxyForm(among=standing.voters, own=user.tso),
    }


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = insider(request)
    motion = motion_or_404(act, pk)
    standing, visible = Standing(motion), queries.visible_motions(act.person)
    context = _effect(motion, act) | {
        "motion": motion,
        "state": state_badge(motion),
        "who_decides": who_decides(motion),
        "votes": VOTES,
        "may_edit": motion.state == MotionState.DRAFT and queries.may_edit(motion, act.person),
        "is_open": standing.takes_ballots(act.at),
        "awaits_enactment": motion.state == MotionState.CLOSED
        and queries.awaiting_enactment().filter(pk=pk).exists(),
        "awaits_regulators": motion.state == MotionState.CLOSED
        and motion.needs_regulators
        and waits_for_regulators(motion),
        "first_stage": motion.first_stage_id and visible.filter(pk=motion.first_stage_id).first(),
        "second_stage": motion.is_first_stage and visible.filter(first_stage=motion).first(),
    }
    if motion.state == MotionState.WITHDRAWN and motion.opened_at:
        context["tables"] = [votes.history_table(standing)]
    elif motion.opened_at:
        context |= _tally(request, standing)
    if context["is_open"]:
        prefetch_related_objects([motion], "papers")  # the ballot's version and the page list them
        context |= _ballot_box(standing, act)
    return page(request, "governance/motion.html", context)


@require_POST
def cast(request: HttpRequest, pk: int) -> HttpResponse:
    act, form = insider(request), BallotForm(request.POST)
    motion = motion_or_404(act, pk)
    if not form.is_valid():
        raise RefusedError("Choose for, against or abstain.")
    ballot = voting.cast(motion, **form.cleaned_data, version=seen_in(request), act=act)
    messages.success(request, f"The ballot of {ballot.voter.tso} is “{ballot.vote}”.")
    return redirect(motion)


def give_proxy(request: HttpRequest, scope: Meeting | Motion, among: list[str]) -> HttpResponse:
    act = Act.of(request)
    if not (form := ProxyForm(request.POST, among=among, own=act.person.tso)).is_valid():
        raise RefusedError("Choose a TSO that is entitled to vote there.")
    giver = act.person.tso or form.cleaned_data["giver"]
    proxy = meetings.give_proxy(scope, giver=giver, holder=form.cleaned_data["holder"], act=act)
    messages.success(request, f"{proxy.holder} holds the proxy of {proxy.giver}.")
    return redirect(scope)


@require_POST
def motion_proxy(request: HttpRequest, pk: int) -> HttpResponse:
    motion = motion_or_404(insider(request), pk)
    return give_proxy(request, motion, list(Standing(motion).voters))


@require_POST
def revoke_proxy(request: HttpRequest, pk: int) -> HttpResponse:
    act = insider(request)
    proxy = get_object_or_404(queries.visible_proxies(act.person), pk=pk)
    meetings.revoke_proxy(proxy, act=act)
    messages.success(
        request, "Revoked. A ballot that the proxy has cast stands until it is changed."
    )
    return redirect(proxy.scope)


def record_response(motion: Motion, act: Act) -> HttpResponse:
    content = documents.record_pdf(get_object_or_404(Decision, motion=motion), act=act)
    return download(f"record-{motion}.pdf", content, inline=True)


def record(request: HttpRequest, pk: int) -> HttpResponse:
    act = insider(request)
    return record_response(motion_or_404(act, pk), act)
