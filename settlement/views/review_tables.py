"""The tables that show what changes: the inputs, and the parties' totals."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.http import HttpRequest

from grid.models import User
from market.time import start_of
from reconciliation.rules.changes import Change
from settlement.models import Position, Run
from settlement.queries.reviews import totals_of
from settlement.rules.comparing import differences
from web.tables import Column, Money, Table, paged


def own_parties(user: User, *runs: Run) -> set[str]:
    positions = Position.objects.filter(statement_id__in=[run.pk for run in runs])
    own = positions.filter(tsos__contains=[user.tso.code if user.tso else ""])
    return set(own.values_list("party__code", flat=True))


def _stretches(change: Change) -> list[list[object]]:
    """Consecutive periods with the same two values are one row."""
    rows: list[list[object]] = []
    previous = None
    for period, before, after in zip(
        change.periods.tolist(), change.before, change.after, strict=True
    ):
        if previous == (period - 1, before, after):
            rows[-1][2] = start_of(period + 1)
        else:
            values = [_number(before), _number(after)]
            rows.append([change.name, start_of(period), start_of(period + 1), *values, change.unit])
        previous = (period, before, after)
    return rows


def _number(text: str) -> object:
    return Decimal(text) if text.removeprefix("-").replace(".", "", 1).isdecimal() else text or None


def changes_table(
    request: HttpRequest, changes: Sequence[Change], before: str, after: str
) -> Table:
    shown = paged(request, [row for change in changes for row in _stretches(change)])
    columns = [
        *map(Column, ("Input", "From", "Until")),
        Column(before, numeric=True),
        Column(after, numeric=True),
        Column("Unit"),
    ]
    return Table(
        "inputs", columns, list(shown), "Inputs that change", "No input differs.", page=shown
    )


def effect_table(user: User, run: Run, totals_eur: Mapping[str, Decimal]) -> Table:
    """The largest difference first."""
    own = own_parties(user, run)
    found = differences(totals_of(run), totals_eur, {}, {})
    found.sort(key=lambda each: (each.party not in own, -abs(each.difference_eur)))
    rows = [
        [
            each.party,
            *(
                Money(amount, each.party in own)
                for amount in (each.before_eur, each.after_eur, each.difference_eur)
            ),
        ]
        for each in found
    ]
    columns = [Column(title, "EUR") for title in (f"Run {run.number}", "Would be", "Difference")]
    total = ["All", "", "", Money(sum((each.difference_eur for each in found), Decimal(0)))]
    return Table(
        "effect",
        [Column("Party"), *columns],
        rows,
        "What it would do to each party, before VAT",
        total=total,
    )
