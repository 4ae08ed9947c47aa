"""Curtailing and releasing what is allocated (Art 9, 3(9))."""

from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse

from capacity.models import Clearing, Curtailment, CurtailmentCost, Release
from capacity.operations.fallbacks import tell_members
from capacity.operations.storing import MARKET_LOCK, written
from capacity.queries.days import published, usage_of
from capacity.queries.inputs import clock_spans
from capacity.rules.model import PRODUCT_NAMES
from capacity.rules.terms import Arc, arc_name
from grid.acts import Act, require_sender
from grid.db import lock
from grid.mistakes import take_back_of
from grid.models import Tso
from market.errors import RefusedError
from market.fixed import to_decimal, trimmed
from market.time import day_of, day_periods, period_of

MOST_COST_CENTS = 10**11


def _mw(kw: int) -> str:
    return f"{trimmed(to_decimal(kw, 3))} MW"


def _published_day(arc: Arc, periods: range, run_id: int | None, act: Act) -> Clearing:
    """Checks that the sender is at one end of the border, and the times in the day of `run_id`."""
    require_sender(act)
    lock(MARKET_LOCK)
    if not periods:
        raise RefusedError("The end must be after the start.")
    day: date = day_of(periods.start)
    if run_id is not None and not published().filter(pk=run_id, day=day).exists():
        meant = published().filter(pk=run_id).values_list("day", flat=True).first()
        raise RefusedError(
            f"It starts on {day}, but this is the allocation of {meant}. Check the date."
            if meant
            else f"There is no published run {run_id}."
        )
    if periods.stop > day_periods(day).stop:
        raise RefusedError("It runs past the end of the market day. Record each day on its own.")
    if not (clearing := published().filter(day=day).first()):
        raise RefusedError(f"No allocation is published for {day}.")
    if arc not in clearing.terms.arcs:
        raise RefusedError(f"{arc_name(arc)} is not a border of the market on {day}.")
    if not (act.is_operator or str(act.person.tso) in _tsos_at(clearing, arc)):
        raise RefusedError(f"{arc_name(arc)} is not a border of your TSO.")
    return clearing


def _tsos_at(clearing: Clearing, arc: Arc) -> list[str]:
    return [clearing.terms.zones[zone].tso for zone in arc]


def _require_ahead(periods: range, first_open: int, act: Act) -> None:
    if not act.is_operator and periods.start < first_open:
        raise RefusedError("That time has passed. Start later, or ask an operator to record it.")


def _tell(clearing: Clearing, subject: str, body: str, act: Act) -> None:
    path = reverse("capacity-use", args=[clearing.pk])
    tell_members(clearing.terms, f"{subject} on {clearing.day}", body, act, path=path)


@transaction.atomic
def curtail(
    arc: Arc,
    periods: range,
    *,
    remaining_kw: int,
    ground: str,
    reason: str,
    requested_by: Tso | None = None,
    run_id: int | None = None,
    act: Act,
) -> Curtailment:
    """An analyst asks for its own TSO, from the current quarter-hour on. That TSO pays."""
    clearing = _published_day(arc, periods, run_id, act)
    own = act.user.tso if act.user else None
    if own and requested_by not in (None, own):
        raise PermissionDenied("You can ask only for your own TSO.")
    if not (tso := own or requested_by) or tso.code not in _tsos_at(clearing, arc):
        ends = " or ".join(sorted(set(_tsos_at(clearing, arc))))
        raise RefusedError(f"Name the TSO that asks for it. On {arc_name(arc)} that is {ends}.")
    if ground not in Curtailment.Ground.values:
        raise RefusedError("Allocated capacity is firm, but for an emergency or force majeure.")
    _require_ahead(periods, period_of(act.at), act)
    most_kw = max(clearing.auction.slots[period].capacities[arc].kw for period in periods)
    if not 0 <= remaining_kw < most_kw:
        raise RefusedError(f"The capacity is {_mw(most_kw)} at most. Give less than that.")
    made = Curtailment.objects.create(
        clearing=clearing,
        zone=arc[0],
        neighbour=arc[1],
        first=periods.start,
        stop=periods.stop,
        remaining_kw=remaining_kw,
        requested_by=tso,
        ground=ground,
        reason=written(reason, "what happened"),
        at=act.at,
        user=act.user,
    )
    act.record("curtailed capacity", made, remaining_kw=remaining_kw, requested_by=tso)
    body = (
        f"At the request of {tso}, {_mw(remaining_kw)} remain in {clock_spans(periods)}. Energy "
        f"and balancing lose in proportion.\n\n{made.reason}"
    )
    _tell(clearing, f"{arc_name(arc)} is curtailed", body, act)
    return made


@transaction.atomic
def set_cost(
    curtailment: Curtailment, *, tso: Tso, amount_cents: int, description: str, act: Act
) -> CurtailmentCost:
    """In place of that TSO's earlier cost of it. One TSO pays another, so an operator does it."""
    act.require_operator()
    lock(MARKET_LOCK)
    if tso.code not in (zone.tso for zone in curtailment.clearing.terms.zones.values()):
        raise RefusedError(f"{tso} is not a TSO of the market on that day.")
    if take_back_of(curtailment):
        raise RefusedError("This curtailment was taken back, and has no costs.")
    if amount_cents and tso == curtailment.requested_by:
        raise RefusedError(f"{tso} asked for it, and would pay itself. Name the TSO that is paid.")
    if not 0 <= amount_cents <= MOST_COST_CENTS:
        raise RefusedError(f"A cost is from 0 to {MOST_COST_CENTS // 100:,} EUR.")
    cost = CurtailmentCost.objects.create(
        curtailment=curtailment,
        tso=tso,
        amount_cents=amount_cents,
        description=written(description, "what the cost was for"),
        at=act.at,
        user=act.user,
    )
    act.record("set curtailment cost", curtailment, tso=tso, eur=to_decimal(amount_cents, 2))
    return cost


@transaction.atomic
def release(
    arc: Arc, periods: range, *, product: str, kw: int, run_id: int | None = None, act: Act
) -> Release:
    """An analyst releases only quarter-hours that have not started."""
    clearing = _published_day(arc, periods, run_id, act)
    _require_ahead(periods, period_of(act.at) + 1, act)
    free_kw = {
        each.period: each.available_kw - (each.used_kw or 0)
        for each in usage_of(clearing)
        if each[1:4] == (*arc, product)
    }
    least_kw = max(min(free_kw.get(period, 0) for period in periods), 0)
    if not 0 < kw <= least_kw:
        raise RefusedError(
            f"Throughout that time {_mw(least_kw)} of {arc_name(arc)} are allocated to "
            f"{PRODUCT_NAMES[product]} and unused. Release more than 0, and no more than that."
        )
    made = Release.objects.create(
        clearing=clearing,
        zone=arc[0],
        neighbour=arc[1],
        first=periods.start,
        stop=periods.stop,
        product=product,
        kw=kw,
        at=act.at,
        user=act.user,
    )
    act.record("released capacity", made, product=product, kw=kw)
    body = f"{_mw(kw)} of {PRODUCT_NAMES[product]} in {clock_spans(periods)} go to later trading."
    _tell(clearing, f"Capacity {arc_name(arc)} is released", body, act)
    return made
