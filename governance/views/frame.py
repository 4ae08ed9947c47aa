"""What this app's pages share: their tabs, and a page that is one form."""

from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst

from governance.models import Motion, MotionState
from governance.rules.authority import highest_authority
from governance.rules.voting import Outcome
from grid.acts import Act
from web.forms import refusals_shown_on
from web.tables import Badge, Link, page

_TABS = {
    "motions": "Motions",
    "meetings": "Meetings",
    "decisions": "Decisions",
    "committee-report": "Report",
    "costs": "Costs",
    "duties": "Calendar",
    "roadmap": "Roadmap",
    "members": "Members",
}
Action = tuple[str, str]  # a button's text and address


def insider(request: HttpRequest) -> Act:
    if not (act := Act.of(request)).person.sees_governance:
        raise Http404
    return act


def tab_page(
    request: HttpRequest, tab: str, context: Mapping[str, Any], template: str = "tab"
) -> HttpResponse:
    """`context` has `lead` and `tables`, and may have `actions` and `subtabs`."""
    tabs = [(title, reverse(name), name == tab) for name, title in _TABS.items()]
    frame = {"tabs": tabs, "title": _TABS[tab]}
    return page(request, f"governance/{template}.html", {**frame, **context})


def form_page(
    request: HttpRequest,
    form: forms.Form,
    operation: Callable[..., object],
    *,
    back: str,
    **context: Any,
) -> HttpResponse:
    """The form's fields are the operation's arguments."""
    if form.is_valid():
        with refusals_shown_on(form):
            operation(**form.cleaned_data, act=Act.of(request))
            messages.success(request, "Saved.")
            return redirect(back)
    return render(request, "web/form_page.html", {"form": form, "back": back, **context})


def own_tso_only(form: forms.Form, act: Act) -> None:
    """A delegate fills in a form for its own TSO."""
    if act.person.is_delegate and act.person.tso:
        form.fields["tso"].disabled, form.initial["tso"] = True, act.person.tso.code
    else:
        act.require_operator()


def motion_link(motion: Motion) -> Link:
    return Link(str(motion), motion.get_absolute_url())


def state_badge(motion: Motion) -> Badge:
    if motion.state != MotionState.CLOSED:
        tones: dict[str, str] = {MotionState.OPEN: "info", MotionState.DRAFT: "warn"}
        return Badge(motion.get_state_display(), tones.get(motion.state, ""))
    if motion.decision.outcome != Outcome.ADOPTED:
        return Badge(motion.decision.get_outcome_display(), "bad")
    return Badge("Approved by the members" if motion.is_first_stage else "Adopted", "good")


def who_decides(motion: Motion) -> str:
    if motion.region and motion.parameter_names:
        return capfirst(highest_authority(motion.parameter_names).value)
    if motion.region:
        return f"Region: {', '.join(motion.region)}"
    stage = f", stage {1 if motion.is_first_stage else 2} of 2" if motion.is_methodology else ""
    return f"{motion.get_procedure_display()}{stage}"
