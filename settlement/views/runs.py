"""The months, a run, and a party's part in it."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from grid.acts import Act, user_of
from grid.compiled import compiled
from grid.models import User
from market.time import Month, start_of
from settlement import schemes
from settlement.models import Line, Position, Run, RunState
from settlement.operations import publishing, runs
from settlement.operations.keeping import keep_evidence
from settlement.queries import months
from settlement.queries.estimates import own_totals_eur
from settlement.queries.reviews import awaiting_correction, open_counts
from settlement.queries.runs import (
    visible_positions,
    visible_results,
    visible_runs,
)
from settlement.views import change, own_results
from settlement.views.checks import draft_context
from settlement.views.kept import download_kept
from web.tables import Badge, Column, Link, Money, Table, page, paged
from web.templatetags.figures import day
from web.versions import FIELD_NAME


def _estimate_cell(row: months.MonthRow, own_eur: Decimal | None) -> Link | None:
    if row.published or not row.estimate_url:
        return None
    if own_eur is None:
        return Link(None, row.estimate_url, "Open")
    return Link(Money(own_eur, own=True), row.estimate_url)


def month_list(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    if not act.person.sees_settlement:
        raise Http404
    is_analyst = act.person.is_analyst
    index = months.MonthIndex(act.person, act.at, with_estimated=True)
    shown = paged(request, index.keys, 24)
    found = index.rows(shown.object_list)
    unpublished = [row.key for row in found if not row.published]
    estimates_eur = own_totals_eur(act.person, unpublished)
    rows = [
        [
            Link(str(row.month), row.url, row.month.name),
            row.scheme.title,
            Badge(row.state, row.tone),
            row.published and row.published.publication.published_at,
            row.deadline,
            row.open_reviews,
            row.moved_eur,
            *([None if row.own_eur is None else Money(row.own_eur, own=True)] * is_analyst),
            _estimate_cell(row, estimates_eur.get(row.key)),
        ]
        for row in found
    ]
    columns = [
        *map(Column, ("Month", "Scheme", "State", "Published", "Review deadline")),
        Column("Open reviews", numeric=True),
        Column("Changes hands", "EUR"),
        *([Column("Your result", "EUR")] * is_analyst),
        Column("Estimate", "EUR" * is_analyst),
    ]
    empty = (
        "No month has been published yet. You will get an e-mail when one is."
        if is_analyst
        else "No data has arrived yet. Run “tieline import DIR”, or let the TSOs send theirs."
    )
    table = Table("months", columns, rows, empty=empty, page=shown)
    return page(request, "settlement/months.html", {"table": table})


def _scheme(code: str) -> schemes.Scheme:
    try:
        return schemes.get(code)
    except KeyError:
        raise Http404 from None


def month_page(request: HttpRequest, scheme: str, month: Month) -> HttpResponse:
    """The month's latest run that the user may see."""
    user = user_of(request)
    if run := visible_runs(user).filter(scheme_code=scheme, first_day=month.first_day).first():
        return run_page(request, run.pk)
    if not user.sees_everything:
        raise Http404
    row = months.MonthRow(_scheme(scheme), month, Act.of(request).at, [])
    context = {"scheme": row.scheme, "month": month, "row": row}
    return render(request, "settlement/unsettled.html", context)


@compiled
def _positions(run_id: Any) -> QuerySet[Position]:
    return Position.objects.filter(statement=run_id).select_related("party").defer("annex_json")


@compiled
def _lines(run_id: Any) -> QuerySet[Line, Any]:
    lines = Line.objects.filter(position__statement=run_id).order_by("position__party__code", "id")
    return lines.values_list("position", "code", "description", "amount_eur")


def _positions_table(run: Run, positions: list[Position], user: User) -> Table:
    found = _lines(run.pk)
    lines = {code: description for _, code, description, _ in found}
    amounts = {(position_id, code): eur for position_id, code, _, eur in found}
    rows = []
    for position in positions:
        own = position.belongs_to(user)
        rows.append(
            [
                Link(position.party.code, position.get_absolute_url()),
                position.party.name,
                *(Money(amounts.get((position.pk, code), Decimal("0.00")), own) for code in lines),
                Money(position.amount_eur, own),
            ]
        )
    columns = [Column("Party"), Column("Name"), *(Column(text, "EUR") for text in lines.values())]
    total = [
        "All",
        "",
        *[""] * len(lines),
        Money(sum(each.amount_eur for each in positions) + Decimal(0)),
    ]
    return Table(
        "totals", [*columns, Column("Total", "EUR")], rows, "Each party's result", total=total
    )


def _missing_table(run: Run) -> Table:
    rows = [
        [each["sender"], each["series"], each["problem"], *when]
        for each in run.missing
        for when in [[start_of(a), start_of(b), b - a] for a, b in each["periods"]] or [[None] * 3]
    ]
    columns = [
        *map(Column, ("Sender", "Series", "Problem", "From", "Until")),
        Column("Periods", numeric=True),
    ]
    return Table("gaps", columns, rows, "What is missing")


def _runs_table(month_runs: list[Run]) -> Table:
    rows = [
        [
            Link(run.number, run.get_absolute_url(), f"Run {run.number}"),
            Badge(run.get_state_display(), months.TONES[RunState(run.state)]),
            run.started_at,
            run.corrects and f"run {run.corrects.number}",
            run.publication.review_deadline if run.state == RunState.PUBLISHED else None,
            run.program_version,
            run.edition,
        ]
        for run in month_runs
    ]
    titles = ("Run", "State", "Started", "Corrects", "Review deadline", "Program", "Rules edition")
    return Table("runs", list(map(Column, titles)), rows, "Runs of this month")


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    visible = visible_runs(act.person).select_related("publication", "corrects")
    run = get_object_or_404(visible, pk=pk)
    month_runs = list(visible.filter(scheme_code=run.scheme_code, first_day=run.first_day))
    open_reviews = open_counts().get((run.scheme_code, run.first_day), 0)
    row = months.MonthRow(run.scheme, run.month, act.at, month_runs, open_reviews=open_reviews)
    context: dict[str, Any] = {"run": run, "row": row, "runs": _runs_table(month_runs)}
    context["tone"] = months.TONES[RunState(run.state)]
    if run.state == RunState.INCOMPLETE:
        context["gaps"] = _missing_table(run)
    if run.has_results:
        positions = _positions(run.pk)
        context |= run.scheme.run_panels(run) | {
            "positions": _positions_table(run, positions, act.person),
            "own": [each for each in positions if each.belongs_to(act.person)],
            "moved_eur": sum(-each.amount_eur for each in positions if each.amount_eur < 0),
        }
    if run.state == RunState.DRAFT:
        context |= draft_context(run, act)
    if run == row.published and act.person.sees_everything:
        context["late"] = run.scheme.changes_since(run)
        context["accepted"] = open_reviews and list(awaiting_correction(run.scheme_code, run.month))
    context["comparable"] = [each for each in month_runs if each.has_results and each != run]
    return page(request, "settlement/run.html", context)


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(visible_runs(user_of(request)), pk=pk)
    if run.state != RunState.RUNNING:
        return HttpResponseClientRefresh()
    return render(request, "settlement/progress.html", {"run": run})


@require_POST
def settle(request: HttpRequest, scheme: str, month: Month) -> HttpResponse:
    return redirect(runs.start_run(_scheme(scheme).code, month, act=Act.of(request)))


@require_POST
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    run = get_object_or_404(visible_runs(act.person), pk=pk)
    if publication := publishing.publish(run, version=request.POST.get(FIELD_NAME), act=act):
        deadline = day(publication.review_deadline)
        messages.success(request, f"Published. Reviews may be asked for until {deadline}.")
    else:
        messages.info(request, "Your approval is recorded. Another operator must give theirs.")
    return redirect(run)


def evidence(request: HttpRequest, pk: int) -> HttpResponseBase:
    run = get_object_or_404(visible_results(user_of(request)), pk=pk)
    return download_kept(f"{run.file_stem}.zip", keep_evidence(run))


def _position(positions: QuerySet[Position], run_id: int, party: str) -> Position:
    positions = positions.select_related("party", "statement__run__publication")
    return get_object_or_404(positions, statement_id=run_id, party__code=party)


def position_or_404(user: User, run_id: int, party: str) -> Position:
    """Find a position for a page that opens it down into its run, which the user must see."""
    return _position(Position.objects.filter(statement__run__in=visible_runs(user)), run_id, party)


def position_page(request: HttpRequest, pk: int, party: str) -> HttpResponse:
    user = user_of(request)
    position = _position(visible_positions(user), pk, party)
    if user.is_delegate and not visible_runs(user).filter(pk=pk).exists():
        return own_results.detail(request, position)
    own = position.belongs_to(user)
    context = {"run": position.run, "position": position, "own": own}
    context |= change.section(request, position.run, position.party, is_whole=True)
    panels = position.run.scheme.position_panels(position, own=own)
    return page(request, "settlement/position.html", context | panels)
