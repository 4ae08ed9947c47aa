"""What the report of Art 12(8) needs of a cleared day, small enough to add up for a year."""

from collections import defaultdict

from capacity.rules.model import KW_PER_MW, WHOLE_BP, Capacity
from capacity.rules.money_days import COVER, INCOME, Cleared, Figures
from capacity.rules.terms import arc_name
from market.fixed import ratio

# By table ("all", "zones", "arcs"), row and figure. Figures named `most_…` are maxima; others add.
Digest = dict[str, dict[str, Figures]]


def empty() -> Digest:
    return defaultdict(lambda: defaultdict(Figures))


def add(into: Figures, **figures: int) -> None:
    for name, value in figures.items():
        into[name] = max(into[name], value) if name.startswith("most_") else into[name] + value


def digest(cleared: Cleared) -> Digest:
    found = empty()
    whole = found["all"][""]
    for cost, alone in zip(cleared.result.costs, cleared.alone.costs, strict=True):
        add(
            whole,
            periods=1,
            bids_saved=alone.bids_millicents - cost.bids_millicents,
            day_ahead_lost=cost.energy_millicents - alone.energy_millicents,
        )
        _limits(cleared, cost.period, found)
    for _, _, figure, millicents in cleared.entries():
        if figure in (COVER, INCOME):
            whole[figure] += millicents
    adjusted = set()
    for shift, alone_shift in zip(cleared.result.shifts, cleared.alone.shifts, strict=True):
        forecast = cleared.auction.slots[shift.period].forecasts[shift.zone]
        moved, adjustment = (shift.price_cents - e.price_cents for e in (alone_shift, forecast))
        adjusted |= {shift.period} if adjustment else set()
        add(
            found["zones"][shift.zone],
            periods=1,
            moved_periods=bool(moved),
            moved_cents=moved,
            most_moved_cents=abs(moved),
            moved_kw=abs(shift.kw - alone_shift.kw),
            adjusted_periods=bool(adjustment),
            adjusted_cents=abs(adjustment),
            most_adjusted_cents=abs(adjustment),
            most_alpha_micro=forecast.alpha_micro,
        )
    add(
        whole,
        adjusted_periods=len(adjusted),
        short_periods=len({e.period for e in cleared.result.shortages}),
    )
    return found


def _limits(cleared: Cleared, period: int, found: Digest) -> None:
    slot, allocated_mw = cleared.auction.slots[period], cleared.allocated_mw[period]

    def base_mw(each: Capacity) -> int:
        base_bp = min(cleared.terms.arcs[each.zone, each.neighbour].base_limit_bp, each.limit_bp)
        return each.kw * base_bp // (WHOLE_BP * KW_PER_MW)

    for arc, each in slot.capacities.items():
        mw = allocated_mw[arc]
        raised_mw = max(mw - each.limit_mw, 0)
        add(
            found["arcs"][arc_name(arc)],
            periods=1,
            capacity_kw=each.kw,
            allocated_mw=mw,
            reached_periods=0 < mw >= each.limit_mw,
            raised_periods=bool(raised_mw),
            raised_mw=raised_mw,
            most_raised_mw=raised_mw,
            most_raised_bp=int(ratio(mw * KW_PER_MW * WHOLE_BP, each.kw, 0)) if raised_mw else 0,
            stepped_mw=max(min(mw, each.limit_mw) - base_mw(each), 0),
            most_markup_cents=each.markup_cents,
        )
