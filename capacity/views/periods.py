"""One quarter-hour of a result, with every figure behind its cost."""

from collections import Counter

from django.http import Http404, HttpRequest, HttpResponse

from capacity.operations.fallbacks import shortage_lines
from capacity.queries.inputs import reserve_name
from capacity.queries.results import Shown, divisions
from capacity.queries.visible import sees_bids_of
from capacity.rules.model import carrier
from capacity.rules.pricing import BOUND, DAY_AHEAD, LIMIT, ways
from capacity.rules.terms import arc_name
from capacity.views.common import columns, mw, period_link, price, viewer, with_result
from capacity.views.selection import results_table
from market.fixed import to_decimal, trimmed
from market.money import eur
from market.time import day_periods, start_of
from web.tables import Badge, Table, page
from web.templatetags.figures import number, term

_CAUSES = {
    LIMIT: "its limit",
    DAY_AHEAD: "a day-ahead flow to a higher price",
    BOUND: "a procurement bound",
    "": "nothing",
}


def _zones_table(shown: Shown, period: int) -> Table:
    auction, decision = shown.clearing.auction, shown.result.decision
    slot = auction.slots[period]
    origins = {e[1:4]: e.origin for e in shown.result.price_origins if e.period == period}
    reduced_kw = {e[1:4]: e.kw for e in auction.reductions if e.period == period}
    offered: Counter[tuple[str, ...]] = Counter()
    selected: Counter[tuple[str, ...]] = Counter()
    for n in slot.bids:
        bid = shown.bid(n)
        offered[bid[1:4]] += bid.mw
        selected[bid[1:4]] += decision.selected_mw[n]
    rows = [
        [
            *(reserve_name(*reserve), zone),
            mw(
                max(
                    (v.get(zone, 0) for k, v in slot.needs_kw.items() if k[:2] == reserve),
                    default=0,
                )
            ),
            mw(reduced_kw.get((zone, *reserve), 0)),
            *(offered[zone, *reserve], selected[zone, *reserve]),
            price(shown.prices_cents[period, zone, *reserve]),
            origins.get((zone, *reserve), zone if selected[zone, *reserve] else ""),
        ]
        for reserve in shown.clearing.auction.reserves
        for zone in shown.clearing.terms.members
    ]
    heads = columns(
        *("Reserve", "Zone", "Largest need|MW", "Reduction|MW", "Bid|MW", "Selected|MW"),
        *("Price|EUR/MW/h", "Set by a bid in"),
    )
    if not auction.rules.prices_are_cross_zonal:
        heads, rows = heads[:-1], [row[:-1] for row in rows]
    return Table("zones", heads, rows, "Needs and prices")


def _congestion_table(shown: Shown, period: int) -> Table:
    members = set(shown.clearing.terms.members)
    rows = [
        [
            *(reserve_name(e.product, e.direction), provider, receiver, arc_name(e[1:3])),
            *(_CAUSES[e.congested_by], price(e.price_cents), price(e.value_cents)),
        ]
        for e in sorted(
            (e for e in ways(shown.clearing.auction, shown.clearing.outcome) if e.period == period),
            key=lambda e: shown.clearing.auction.reserves.index(e[3:5]),
        )
        if set(e[1:3]) <= members and any(e[5:])
        for provider, receiver in [carrier(e.direction, e.zone, e.neighbour)]
    ]
    heads = columns(
        *("Reserve", "Provides", "Draws", "Capacity", "Congested by"),
        *("Price of capacity|EUR/MW/h", "One more MW saves|EUR/MW/h"),
    )
    empty = "No border between the market's zones is congested."
    return Table(
        "congestion", heads, rows, "Congestion, and the price and value of capacity", empty
    )


def _borders_table(shown: Shown, period: int) -> Table:
    forecasts = shown.clearing.auction.slots[period].forecasts
    rows = [
        [
            *(arc_name(c[1:3]), mw(c.kw), mw(e.energy_kw), e.afrr_mw, e.mfrr_mw, c.limit_mw),
            price(max(forecasts[c.neighbour].price_cents - forecasts[c.zone].price_cents, 0)),
            *(price(c.markup_cents), mw(e.flow_kw), Badge("raised", "warn") if e.is_raised else ""),
        ]
        for e in divisions(shown.clearing)
        if (c := e.capacity).period == period
    ]
    heads = columns(
        *("Direction", "Capacity|MW", "Energy|MW", "aFRR|MW", "mFRR|MW", "Default limit|MW"),
        *("Forecast value|EUR/MWh", "Mark-up|EUR/MWh", "Forecast flow|MW", "Note"),
    )
    return Table("borders", heads, rows, "How the borders were divided")


def _draws_table(shown: Shown, period: int) -> Table:
    rows: list[list[object]] = [
        [reserve_name(e.product, e.direction), e.case, e.receiver, e.provider, mw(e.kw)]
        for e in shown.result.transfers
        if e.period == period
    ]
    rows += [
        [reserve_name("mfrr", e.direction), "every case", e.zone, "its own aFRR", e.mw]
        for e in shown.result.decision.substitutions
        if e.period == period
    ]
    heads = columns("Reserve", "Case", "Zone", "Draws from or through", "Volume|MW")
    return Table("draws", heads, rows, "Who draws on whom", "No reserve crosses a border.")


def _day_ahead_table(shown: Shown, period: int) -> Table:
    forecasts = shown.clearing.auction.slots[period].forecasts
    rows = [
        [
            *(e.zone, price(f.price_cents), mw(f.net_position_kw), mw(e.kw)),
            *(trimmed(to_decimal(f.alpha_micro, 6)), price(e.price_cents)),
        ]
        for e in shown.result.shifts
        if e.period == period
        for f in [forecasts[e.zone]]
    ]
    heads = columns(
        *("Zone", "Forecast price|EUR/MWh", "Forecast net position|MW", "Its change|MW"),
        *("Alpha|EUR/MWh per MW", "Price after it|EUR/MWh"),
    )
    return Table("day-ahead", heads, rows, "What that does to the day-ahead market")


def _terms(shown: Shown, period: int) -> list[str]:
    """The three sums of Art 8(5), with their numbers."""
    slot, result = shown.clearing.auction.slots[period], shown.result
    asked_cents: Counter[str] = Counter()
    for n in slot.bids:
        bid = shown.bid(n)
        asked_cents[reserve_name(*bid[2:4])] += bid.price_cents * result.decision.selected_mw[n]
    bids = [f"{number(price(cents))} for {name}" for name, cents in asked_cents.items() if cents]
    energy = [
        f"{term(change)} × ({number(price(f.price_cents))} + "
        f"{trimmed(to_decimal(f.alpha_micro, 6))} × {term(change)} / 2) in {e.zone}"
        for e in result.shifts
        if e.period == period and e.kw
        for f, change in [(slot.forecasts[e.zone], trimmed(to_decimal(e.kw, 3)))]
    ]
    markups = [
        f"{price(slot.capacities[e[1:3]].markup_cents)} × {e.mw}"
        for e in result.decision.allocations
        if e.period == period
    ]
    return [f"({' + '.join(parts) or 0}) × ¼ h" for parts in (bids, energy, markups)]


def period_page(request: HttpRequest, pk: int, period: int) -> HttpResponse:
    user = viewer(request)
    clearing = with_result(user, pk)
    if period not in (periods := day_periods(clearing.day)):
        raise Http404
    shown = Shown(clearing, user)
    (cost,) = (each for each in shown.result.costs if each.period == period)
    places = sorted(
        clearing.auction.slots[period].bids,
        key=lambda n: (shown.bid(n)[2:4], shown.bid(n).price_cents, n),
    )
    makers = [_zones_table, _borders_table, _draws_table, _day_ahead_table]
    if clearing.auction.rules.prices_are_cross_zonal:
        makers.insert(1, _congestion_table)
    title = "Bids, the cheapest first"
    context = {
        "clearing": clearing,
        "start": start_of(period),
        "previous": period - 1 in periods and period_link(clearing, period - 1).url,
        "next": period + 1 in periods and period_link(clearing, period + 1).url,
        "parts": [eur(part) for part in cost[1:]],
        "terms": _terms(shown, period),
        "cost": eur(sum(cost[1:])),
        "shortages": shortage_lines([e for e in shown.result.shortages if e.period == period]),
        "tables": [
            *(m(shown, period) for m in makers),
            *[results_table(request, shown, places, title)] * sees_bids_of(clearing, user),
        ],
    }
    return page(request, "capacity/period.html", context)
