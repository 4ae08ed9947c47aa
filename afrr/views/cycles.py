"""One cycle."""

from decimal import Decimal
from typing import Any

import numpy as np
from django.http import Http404, HttpRequest, HttpResponse

from afrr.queries.bids import names_for
from afrr.queries.visible import days_with_visible_amounts, sees_bids_of
from afrr.rules.amounts import WHOLE_SHARE, exact_in_eur
from afrr.rules.explaining import regions_of, selected_bids_kw
from afrr.rules.model import DIRECTIONS
from afrr.views.common import is_own, mw, price, viewer
from afrr.views.quarters import Shown
from grid.models import User
from market.fixed import MISSING, to_decimal
from market.time import MARKET_TZ
from web.tables import Badge, Column, Table, page
from web.templatetags.figures import number, term


def _decimal(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def result_tables(result: dict[str, Any]) -> list[Table]:
    """Of `cycle_result`."""
    names = ("demand_mw", "satisfied_mw", "selected_mw", "import_mw", "price_eur_per_mwh")
    areas = [
        [row["area"], *(_decimal(row[n]) for n in names), _state(row)] for row in result["areas"]
    ]
    columns = [Column(title, "MW") for title in ("Demand", "Satisfied", "Selected", "Import")]
    columns = [Column("Area"), *columns, Column("Price", "EUR/MWh"), Column("State")]
    powers = {"flow_mw": "Flow"}
    if any(Decimal(row["netted_mw"]) for row in result["borders"]):
        powers["netted_mw"] = "Of which netted apart"
    powers |= {"limit_mw": "Limit", "limit_back_mw": "Limit back"}
    powers["frce_adjusted_mw"] = "aFRR after FRCE adjustment"
    borders = [
        [
            f"{row['area']}→{row['neighbour']}",
            *(_decimal(row[key]) for key in powers),
            *_capacity_cells(row),
            Badge(_why_binding(row), "warn") if row["is_binding"] else "",
        ]
        for row in sorted(map(_along_flow, result["borders"]), key=lambda e: not e["is_binding"])
    ]
    others = [Column("Border"), *(Column(title, "MW") for title in powers.values())]
    others += [Column("Price of capacity", "EUR/MWh"), Column("Dearer side"), Column("State")]
    return [
        Table("areas", columns, areas, "Areas"),
        Table("borders", others, borders, "Borders", "No two members share a border."),
    ]


def _along_flow(row: dict[str, Any]) -> dict[str, Any]:
    """Turn a border so that it runs with its flow or, with no flow, towards the higher price."""
    if (Decimal(row["flow_mw"]) or Decimal(row["capacity_eur_per_mwh"] or 0)) >= 0:
        return row
    signed = ("flow_mw", "netted_mw", "frce_adjusted_mw", "capacity_eur_per_mwh")
    turned = {name: row[name] and str(-Decimal(row[name])) for name in signed}
    for one, other in (("area", "neighbour"), ("limit_mw", "limit_back_mw")):
        turned[one], turned[other] = row[other], row[one]
    return row | turned


def _capacity_cells(row: dict[str, Any]) -> tuple[Decimal | None, str]:
    """Give the difference between the prices of a border's two sides, and the dearer side."""
    if not (rise := _decimal(row["capacity_eur_per_mwh"])):
        return rise, ""
    return abs(rise), row["neighbour" if rise > 0 else "area"]


def _why_binding(row: dict[str, Any]) -> str:
    flow, ahead, back = (Decimal(row[f"{name}_mw"]) for name in ("flow", "limit", "limit_back"))
    if -back < flow < ahead:
        return "Binding: its set is full"
    if flow:
        return "Binding"
    return "Binding: closed one way" if ahead or back else "Binding: closed"


def _state(row: dict[str, Any]) -> object:
    if row.get("is_out"):
        return Badge("Out", "bad")
    return Badge("Unmet demand", "warn") if row["satisfied_mw"] != row["demand_mw"] else ""


def _bid_tables(shown: Shown, cycle: int, user: User) -> list[Table]:
    snapshot, bids, areas = shown.day.snapshot, shown.problem.bids, shown.day.grid.areas
    names = names_for(user, snapshot.sources[snapshot.inputs.bids_of(shown.period)])
    taken_kw = selected_bids_kw(shown.problem, shown.outcome.selected_kw[cycle])

    sees_others = sees_bids_of(shown.day, user, shown.period)

    def named(n: int) -> str:
        if not (names[n] or sees_others):
            return "a bid"
        return f"{names[n] or 'a bid'} in {areas[bids['area'][n]]}"

    regions = [
        [
            ", ".join(e.areas),
            price(e.price_cents),
            e.rule.capitalize(),
            "; ".join(map(named, e.bids)),
        ]
        for e in regions_of(shown.problem, shown.outcome, cycle)
    ]
    own = np.flatnonzero((taken_kw > 0) & (bids["area"] == shown.n)).tolist()
    selected = [
        [
            names[n],
            DIRECTIONS[bid["sign"]],
            price(bid["price_cents"]),
            int(bid["mw"]),
            mw(taken_kw[n]),
        ]
        for n, bid in sorted(
            ((n, bids[n]) for n in own), key=lambda e: e[1]["sign"] * e[1]["price_cents"]
        )
    ]
    cost = Column("Price", "EUR/MWh")
    columns = [
        Column("Bid"),
        Column("Direction"),
        cost,
        Column("Offered", "MW"),
        Column("Selected", "MW"),
    ]
    return [
        Table(
            "regions",
            [Column("Areas"), cost, Column("Rule"), Column("Marginal bid")],
            regions,
            "Uncongested areas",
        ),
        Table("bids", columns, selected, f"Selected bids of {shown.area}", "None was selected."),
    ]


def _formula(shown: Shown, cycle: int) -> list[tuple[str, str, Decimal]]:
    grid, n, prices_cents = shown.day.grid, shown.n, shown.outcome.prices_cents[cycle]
    if prices_cents[n] == MISSING:
        return []
    flows_kw, hours = shown.outcome.flows_kw[cycle], f"{shown.cycle_s}/3,600 h"
    export_kw, own_price = (
        -grid.imports_kw(flows_kw[None])[0, n],
        term(to_decimal(prices_cents[n], 2)),
    )
    text = f"{term(mw(export_kw))} MW exported × {own_price} EUR/MWh × {hours}"
    lines = [("Energy", text, exact_in_eur(shown.amounts(cycle).energy[n], 5))]
    for arc in np.flatnonzero(grid.tails == n).tolist():
        flow_kw, there = int(flows_kw[arc // 2]) * (-1) ** arc, int(prices_cents[grid.heads[arc]])
        share = int(shown.day.figures["shares"][shown.row, arc // 2])
        share = WHOLE_SHARE - share if arc % 2 else share
        if flow_kw and (spread := there - int(prices_cents[n])):
            text = (
                f"{term(mw(flow_kw))} MW × ({number(price(there))} − {own_price}) EUR/MWh × {hours}"
                f" × {to_decimal(share, 2)}%"
            )
            amount = exact_in_eur(flow_kw * spread * shown.cycle_s * share, 5)
            lines.append((f"Congestion income with {grid.arcs[arc][1]}", text, amount))
    return lines


def cycle_page(request: HttpRequest, pk: int, period: int, cycle: int) -> HttpResponse:
    user = viewer(request)
    shown = Shown.of(user, pk, period, request.GET.get("area", ""))
    if cycle >= len(shown.outcome.regions):
        raise Http404
    regions, selected = _bid_tables(shown, cycle, user)
    has_amounts = bool(days_with_visible_amounts(user, [shown.day.pk]))
    own = is_own(shown.day, shown.area, user)
    sees_bids = own or sees_bids_of(shown.day, user, period)
    context = {
        "has_amounts": has_amounts,
        "shown": shown,
        "day": shown.day,
        "area": shown.area,
        "own": own,
        "time": f"{shown.start(cycle).astimezone(MARKET_TZ):%H:%M:%S %Z}",
        "previous": shown.cycle_url(cycle - 1),
        "next": shown.cycle_url(cycle + 1),
        "formula": (formula := _formula(shown, cycle)),
        "has_negative_income": any(amount < 0 for _, _, amount in formula[1:]),
        "amount": exact_in_eur(shown.amounts(cycle).total[shown.n], 5),
        "regions": regions,
        "tables": [*result_tables(shown.result(cycle)), *[selected] * sees_bids],
    }
    return page(request, "afrr/cycle.html", context)
