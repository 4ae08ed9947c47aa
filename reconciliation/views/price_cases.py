"""What the page of a case about a price shows: every source's values, and which of them count."""

import numpy as np
from django.http import HttpRequest

from formats.kinds import Field
from grid.acts import Act
from market.series import Series
from market.time import as_array, day_of, day_periods
from reconciliation.models import Case
from reconciliation.operations.deciding import own_periods
from reconciliation.queries.cases import contest_of, contested_values
from reconciliation.queries.price_standings import standing_of
from reconciliation.rules.price_matching import PLATFORM, PriceStanding
from reconciliation.rules.price_wording import what_counts
from web.charts import Chart, Curve, line_chart
from web.tables import Column, Table, paged


def context_of(request: HttpRequest, case: Case, act: Act) -> dict[str, object]:
    standing = standing_of(case)
    context: dict[str, object] = {
        "meanwhile": what_counts(standing, standing.is_contested),
        "chart": _chart(case, standing),
        "values": _values_table(request, case),
    }
    if case.is_open and act.person.is_analyst and act.person.tso:
        tso = act.person.tso.code
        own = own_periods(standing, tso)
        accepted, kept = standing.accepted_by(tso, own), standing.kept_by(tso, own)
        context |= {
            "given_up": int(accepted.changed_since(standing).sum()),
            "replaced": int((accepted.agreed != standing.agreed).any(axis=0).sum()),
            "kept": int(kept.changed_since(standing).sum()),
        }
    return context


def _title(side: str) -> str:
    return "Transparency Platform" if side == PLATFORM else side


def _chart(case: Case, standing: PriceStanding) -> Chart:
    """Draw whole days, so that the contested periods are seen among those that match."""
    contested, (counting, *claims) = np.array(case.periods), np.array(case.price_values)
    first, last = (day_periods(day_of(contested[n])) for n in (0, -1))
    periods, field = range(first.start, last.stop), standing.kind.fields[0]
    lines = [
        (_title(side), standing.report_of(side), claim)
        for side, claim in zip(case.sides, claims, strict=True)
    ]
    if not (np.array(claims)[:, 0] == counting[0]).any(axis=0).all():
        lines.append(("stored before", standing.agreed, counting))
    curves = [
        Curve(name, series.at(as_array(periods))[0], field.decimals)
        for name, whole, part in lines
        for series in [standing.series(whole).overlaid(Series.of(contested, part))]
    ]
    return line_chart(case.title, field.unit, periods, curves)


def _values_table(request: HttpRequest, case: Case) -> Table:
    shown = paged(request, contested_values(case, contest_of(case)), size=100)  # the longest day
    fields = case.series_kind.fields

    def column(source: str, field: Field) -> Column:
        part = field.column.removesuffix("eur_per_mwh").removesuffix("mwh").replace("_", " ")
        return Column(f"{source}, {part.strip()}" if part else source, field.unit)

    sources = ["Counts meanwhile", *map(_title, case.sides)]
    columns = [Column("Start"), *(column(source, field) for source in sources for field in fields)]
    rows = [[each.start, *(value for side in each.prices for value in side)] for each in shown]
    title = "Side by side" if case.is_open else "Side by side, just before it closed"
    return Table("values", columns, rows, title, page=shown)
