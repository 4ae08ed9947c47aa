"""The motions, the register of decisions, and drafting."""

from collections.abc import Callable
from functools import partial

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from governance.forms.motions import EFFECT_FORMS, MotionForm, ScheduleForm
from governance.forms.records import CallOffForm, RegulatorsAnswerForm
from governance.models import Decision, Motion, MotionState
from governance.models.parts import choices_of
from governance.operations import drafting, effects, voting
from governance.queries import motions as queries
from governance.queries.members import is_members_delegate
from governance.queries.standing import Standing
from governance.rules.voting import Outcome
from governance.views.frame import (
    form_page,
    insider,
    motion_link,
    state_badge,
    tab_page,
    who_decides,
)
from grid.acts import Act
from market.time import YEARS, market_date
from web.downloads import download_upload
from web.forms import ask_first, refusals_shown_on
from web.paths import path_to
from web.tables import Badge, Column, Link, Table, paged
from web.versions import seen_in

_CARRIES = {
    "": "A decision",
    "parameters": "Parameters",
    "cost": "A cost",
    "accession": "An accession",
}
_UNDECIDED = (MotionState.DRAFT, MotionState.WITHDRAWN)
_LATEST_MINUTES = 6
_STEPS: dict[str, tuple[Callable[..., object], str]] = {
    "open": (drafting.open_vote, "The vote is open, and the delegates get an e-mail."),
    "withdraw": (drafting.withdraw, "Withdrawn."),
    "close": (voting.close, "The vote is closed."),
    "enact": (effects.enact, "It is in effect."),
}
# The steps that ask first, each with its button and its consequences.
_WARNINGS = {
    "open": (
        "Open the vote",
        ["Its text, its electorate and their weights are frozen.", "The delegates get an e-mail."],
    ),
    "close": (
        "Close the vote",
        ["No more ballots are taken. The result is final, and an adopted motion takes effect."],
    ),
}


def motion_or_404(act: Act, pk: int) -> Motion:
    return get_object_or_404(queries.visible_motions(act.person), pk=pk)


def _may_draft(act: Act) -> bool:
    return act.is_operator or is_members_delegate(act.person, act.at)


def _open_row(motion: Motion, act: Act) -> list[object]:
    standing, own = Standing(motion), act.person.tso.code if act.person.tso else ""
    ballot, tally = standing.ballots.get(own), standing.tally
    mine = Badge(ballot.vote.capitalize()) if ballot else Badge("Yet to vote", "warn")
    return [
        motion_link(motion),
        Link(motion.title, motion.get_absolute_url()),
        who_decides(motion),
        motion.closes_at or motion.forum,
        f"{len(standing.ballots)} of {len(standing.voters)}",
        Badge("Would pass", "good") if tally.passes else Badge("Would fail", "bad"),
        *([mine if own in standing.voters else "not entitled"] if own else []),
    ]


def listing(request: HttpRequest) -> HttpResponse:
    act = insider(request)
    found = queries.visible_motions(act.person).select_related("meeting", "proposer")
    titles = ["Motion", "Title", "Who decides", "Closes", "Voted", "As it stands"]
    drafts = [
        [motion_link(e), e.title, who_decides(e), str(e.proposer or "Secretariat"), state_badge(e)]
        for e in found.filter(state__in=_UNDECIDED).order_by("state", "-id")
    ]
    tables = [
        Table(
            "open-motions",
            list(map(Column, titles + ["Your ballot"] * act.person.is_delegate)),
            [_open_row(each, act) for each in found.filter(state=MotionState.OPEN)],
            "Open for voting",
            "No vote is open. Delegates get an e-mail when one is. Past ones are under Decisions.",
        ),
        Table(
            "drafts",
            list(map(Column, (*titles[:3], "Proposed by", "State"))),
            drafts,
            "Drafts, and withdrawn motions",
            "None. The secretariat or a member's delegate can draft a motion.",
        ),
    ]
    actions = [("Draft a motion", reverse("motion-new"))] if _may_draft(act) else []
    return tab_page(request, "motions", {"tables": tables, "actions": actions})


class SearchForm(forms.Form):
    q = forms.CharField(label="Words", required=False, max_length=200)
    outcome = forms.ChoiceField(choices=[("", "Any"), *choices_of(Outcome)], required=False)
    year = forms.IntegerField(required=False, min_value=YEARS[0], max_value=YEARS[-1])


def register(request: HttpRequest) -> HttpResponse:
    user, form = insider(request).person, SearchForm(request.GET)
    form.is_valid()
    words, outcome, year = (form.cleaned_data.get(name) or "" for name in form.fields)
    motions = queries.search_motions(queries.visible_motions(user), words)
    decisions = Decision.objects.filter(motion__in=motions).select_related("motion")
    decisions = decisions.defer("presence", "motion__impact_json")
    minutes = queries.search_minutes(user, words)
    if outcome:
        decisions = decisions.filter(outcome=outcome)
        minutes = minutes.filter(pk__in=decisions.values("motion__meeting"))
    if year:
        decisions, minutes = (
            decisions.filter(closed_at__year=year),
            minutes.filter(starts_at__year=year),
        )
    shown = paged(request, decisions, 25)
    is_complete = words or outcome or year or "download" in request.GET
    empty = "Nothing is found. Try fewer words; a vote shows here once it has closed."
    titles = ("Motion", "Title", "Who decides", "Closed", "Outcome")
    columns = [
        *map(Column, titles),
        Column("Countries", "%"),
        Column("Population", "%"),
        Column("Record"),
    ]
    rows = [
        [e.title, e.starts_at, Link("PDF", path_to("meeting-minutes", e.pk))]
        for e in (minutes if is_complete else minutes[:_LATEST_MINUTES])
    ]
    tables = [
        Table("decisions", columns, list(map(_decision_row, shown)), "Votes", empty, page=shown),
        Table(
            "minutes",
            list(map(Column, ("Meeting", "Held", "Minutes"))),
            rows,
            "Minutes" if is_complete else "The latest minutes",
            "None is found.",
        ),
    ]
    return tab_page(request, "decisions", {"tables": tables, "search": form})


def _decision_row(decision: Decision) -> list[object]:
    motion = decision.motion
    return [
        motion_link(motion),
        motion.title,
        who_decides(motion),
        market_date(decision.closed_at),
        state_badge(motion),
        decision.countries_pct,
        decision.population_pct,
        Link("PDF", path_to("motion-record", motion.pk)),
    ]


def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    act = insider(request)
    motion = None if pk is None else motion_or_404(act, pk)
    if not (queries.may_edit(motion, act.person) if motion else _may_draft(act)):
        raise PermissionDenied("Only the secretariat or a member's delegate drafts a motion.")
    if (kind := motion.effect_kind if motion else request.GET.get("carries", "")) not in _CARRIES:
        raise Http404
    data = request.POST or None
    known = vars(motion) | {"meeting": motion.meeting_id} if motion else request.GET.dict()
    schedule = ScheduleForm(data, request.FILES or None, initial=known)
    main = MotionForm(data, now=act.at, has_parameters=kind == "parameters", initial=known)
    carried = EFFECT_FORMS[kind](data, now=act.at, motion=motion)
    is_worded = not (motion and motion.first_stage_id)
    shown = [main, carried, schedule] if is_worded else [schedule]
    if all([form.is_valid() for form in shown]):  # noqa: C419 - each form must find its errors
        with refusals_shown_on(shown[0]):
            if not motion:
                wording = main.wording(carried.effect())
                return redirect(drafting.draft(wording, **schedule.cleaned_data, act=act))
            revised = main.wording(carried.effect()) if is_worded else None
            drafting.revise(
                motion, revised, **schedule.cleaned_data, version=seen_in(request), act=act
            )
            return redirect(motion)
    context: dict[str, object] = {
        "motion": motion,
        "kind": kind,
        "kinds": _CARRIES,
        "schedule": schedule,
    }
    if motion:  # read anew, since a refused change may have left its values on the object
        context["version"] = queries.version_of(motion_or_404(act, motion.pk))
    worded = {"main": main, "carried": carried} if is_worded else {}
    return render(request, "governance/motion_form.html", context | worded)


def _ask(request: HttpRequest, motion: Motion, name: str, act: Act) -> HttpResponse:
    if name not in _WARNINGS:
        return HttpResponseNotAllowed(["POST"])
    act.require_operator()
    button, lines = _WARNINGS[name]
    if name == "close" and motion.state == MotionState.OPEN:
        lines = [Standing(motion).sentence, *lines]
    version = queries.version_of(motion)
    if name == "open":
        lines = [*lines, *(f"{label}: {text}" for label, text in version.facts.items() if text)]
    title, back = f"{button} on {motion.name}?", motion.get_absolute_url()
    return ask_first(request, title, lines, back=back, button=button, version=version)


def step(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    act = insider(request)
    motion = motion_or_404(act, pk)
    if name not in _STEPS:
        raise Http404
    if request.method != "POST":
        return _ask(request, motion, name, act)
    operation, done = _STEPS[name]
    seen = {"version": seen_in(request)} if name == "open" else {}
    operation(motion, **seen, act=act)
    messages.success(request, done)
    return redirect(motion)


def call_off(request: HttpRequest, pk: int) -> HttpResponse:
    act = insider(request)
    motion = motion_or_404(act, pk)
    act.require_operator()
    return form_page(
        request,
        CallOffForm(request.POST or None),
        partial(voting.call_off, motion),
        back=motion.get_absolute_url(),
        back_title=motion.name,
        title=f"Call off the vote on {motion}",
        lead="Nothing is decided, and it cannot be opened again. Its ballots stay on record.",
        button="Call off the vote",
    )


def regulators(request: HttpRequest, pk: int) -> HttpResponse:
    act = insider(request)
    motion = motion_or_404(act, pk)
    act.require_operator()
    return form_page(
        request,
        RegulatorsAnswerForm(request.POST or None),
        partial(effects.record_regulators_answer, motion),
        back=motion.get_absolute_url(),
        back_title=motion.name,
        title=f"Record the regulators' answer to {motion}",
        lead="An approval sets the parameters: from the motion's day, but not before the approval "
        "or in a published month. After a refusal nothing changes. This cannot be undone.",
        button="Record the answer",
    )


def paper(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """A POST takes it from a draft."""
    act = insider(request)
    found = get_object_or_404(motion_or_404(act, pk).papers, pk=number)
    if request.method != "POST" and "remove" in request.GET:
        lines = ["The draft loses it. To have it again, you must upload it again."]
        title, back = f"Remove the paper {found.name}?", found.motion.get_absolute_url()
        return ask_first(request, title, lines, back=back, button="Remove")
    if request.method != "POST":
        return download_upload(found.name, found.file.read())
    drafting.remove_paper(found, act=act)
    return redirect("motion", pk)
