"""A TSO's own published results, for a delegate, who does not see the runs behind them."""

from django.db.models import Exists, OuterRef
from django.http import Http404, HttpRequest, HttpResponse

from grid.acts import user_of
from settlement.models import Position, Run, RunState
from settlement.queries.runs import visible_positions
from settlement.views import change
from web.tables import Column, Link, Money, Table, page, paged


def listing(request: HttpRequest) -> HttpResponse:
    if not (user := user_of(request)).is_delegate or not user.tso:
        raise Http404
    corrections = Run.objects.filter(corrects=OuterRef("statement"), state=RunState.PUBLISHED)
    in_force = visible_positions(user).filter(~Exists(corrections), tsos__contains=[user.tso.code])
    positions = in_force.select_related("party", "statement__run__publication").defer("annex_json")
    order = ("-statement__run__first_day", "statement__run__scheme_code", "party__code")
    shown = paged(request, positions.order_by(*order))
    rows = [
        [
            Link(str(each.run.month), each.get_absolute_url(), each.run.month.name),
            Money(each.amount_eur, own=True),
            each.run.scheme.title,
            each.party.code,
            each.run.publication.published_at,
            bool(each.run.corrects_id),
        ]
        for each in shown
    ]
    columns = [
        Column("Month"),
        Column("Result", "EUR"),
        *map(Column, ("Scheme", "Party", "Published", "Corrected")),
    ]
    table = Table("results", columns, rows, empty="Nothing has been published yet.", page=shown)
    return page(request, "settlement/own_results.html", {"table": table})


def _lines_table(position: Position) -> Table:
    rows = [
        [e.description, e.quantity_mwh, Money(e.amount_eur, own=True)] for e in position.lines.all()
    ]
    columns = [Column("Line"), Column("Quantity", "MWh"), Column("Amount", "EUR")]
    total = ["Total", "", Money(position.amount_eur, own=True)]
    return Table("lines", columns, rows, "What it is made of", total=total)


def _annex_table(position: Position) -> Table:
    annex, noun = position.annex, position.run.scheme.itemised_by
    lines = [e for e in position.lines.all() if any(e.code in row.quantities_mwh for row in annex)]
    rows = [
        [
            row.label,
            *(row.quantities_mwh.get(e.code) for e in lines),
            Money(row.amount_eur, own=True),
        ]
        for row in annex
    ]
    quantities = (Column(each.description, "MWh") for each in lines)
    columns = [Column(noun.capitalize()), *quantities, Column("Amount", "EUR")]
    return Table("annex", columns, rows, f"By {noun}", "It is not itemised.")


def detail(request: HttpRequest, position: Position) -> HttpResponse:
    """Show what the party's invoice holds, and nothing of any other party."""
    context = {
        "position": position,
        "run": position.run,
        "is_corrected": position.run.corrections.filter(state=RunState.PUBLISHED).exists(),
        "tables": [_lines_table(position), _annex_table(position)],
    }
    context |= change.section(request, position.run, position.party, is_whole=False)
    return page(request, "settlement/own_result.html", context)
