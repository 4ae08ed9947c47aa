"""The cases, and one case with both sides' values next to each other."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from django.contrib import messages
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from grid import queries as grid
from grid.acts import Act
from grid.models import User
from market.errors import RefusedError
from market.fixed import MISSING, Ints
from market.series import Series
from market.time import Month, as_array, day_of, day_periods, start_of
from reconciliation.forms import REASON_LENGTH, AcceptanceForm, KeepingForm, RulingForm
from reconciliation.models import Case
from reconciliation.operations import deciding
from reconciliation.published import published_months
from reconciliation.queries.cases import contest_of, contested_values, version_of, visible_cases
from reconciliation.queries.standings import standings
from reconciliation.queries.submissions import visible_submissions
from reconciliation.rules.deadlines import month_deadlines
from reconciliation.rules.matching import TOLERANCES, Standing
from reconciliation.views import price_cases
from reconciliation.views.frame import data_page, viewer
from web.charts import Chart, Curve, line_chart
from web.forms import refusals_shown_on
from web.tables import Badge, Column, Link, Table, paged
from web.versions import seen_in


def _state(case: Case) -> Badge:
    if not case.is_open:
        return Badge("closed", "good")
    if case.differing:
        return Badge("values differ", "warn")
    return Badge(f"awaits {' and '.join(case.awaited)}", "info")


def cases_table(cases: Sequence[Case], title: str = "") -> Table:
    rows = [
        [
            Link(case.title, case.get_absolute_url()),
            str(case.month),
            _state(case),
            case.period_count if case.is_open else None,
            case.cause if case.is_open else "",
        ]
        for case in cases
    ]
    columns = [
        *map(Column, ("Case", "Month", "State")),
        Column("Periods", numeric=True),
        Column("Likely cause"),
    ]
    return Table("cases", columns, rows, title)


def listing(request: HttpRequest) -> HttpResponse:
    cases = visible_cases(viewer(request).person)
    context: dict[str, object] = {}
    if not (with_closed := "closed" in request.GET):
        cases = cases.filter(closed_at=None)
    with suppress(ValueError):
        context["month"] = context["only"] = month = Month.parse(request.GET.get("month", ""))
        cases = cases.filter(first_day=month.first_day)
    shown = paged(
        request, cases.order_by(F("closed_at").desc(nulls_first=True), "-differing", "pk")
    )
    empty = (
        "No case is open. One opens when a border's two sides differ, or only one has reported, "
        "or when two sources give different prices."
    )
    context["table"] = replace(cases_table(list(shown)), empty=empty, page=shown)
    context["with_closed"] = with_closed
    return data_page(request, "reconciliation/cases.html", "cases", context)


def _case(act: Act, pk: int) -> Case:
    return get_object_or_404(visible_cases(act.person), pk=pk)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = viewer(request)
    case = _case(act, pk)
    form = RulingForm(case, request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            deciding.rule(case, **form.cleaned_data, version=seen_in(request), act=act)
            return _decided(request, case)
        form = _with_revision(form, case)
    context = {
        "month": case.month,
        "case": case,
        "state": _state(case),
        "form": form,
        "version": case.is_open and version_of(case),
        "due": month_deadlines(case.month, grid.parameters()).matching,
        "is_published": case.month in published_months(),
        "history": _history_table(case, act.person),
    }
    if case.is_about_prices:
        context |= price_cases.context_of(request, case, act)
        return data_page(request, "reconciliation/price_case.html", "cases", context)
    context |= _border_context(request, case, act)
    return data_page(request, "reconciliation/case.html", "cases", context)


def _border_context(request: HttpRequest, case: Case, act: Act) -> dict[str, object]:
    contest = contest_of(case)
    standing = standings(case.series_kind, [case.series_key], case.month)[0]
    context: dict[str, object] = {
        "tolerance": grid.parameters().at(TOLERANCES[case.series_kind], start_of(contest[0, 0])),
        "unit": case.series_kind.fields[0].unit,
        "leader": case.ends[standing.leader[contest[0, 0] - case.month.periods.start]],
        "chart": _chart(standing, contest),
        "values": _values_table(request, case, contest),
    }
    if case.is_open and act.person.tso:
        context |= _offer(standing, act.person.tso.code)
    return context


def _with_revision(form: RulingForm, case: Case) -> RulingForm:
    """The page now shows the latest values, so the next try is about those."""
    form.data = {**dict(form.data.items()), "revision": case.revision}
    return form


def _offer(before: Standing, tso: str) -> dict[str, object]:
    """Count the periods that accepting, and keeping the agreed values, would decide."""
    after = deciding.accepted(before, tso)
    is_decided = before.is_contested & ~after.is_contested
    is_theirs = ((after.claims != MISSING).any(axis=0)) & is_decided
    is_kept = before.is_contested & ~deciding.kept(before, tso).is_contested
    return {
        "taken": int(is_theirs.sum()),
        "dropped": int((is_decided & ~is_theirs).sum()),
        "kept": int(is_kept.sum()),
    }


def _chart(standing: Standing, contest: Ints) -> Chart:
    """Whole days, so that the contested periods are seen among those that match."""
    first, last = (day_periods(day_of(contest[0, n])) for n in (0, -1))
    periods, field = range(first.start, last.stop), standing.kind.fields[0]
    lines = [
        (area, standing.series(reports).overlaid(Series.of(contest[0], claims)))
        for area, reports, claims in zip(standing.ends, standing.reports, contest[1:3], strict=True)
    ]
    if (contest[1:3] == MISSING).any():
        lines.append(("agreed", standing.series(standing.agreed)))
    curves = [Curve(name, each.at(as_array(periods))[0], field.decimals) for name, each in lines]
    return line_chart(f"From {' to '.join(standing.ends)}", field.unit, periods, curves)


def _values_table(request: HttpRequest, case: Case, contest: Ints) -> Table:
    shown = paged(request, contested_values(case, contest), size=100)  # the longest day
    rows = [
        [
            each.start,
            each.area_value,
            each.neighbour_value,
            each.difference,
            each.agreed_value,
        ]
        for each in shown
    ]
    unit = case.series_kind.fields[0].unit
    titles = (*(f"{area} says" for area in case.ends), "Difference", "Agreed so far")
    title = "Side by side" if case.is_open else "Side by side, just before it closed"
    columns = [Column("Start"), *(Column(each, unit) for each in titles)]
    return Table("values", columns, rows, title, page=shown)


def _history_table(case: Case, user: User) -> Table:
    own = visible_submissions(user).filter(case_events__case=case)
    links = {each.pk: each.get_absolute_url() for each in own.only("pk")}
    rows = [
        [
            event.at,
            str(event.user or event.submission.sender_name),
            event.action,
            event.reason,
            event.periods_left,
            Link(event.submission_id, links[event.submission_id], f"No. {event.submission_id}")
            if event.submission_id in links
            else "",
        ]
        for event in case.events.select_related("user", "submission__sender")
    ]
    columns = [
        *map(Column, ("When", "Who", "Did", "Reason")),
        Column("Periods left", numeric=True),
        Column("Receipt"),
    ]
    return Table("history", columns, rows, "History")


@require_POST
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    act = viewer(request)
    case, form = _case(act, pk), AcceptanceForm(request.POST)
    if not form.is_valid():
        raise RefusedError("Open the case again, and accept from there.")
    deciding.accept(case, **form.cleaned_data, version=seen_in(request), act=act)
    return _decided(request, case)


@require_POST
def keep(request: HttpRequest, pk: int) -> HttpResponse:
    act = viewer(request)
    case, form = _case(act, pk), KeepingForm(request.POST)
    if not form.is_valid():
        raise RefusedError(f"Open the case again. A reason has up to {REASON_LENGTH:,} characters.")
    deciding.keep(case, **form.cleaned_data, version=seen_in(request), act=act)
    return _decided(request, case)


def _decided(request: HttpRequest, case: Case) -> HttpResponse:
    if case.is_open:
        messages.info(request, "That is recorded. Some periods are still open.")
    else:
        messages.success(request, "The case is closed.")
    return redirect(case)
