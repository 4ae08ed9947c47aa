"""The tables of the pages of estimates. An analyst's rows are all its own TSO's."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.core.paginator import Page

from grid.models import User
from market.time import Month, market_date
from settlement import schemes
from settlement.models import Accrual, Estimate
from settlement.queries import estimates as queries
from settlement.queries.estimates import MonthKey
from web.paths import path_to
from web.tables import Badge, Column, Link, Money, Table

_ESTIMATE, _PART = Column("Estimate", "EUR"), Column("Of which on filled gaps", "EUR")
_COMPARISON = (Column("Invoiced", "EUR"), Column("Invoiced less estimate", "EUR"))


def _money(amount_eur: Decimal | None, user: User) -> Money | None:
    return None if amount_eur is None else Money(amount_eur, own=user.is_analyst)


def _amounts(accrual: Accrual, user: User) -> list[object]:
    return [_money(accrual.amount_eur, user), _money(accrual.estimated_eur, user)]


def _comparison(accrual: Accrual, user: User) -> list[object]:
    found = (queries.invoiced_eur(accrual), queries.difference_eur(accrual))
    return [_money(each, user) for each in found]


def _answer_first(table: Table, user: User) -> Table:
    """Move the third column, the party, to the end of an analyst's list, so a phone has room."""
    if not user.is_analyst:
        return table
    columns, rows = table.columns, table.rows
    return replace(
        table,
        columns=[*columns[:2], *columns[3:], columns[2]],
        rows=[[*row[:2], *row[3:], row[2]] for row in rows],
    )


def _state(estimate: Estimate) -> Badge:
    return Badge("Complete", "good") if estimate.is_complete else Badge("Incomplete", "warn")


def coming(
    shown: Page[MonthKey],
    newest: Mapping[MonthKey, Estimate],
    accruals: Iterable[Accrual],
    user: User,
) -> Table:
    by_estimate = defaultdict(list)
    for each in accruals:
        by_estimate[each.estimate_id].append(each)
    rows: list[list[object]] = []
    for day, code in shown:
        month, title, estimate = Month.of(day), schemes.get(code).title, newest.get((day, code))
        own = by_estimate[estimate.pk] if estimate else []
        for each in own:
            link = Link(str(month), each.get_absolute_url(), month.name)
            made = [each.estimate.covers, _state(each.estimate), market_date(each.estimate.made_at)]
            rows.append([link, title, each.party, *_amounts(each, user), *made])
        if not own:
            link = Link(str(month), path_to("estimate", code, str(month)), month.name)
            state = Badge("No amount" if estimate else "Not estimated yet")
            rows.append([link, title, None, None, None, None, state, None])
    columns = [
        *map(Column, ("Month", "Scheme", "Party")),
        _ESTIMATE,
        _PART,
        *map(Column, ("Covers", "Data", "Made on")),
    ]
    empty = "Every month that has data is published."
    table = Table("accruals", columns, rows, "Not published yet", empty, page=shown)
    return _answer_first(table, user)


def invoiced(shown: Page[MonthKey], accruals: Iterable[Accrual], user: User) -> Table:
    rows = [
        [
            Link(str(each.estimate.month), each.get_absolute_url(), each.estimate.month.name),
            each.estimate.scheme.title,
            each.party,
            _money(each.amount_eur, user),
            *_comparison(each, user),
            each.estimate.covers,
            market_date(each.estimate.made_at),
        ]
        for each in accruals
    ]
    columns = [
        *map(Column, ("Month", "Scheme", "Party")),
        _ESTIMATE,
        *_COMPARISON,
        *map(Column, ("Covered", "Made on")),
    ]
    empty = "No month that was estimated has been published yet."
    title = "Each month's last estimate"
    return _answer_first(Table("accruals-invoiced", columns, rows, title, empty, page=shown), user)


def _at_its_date(accrual: Accrual) -> str:
    return f"{accrual.get_absolute_url()}?estimate={accrual.estimate_id}"


def parties(accruals: Sequence[Accrual], user: User) -> Table:
    is_invoiced = queries.invoiced_eur(accruals[0]) is not None
    rows = [
        [
            Link(each.party, _at_its_date(each)),
            *_amounts(each, user),
            *(_comparison(each, user) if is_invoiced else ()),
        ]
        for each in accruals
    ]
    columns = [Column("Party"), _ESTIMATE, _PART, *(_COMPARISON if is_invoiced else ())]
    return Table("parties", columns, rows, "Each party's estimate")


def history(accruals: Sequence[Accrual], invoiced_eur: Decimal | None, user: User) -> Table:
    rows = [
        [
            Link(each.estimate.made_at, _at_its_date(each)),
            *_amounts(each, user),
            *([] if invoiced_eur is None else [_money(invoiced_eur - each.amount_eur, user)]),
            each.estimate.covers,
            _state(each.estimate),
        ]
        for each in accruals
    ]
    difference = [] if invoiced_eur is None else [_COMPARISON[1]]
    columns = [Column("Made"), _ESTIMATE, _PART, *difference, Column("Covers"), Column("Data")]
    return Table("estimates", columns, rows, "Every estimate of this month")


def substitutes(accrual: Accrual) -> Table:
    rows = [[e.series, e.used, e.days, e.period_count] for e in accrual.substitutes]
    columns = [
        *map(Column, ("Input", "Used in its place", "Days")),
        Column("Quarter-hours", numeric=True),
    ]
    return Table("filled-gaps", columns, rows, "Gaps that were filled")


def lines(accrual: Accrual, user: User) -> Table:
    rows = [[e.description, e.quantity_mwh, _money(e.amount_eur, user)] for e in accrual.lines]
    columns = [Column("Line"), Column("Net export", "MWh"), _ESTIMATE]
    total = ["Total", "", _money(accrual.amount_eur, user)]
    return Table("lines", columns, rows, "What it is made of", total=total)


def annex(accrual: Accrual, user: User) -> Table:
    days: dict[str, date] = {str(day): day for day in accrual.estimate.days}
    rows = [
        [days.get(label, label.strip()), _money(amount_eur, user), _money(part_eur or None, user)]
        for label, amount_eur, part_eur in accrual.annex
    ]
    noun = accrual.estimate.scheme.itemised_by
    return Table("annex", [Column(noun.capitalize()), _ESTIMATE, _PART], rows, f"By {noun}")


def open_reviews(user: User, scheme_code: str | None = None) -> Table:
    """List the open reviews, with what their values would change for an analyst's own TSO."""
    reviews = list(queries.open_reviews_of(user, scheme_code))
    effects_eur = queries.own_effects_eur(reviews, user) if user.is_analyst else {}
    rows = [
        [
            Link(each.pk, each.get_absolute_url(), each.title),
            *([_money(effects_eur.get(each.pk), user)] * user.is_analyst),
            each.run.scheme.title,
            Badge(each.get_state_display(), "warn" if each.is_undecided else "info"),
        ]
        for each in reviews
    ]
    columns = [
        Column("Review"),
        *([Column("If corrected", "EUR")] * user.is_analyst),
        *map(Column, ("Scheme", "State")),
    ]
    empty = "None is open that you may read." if user.is_analyst else "None is open."
    return Table("open-reviews", columns, rows, "Open reviews, which no estimate includes", empty)
