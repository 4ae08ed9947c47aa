"""The delivery days, and what each one needs next."""

from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from django.db.models import Count, Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from capacity.forms import market as forms
from capacity.models import Clearing, ClearingState, DayForecast, Fallback, Kind
from capacity.operations import clearing as clearings
from capacity.operations import fallbacks
from capacity.queries.days import listed_days
from capacity.queries.inputs import DayInputs
from capacity.queries.phases import Phase, Phases
from capacity.queries.terms import Market
from capacity.queries.visible import named_bids, visible_clearings
from capacity.views.common import columns, day_url, may_send, operator, phase_badge, viewer
from grid.acts import Act
from grid.mistakes import with_marks
from grid.models import User
from grid.views.taking_back import take_back_cells
from market.money import eur
from web.forms import ask_first, form_page
from web.tables import Badge, LazyRows, Link, Table, page, paged
from web.templatetags import figures

_RUN_TONES = {"running": "info", "failed": "bad", "short": "bad", "published": "good"}


def _figures(run: Clearing | None, *, is_shown: bool) -> list[object]:
    if not (run and is_shown and run.cost_millicents is not None):
        return [None, None, ""]
    return [eur(run.cost_millicents), run.gap_percent, ", ".join(run.raised_periods)]


def _day_rows(user: User, market: Market, days: list[date], now: datetime) -> list[list[object]]:
    phases = Phases(market, days, now)
    span = (min(days, default=date.max), max(days, default=date.min))
    own = named_bids(user).filter(day__range=span, ended_by=None).order_by()
    counts = dict(own.values_list("day").annotate(Count("id")))
    rows = []
    for day in days:
        run, phase = phases.runs.get(day), phases.of(day)
        is_published = phase == Phase.PUBLISHED
        url = run.get_absolute_url() if run and is_published else day_url(day)
        cells = [Link(day, url), phase_badge(phase), market.gate_for(day), counts.get(day, 0)]
        rows.append([*cells, *_figures(run, is_shown=is_published)])
    return rows


def day_list(request: HttpRequest) -> HttpResponse:
    user, act, market = viewer(request), Act.of(request), Market()
    if (asked := forms.DayForm(request.GET)).is_valid():
        return redirect(day_url(asked.cleaned_data["day"]))
    open_day = market.near(market.next_open_day(act.at)).day
    soon = named_bids(user).filter(day__range=(open_day, open_day + timedelta(days=14)))
    last = soon.aggregate(last=Max("day", default=open_day))["last"]
    days = paged(request, LazyRows(partial(listed_days, market, last)), 31)
    rows = _day_rows(user, market, list(days), act.at)
    bids = "Bids|" if user.sees_everything else "Your bids|"
    heads = columns("Delivery day", "State", "Gate closure", bids, "Cost|EUR", "Gap|%", "Raised")
    empty = "The market is not set up. An operator does that under Set-up."
    context = {"table": Table("days", heads, rows, empty=empty, page=days), "form": forms.DayForm()}
    return page(request, "capacity/days.html", context)


def _inputs_table(inputs: DayInputs, user: User) -> Table:
    day, lacking = inputs.terms.day, {gap.kind for gap in inputs.gaps}
    own = named_bids(user).filter(day=day, ended_by=None).count()
    rows = []
    for kind in (kind for kind in Kind if kind != Kind.USE):
        if kind == Kind.BIDS:
            url = reverse("capacity-bids", args=[day])
            held = f"{own:,} bids" if user.sees_everything else f"{own:,} of your own"
        else:
            shown_day = inputs.reference_day if kind == Kind.PRICES else day
            url = reverse("capacity-series", args=[shown_day, kind])
            held = f"{len(inputs.values[kind])} series"
        is_there = kind == Kind.BIDS or inputs.values[kind]
        state = Badge("Received", "good") if is_there else Badge("Optional")
        if kind == Kind.BIDS and (silent := [z for z, n in inputs.bid_counts.items() if not n]):
            state = Badge(f"None from {', '.join(silent)}", "warn")
        title = f"{kind.label} of the reference day" if kind == Kind.PRICES else kind.label
        rows.append([Link(title, url), Badge("Missing", "bad") if kind in lacking else state, held])
    return Table("inputs", columns("Input", "State", "Stored"), rows, "Inputs")


def _history(act: Act, day: date) -> list[Table]:
    runs = [
        [
            Link(f"Run {run.number}", run.get_absolute_url()),
            *(Badge(run.get_state_display(), _RUN_TONES[run.state]), run.started_at),
            *_figures(run, is_shown=True),
        ]
        for run in visible_clearings(act.person).filter(day=day)
    ]
    ended = list(with_marks(Fallback.objects.filter(day=day).exclude(ending="")))
    marks = take_back_cells(ended, act)
    past = [
        [
            e.started_at,
            e.get_cause_display(),
            " ".join(e.details[:3]),
            e.get_ending_display(),
            e.note,
            marks[e.pk],
        ]
        for e in ended
    ]
    tables = [
        Table(
            "runs", columns("Run", "State", "Started", "Cost|EUR", "Gap|%", "Raised"), runs, "Runs"
        ),
        Table(
            "fallbacks",
            columns("Started", "Cause", "Detail", "End", "Note", "Mistake"),
            past,
            "Fallbacks",
        ),
    ]
    return [table for table in tables if table.rows]


def day_page(request: HttpRequest, day: date) -> HttpResponse:
    user, act, market = viewer(request), Act.of(request), Market()
    phases = Phases(market, [day], act.at)
    phase, run = phases.of(day), phases.runs.get(day)
    terms = phases.terms_of(day)
    context: dict[str, Any] = {"day": day, "terms": terms, "phase": phase, "run": run}
    context["badge"] = phase_badge(phase)
    context["may_send"] = may_send(user, terms) and not phases.objection(day, act)
    if terms.members:
        inputs, is_live = DayInputs(terms), not phases.firm(day)
        context |= {
            "gaps": inputs.gaps if is_live else [],
            "notes": inputs.notes if is_live else [],
            "has_forecast": DayForecast.objects.filter(day=day).exists()
            or not any(gap.kind == Kind.PRICES for gap in inputs.gaps),
            "tables": [_inputs_table(inputs, user), *_history(act, day)],
        }
    if phase == Phase.FALLBACK:
        fallback = phases.fallbacks[day]
        short = Clearing.objects.filter(day=day, state=ClearingState.SHORT).first()
        context |= {
            "fallback": fallback,
            "way": fallbacks.WAYS_FORWARD[fallback.cause],
            "short": short,
        }
    return page(request, "capacity/day.html", context)


def clear(request: HttpRequest, day: date) -> HttpResponse:
    act = operator(request)
    if request.method != "POST":
        lines = ["If it covers the demand, its result is published at once, and is then firm."]
        title = f"Clear the auction of {figures.day(day)}?"
        return ask_first(request, title, lines, back=day_url(day), button="Clear the day")
    return redirect(clearings.start(day, act=act))


def clear_again(request: HttpRequest, day: date) -> HttpResponse:
    act = operator(request)
    context = {"title": f"Clear {figures.day(day)} again", "back": day_url(day), "button": "Clear"}

    def save(data: dict[str, Any]) -> str:
        context["back"] = clearings.start(day, **data, act=act).get_absolute_url()
        return "The run has started."

    initial = {"time_limit_s": Market().on(day).time_limit_s, "has_exchange": True}
    return form_page(request, forms.RunForm, save, context, initial=initial)


def accept(request: HttpRequest, pk: int) -> HttpResponse:
    act = operator(request)
    run = get_object_or_404(visible_clearings(act.person), pk=pk)

    def save(data: dict[str, Any]) -> str:
        clearings.accept_shortage(run, **data, act=act)
        return "It is published."

    context = {
        "title": f"Publish run {run.number} of {figures.day(run.day)} with its shortage",
        "lead": "Its prices and allocations become firm. Say how the rest is covered.",
        "back": run.get_absolute_url(),
        "button": "Publish",
    }
    return form_page(request, forms.NoteForm, save, context)


def give_up(request: HttpRequest, day: date) -> HttpResponse:
    act = operator(request)

    def save(data: dict[str, Any]) -> str:
        fallbacks.give_up(day, **data, act=act)
        return "The fallback has ended, and the TSOs are told."

    context = {
        "title": f"Procure {figures.day(day)} outside the auction",
        "lead": "The day then has no allocation and nothing to settle. Say how the "
        "reserves are procured.",
        "back": day_url(day),
        "button": "End the fallback",
    }
    return form_page(request, forms.NoteForm, save, context)
