"""The publications about one delivery day (Art 12(2)-(4))."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from capacity.rules.curtailment import Usage
from capacity.rules.model import AFRR, DOWN, KW_PER_MW, MFRR, PRODUCT_NAMES, PRODUCTS, UP
from capacity.rules.money_days import ALONE, BORNE, COVER, INCOME, Cleared, Figures
from capacity.rules.money_month import savings_millicents
from capacity.rules.publications import Cell, Content, Part, mw, percent
from market.fixed import ratio, to_decimal
from market.money import eur
from market.time import day_periods, start_of

_PLACE = (("Start", ""), ("From", ""), ("To", ""))
_PROVIDERS = "providers"
_Step = tuple[int, str, str, int]  # a period, a direction, a product and a price


def _title(what: str, cleared: Cleared) -> str:
    day = cleared.terms.day
    return f"{what} {day.day} {day:%b %Y}"


def allocation(cleared: Cleared, decided_at: datetime) -> Content:
    periods = day_periods(cleared.terms.day)
    decision = Part(
        "decision",
        "(a), (b) Decision and period",
        columns=[("Decided", ""), ("Allocated from", ""), ("Allocated until", "")],
        rows=[[decided_at, start_of(periods.start), start_of(periods.stop)]],
    )
    volumes = Part(
        "volumes",
        "(c) Allocated volumes",
        ["The limit applied is the default limit, or the share allocated where it was raised."],
        [
            *_PLACE,
            *((title, "MW") for title in ("Capacity", *PRODUCT_NAMES.values())),
            *((title, "%") for title in ("Default limit", "Limit applied")),
        ],
        list(_volume_rows(cleared)),
    )
    values = Part(
        "values",
        "(d) Market values",
        [
            "The value to energy is the initial value, the adjustment for the shift of net "
            "positions, and the mark-up (Art 6(5)). The value to a reserve is what one more "
            "allocated MW would save in its costs, with the inflexible bids left as they are "
            "(Art 7(2)). A border with a zone that takes no part has none."
        ],
        [
            *_PLACE,
            *((title, "EUR/MWh") for title in ("Initial", "Adjustment", "Mark-up", "Energy")),
            *((f"{PRODUCT_NAMES[p]} {d}", "EUR/MW/h") for p in PRODUCTS for d in (UP, DOWN)),
        ],
        list(_value_rows(cleared)),
    )
    lead = "Cross-zonal capacity allocated to the exchange and sharing of reserves, Art 12(2)."
    return Content(_title("Allocation for", cleared), lead, [volumes, values, decision])


def _volume_rows(cleared: Cleared) -> Iterator[list[Cell]]:
    allocated_mw = {each[:4]: each.mw for each in cleared.result.decision.allocations}
    for period, slot in cleared.auction.slots.items():
        for arc, each in slot.capacities.items():
            products_mw = [allocated_mw.get((period, *arc, product), 0) for product in PRODUCTS]
            applied = default = percent(each.limit_bp)
            if sum(products_mw) > each.limit_mw:
                applied = ratio(sum(products_mw) * KW_PER_MW * 100, each.kw)
            yield [start_of(period), *arc, mw(each.kw), *products_mw, default, applied]


def _value_rows(cleared: Cleared) -> Iterator[list[Cell]]:
    from capacity.rules.valuing import capacity_values  # loads HiGHS

    shifted = {each[:2]: each.price_cents for each in cleared.result.shifts}
    values = {each[:5]: each.cents for each in capacity_values(cleared.auction, cleared.result)}
    for period, slot in cleared.auction.slots.items():
        for (a, b), each in slot.capacities.items():
            initial = max(slot.forecasts[b].price_cents - slot.forecasts[a].price_cents, 0)
            after = max(shifted[period, b] - shifted[period, a], 0)
            cents: list[int | None]
            cents = [initial, after - initial, each.markup_cents, after + each.markup_cents]
            has_reserves = {a, b} <= set(cleared.terms.members)
            for reserve in ((p, d) for p in PRODUCTS for d in (UP, DOWN)):
                cents.append(values.get((period, a, b, *reserve), 0) if has_reserves else None)
            yield [
                start_of(period),
                a,
                b,
                *(None if e is None else to_decimal(e, 2) for e in cents),
            ]


def unreported(usage: Sequence[Usage]) -> int:
    """Nothing can have been used of what was all curtailed or released."""
    return sum(each.used_kw is None and each.available_kw > 0 for each in usage)


def use(cleared: Cleared, usage: Sequence[Usage]) -> Content:
    rows: list[list[Cell]] = [
        [
            *(start_of(each.period), each.zone, each.neighbour, PRODUCT_NAMES[each.product]),
            *map(mw, (each.allocated_kw, each.curtailed_kw, each.released_kw)),
            None if unreported([each]) else mw(each.used_kw or 0),
        ]
        for each in usage
    ]
    gaps = unreported(usage)
    used = Part(
        "use",
        "(a), (b) Allocated, used and released",
        [f"The use was not reported in {gaps:,} of these rows."] if gaps else [],
        [
            *_PLACE,
            ("Product", ""),
            *((title, "MW") for title in ("Allocated", "Curtailed", "Released", "Used")),
        ],
        rows,
    )
    titles = ("Cost", "Cost alone", "Shortage avoided", "Savings", "Congestion income")
    benefits = Part(
        "benefits",
        "(c) Costs and benefits",
        [
            "“Alone” is the same bids with no exchange. Demand that only exchange covers is valued "
            "at the price limit. The benefit is that, the savings in money, the congestion income "
            "and the change of the providers' surplus, before the day-ahead market's loss."
        ],
        [
            *((title, "") for title in ("Start", "Zone", "Product")),
            *((title, "EUR") for title in (*titles, "Providers", "Benefit")),
        ],
        list(_benefit_rows(cleared)),
    )
    lead = "What became of the allocated capacity, and what it was worth, Art 12(3)."
    return Content(_title("Use of capacity on", cleared), lead, [used, benefits])


def _benefit_rows(cleared: Cleared) -> Iterator[list[Cell]]:
    found: dict[tuple[int, str, str, str], Figures] = defaultdict(Figures)
    for pool, zone, figure, millicents in cleared.entries():
        found[pool.period, zone, pool.product, pool.direction][figure] += millicents
    for sign, pools in ((1, cleared.pools), (-1, cleared.pools_alone)):
        for pool, stake in ((p, s) for p in pools for s in p.stakes):
            figures = found[pool.period, stake.zone, pool.product, pool.direction]
            figures[_PROVIDERS] += sign * stake.providers_surplus_millicents
    for (period, zone, product, direction), each in sorted(found.items()):
        gains = [savings_millicents(each), each[INCOME], each[_PROVIDERS]]
        amounts = map(
            eur, (each[BORNE], each[ALONE], each[COVER], *gains, sum(gains) + each[COVER])
        )
        yield [start_of(period), zone, f"{PRODUCT_NAMES[product]} {direction}", *amounts]


def substitution(cleared: Cleared) -> Content:
    """The curves name neither a bid nor its zone."""
    substitutions, offered_mw = cleared.result.decision.substitutions, Counter[_Step]()
    for period, direction in {(each.period, each.direction) for each in substitutions}:
        for bid in (cleared.auction.bids[n] for n in cleared.auction.slots[period].bids):
            if bid.direction == direction:
                offered_mw[period, direction, bid.product, bid.price_cents] += bid.mw
    rows, so_far_mw = list[list[Cell]](), Counter[tuple[int, str, str]]()
    for (period, direction, product, cents), step_mw in sorted(offered_mw.items()):
        so_far_mw[period, direction, product] += step_mw
        volumes = [step_mw, so_far_mw[period, direction, product]]
        name = f"{PRODUCT_NAMES[product]} {direction}"
        rows.append([start_of(period), name, to_decimal(cents, 2), *volumes])
    increase = Part(
        "increases",
        "Increase of the demand",
        [f"{PRODUCT_NAMES[AFRR]} that was procured to stand in for {PRODUCT_NAMES[MFRR]}."],
        [("Start", ""), ("Zone", ""), ("Direction", ""), ("Increase", "MW")],
        [[start_of(each.period), *each[1:]] for each in sorted(substitutions)],
    )
    curves = Part(
        "curves",
        "Anonymised bid curves",
        ["The bids of both products in all zones together, wherever there was a substitution."],
        [
            ("Start", ""),
            ("Product", ""),
            ("Price", "EUR/MW/h"),
            ("Offered", "MW"),
            ("So far", "MW"),
        ],
        rows,
    )
    lead = "Demand that was increased to substitute one product for another, Art 12(4)."
    return Content(_title("Substitution for", cleared), lead, [increase, curves])
