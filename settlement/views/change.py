"""Why a party's result changed: a section of its page, and a page with that section's formulas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeVar

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.text import slugify

from grid.acts import user_of
from grid.models import Party
from market.fixed import to_scaled
from market.money import eur
from market.time import start_of
from settlement.models import Run, RunState
from settlement.queries.change import (
    Change,
    Result,
    month_before,
    other_months,
    sees_whole,
)
from settlement.queries.runs import visible_positions, visible_results
from settlement.rules.change import ZERO_EUR, Mover, largest_movers, movers_by_name, movers_in_time
from web.caching import cached_result
from web.tables import Column, Link, Money, Table, page
from web.waterfall import Step, waterfall

Key = TypeVar("Key")


@dataclass(frozen=True)
class Comparison:
    """The two runs that a request compares."""

    party: Party
    run: Run
    since_id: int | None
    is_whole: bool
    choices: list[tuple[str, str, bool]]  # of each other month: its code, its name, and if chosen

    @classmethod
    def asked(cls, request: HttpRequest, run: Run, party: Party, *, is_whole: bool) -> "Comparison":
        others = other_months(user_of(request), run, party)
        since_id = month_before(run, others)
        if asked := request.GET.get("since"):
            since_id = next((each.run_id for each in others if str(each.month) == asked), None)
            if since_id is None:
                raise Http404
        choices = [
            (
                str(each.month),
                each.month.name + " (draft)" * (each.state == RunState.DRAFT),
                each.run_id == since_id,
            )
            for each in reversed(others)
        ]
        return cls(party, run, since_id, is_whole, choices)

    def context(self, describe: Callable[[Change], dict[str, Any]]) -> dict[str, Any]:
        def compute() -> dict[str, Any]:
            change = Change.of(self.party, self.since_id, self.run.pk, is_whole=self.is_whole)
            if not any(each.position for each in change.results):
                raise Http404
            return describe(change)

        runs = f"from run {self.since_id} to {self.run.pk}, whole: {self.is_whole}"
        found = cached_result(f"{describe.__name__} of party {self.party.pk} {runs}", compute)
        return found | {"since_choices": self.choices, "has_since": bool(self.since_id)}


def section(request: HttpRequest, run: Run, party: Party, *, is_whole: bool) -> dict[str, Any]:
    """Return the context of `settlement/change_section.html`."""
    return Comparison.asked(request, run, party, is_whole=is_whole).context(_summary)


def formulas_url(run_id: int, party: str) -> str:
    return reverse("position-change", args=[run_id, party])


def _summary(change: Change) -> dict[str, Any]:
    url = formulas_url(change.later.run.pk, change.party.code)
    url += f"?since={change.earlier.run.month}" if change.earlier else ""
    tables = [_rows_that_moved(change), _periods_that_moved(change)] if change.earlier else []
    return {
        "sentences": change.sentences,
        "edition_note": change.edition_note,
        "formulas_url": url,
        "waterfall": _waterfall(change, url),
        "moved_tables": [each for each in tables if each.rows],
        "figures_table": _figures_table(change, url),
    }


def _waterfall(change: Change, url: str) -> str:
    if not change.earlier:
        return ""
    first, last = (
        Step(
            change.name_of(each),
            each.amount_eur or ZERO_EUR,
            each.position.get_absolute_url() if each.position else "",
        )
        for each in change.results
    )
    steps = [Step(each.title, each.amount_eur, f"{url}#{each.code}") for each in change.effects]
    return waterfall(first, steps, replace(last, url=""))  # which is the page itself


def _figures_table(change: Change, url: str) -> Table:
    rows = [
        [
            Link(f"{values[0].title}, {values[0].unit}", f"{url}#figure-{values[0].code}"),
            *(each.value for each in values),
        ]
        for values in change.figures
    ]
    months = [Column(name, numeric=True) for name in change.names_with_figures]
    return Table("figures", [Column("Figure"), *months], rows, "The figures behind it")


def _day_or_label(label: str) -> date | str:
    try:
        return date.fromisoformat(label)
    except ValueError:
        return label


def _linked(value: object, url: str | None) -> object:
    return Link(value, url) if url else value


def _row_urls(result: Result) -> dict[str, str]:
    return result.explainer.row_urls(result.position) if result.position else {}


def _movers_table(
    noun: str, movers: Sequence[Mover[Key]], cell: Callable[[Mover[Key]], object]
) -> Table:
    rows = [
        [cell(each), Money(eur(each.amount_millicents)), eur(each.moved_millicents)]
        for each in movers
    ]
    columns = [Column(noun.capitalize()), Column("Amount", "EUR"), Column("Moved it by", "EUR")]
    return Table(f"moved-{slugify(noun)}s", columns, rows, f"The {noun}s that moved it most")


def _rows_that_moved(change: Change) -> Table:
    """Rank the rows of the two annexes. Those that are no days are paired by their label."""
    days: list[dict[str, int]] = [{}, {}]
    others: list[dict[str, int]] = [{}, {}]
    for n, result in enumerate(change.results):
        for row in result.position.annex if result.position else ():
            is_day = isinstance(_day_or_label(row.label), date)
            (days if is_day else others)[n][row.label] = to_scaled(row.amount_eur, 5)
    movers = largest_movers(movers_in_time(*days) + movers_by_name(*others))
    urls = [_row_urls(each) for each in change.results]

    def cell(mover: Mover[str]) -> object:
        shown = _day_or_label(mover.key)
        if not isinstance(shown, date):
            shown = f"{shown}, {change.name_of(change.results[mover.is_later])}"
        return _linked(shown, urls[mover.is_later].get(mover.key))

    return _movers_table(change.later.run.scheme.itemised_by, movers, cell)


def _periods_that_moved(change: Change) -> Table:
    def cell(mover: Mover[int]) -> object:
        result = change.results[mover.is_later]
        assert result.position
        return _linked(start_of(mover.key), result.explainer.period_url(result.position, mover.key))

    amounts = [e.breakdown.periods_millicents() if e.breakdown else {} for e in change.results]
    return _movers_table("period", movers_in_time(*amounts), cell)


def _workings_table(change: Change, result: Result) -> Table | None:
    if not result.breakdown or not (workings := result.breakdown.workings()).rows:
        return None
    noun, urls = result.run.scheme.itemised_by, _row_urls(result)
    rows = [
        [_linked(_day_or_label(label), urls.get(label)), *values]
        for label, values in workings.rows.items()
    ]
    columns = [Column(noun.capitalize()), *(Column(*each) for each in workings.columns)]
    title = f"{change.name_of(result)} by {noun}"
    return Table(f"workings-{result.run.month}", columns, rows, title)


def _formulas(change: Change) -> dict[str, Any]:
    effects = change.effects if change.earlier else []
    rows = [[Link(each.title, f"#{each.code}"), each.amount_eur] for each in effects]
    columns, total = [Column("Effect"), Column("Amount", "EUR")], ["Change", change.change_eur]
    workings = (_workings_table(change, each) for each in reversed(change.results))
    return {
        "sentences": change.sentences[:1],
        "edition_note": change.edition_note,
        "effects": effects,
        "effects_table": Table("effects", columns, rows, "The effects", total=total),
        "figures": [list(zip(change.names_with_figures, e, strict=True)) for e in change.figures],
        "tables": [each for each in workings if each],
        "position_url": change.later.position and change.later.position.get_absolute_url(),
    }


def formulas_page(request: HttpRequest, pk: int, party: str) -> HttpResponse:
    """Show each effect's formulas. A party that has left has this page, and no page of results."""
    user = user_of(request)
    own = visible_positions(user).filter(party__code=party, statement=pk).values("statement")
    runs = Run.objects.filter(Q(pk__in=own) | Q(pk__in=visible_results(user)))
    run, found = get_object_or_404(runs, pk=pk), get_object_or_404(Party, code=party)
    is_whole = sees_whole(user, run)
    context = Comparison.asked(request, run, found, is_whole=is_whole).context(_formulas)
    return page(
        request,
        "settlement/change.html",
        context | {"run": run, "party": found, "is_whole": is_whole},
    )
