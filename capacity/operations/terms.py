"""Setting the market up. A published day keeps the terms that it was cleared on."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from django.db import transaction

from capacity.models import MarketBorder, MarketZone
from capacity.operations.storing import MARKET_LOCK
from capacity.queries.days import published
from capacity.queries.terms import Market
from capacity.rules.terms import BALTIC_COUNTRIES, lawful_limits_percent
from formats import catalogue
from grid.acts import Act
from grid.db import lock
from grid.models import Coded, Dated, Party, Tso, Zone
from grid.operations.dated import Fields, edit_timeline
from grid.operations.registry import save_entry
from grid.timelines import timeline_of
from market.errors import RefusedError
from market.time import market_date, midnight
from market.timeline import Edit, Timeline

C = TypeVar("C", bound=Coded)


def _edit(model: type[Dated], subject: Fields, edit: Edit, act: Act) -> None:
    act.require_operator()
    lock(MARKET_LOCK)
    if edit.value is None and edit.end is None and not edit.replace_later:
        edit = _sparing_auctions(timeline_of(model, subject), edit)
    edit_timeline(model, subject, edit, act=act)


def _sparing_auctions(timeline: Timeline, leaving: Edit) -> Edit:
    """Stop a departure with no end at the next published auction, which it would leave behind."""
    assert leaving.start
    first_day, end = market_date(leaving.start), timeline.next_change(leaving.start)
    auction = published().filter(day__gte=first_day).values_list("day", flat=True).first()
    if not auction or not timeline.at(leaving.start) or (end and end <= midnight(auction)):
        return leaving
    if auction == first_day:
        raise RefusedError(
            f"The auction of {auction} is published. Leave on a later day. To take it out of "
            "published days all the same, give an end or choose to replace all later entries."
        )
    return replace(leaving, end=midnight(auction))


@transaction.atomic
def set_zone(
    zone: Zone,
    *,
    first_day: date,
    stop_day: date | None = None,
    replace_later: bool = False,
    act: Act,
    **values: Any,
) -> None:
    """`values` are those of a MarketZone. With none, the zone leaves the market."""
    edit = Edit.of_days(values or None, first_day, stop_day, replace_later)
    _edit(MarketZone, {"zone": zone}, edit, act)


@transaction.atomic
def set_border(
    zone: Zone,
    neighbour: Zone,
    *,
    limit_percent: Decimal | None = None,
    raised_limit_percent: Decimal | None = None,
    share_percent: Decimal = Decimal(50),
    is_open: bool = True,
    first_day: date,
    stop_day: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> None:
    """The share is `zone`'s. A limit that is left out is the one that Art 5(1) gives."""
    act.require_operator()
    if zone == neighbour:
        raise RefusedError("A border joins two different zones.")
    if zone.code > neighbour.code:
        zone, neighbour, share_percent = neighbour, zone, 100 - share_percent
    values = None
    if is_open:
        zones = Market().on(first_day).zones
        if absent := [each.code for each in (zone, neighbour) if each.code not in zones]:
            raise RefusedError(f"{absent[0]} is not in the market on {first_day}. Add it first.")
        usual = lawful_limits_percent(zones[zone.code].country, zones[neighbour.code].country)
        limit = Decimal(usual[0]) if limit_percent is None else limit_percent
        raised = Decimal(usual[1]) if raised_limit_percent is None else raised_limit_percent
        if not (0 <= limit <= raised <= 100 and 0 <= share_percent <= 100):
            raise RefusedError(
                "Percentages lie from 0 to 100, and the raised limit is not below the default one."
            )
        values = dict(zip(MarketBorder.VALUES, (limit, raised, share_percent), strict=True))
    subject = {"zone": zone, "neighbour": neighbour}
    _edit(MarketBorder, subject, Edit.of_days(values, first_day, stop_day, replace_later), act)


def _entry(model: type[C], code: str, act: Act, **fields: str) -> C:
    """The registry's, under this EIC or this code; otherwise a new one."""
    entries = model._default_manager
    held = entries.exclude(eic="").filter(eic=fields.get("eic", "")).first()
    return (
        held
        or entries.filter(code__iexact=code).first()
        or save_entry(model, code=code, is_new=True, act=act, **fields)
    )


@transaction.atomic
def set_up_baltic(
    *, first_day: date, stop_day: date | None = None, alpha: Decimal = Decimal(0), act: Act
) -> None:
    """The zones and borders of the Baltic region, with their TSOs and parties."""
    act.require_operator()
    lock(MARKET_LOCK)
    days = Edit.of_days(None, first_day, stop_day)
    if MarketZone.objects.during(days.start, days.end).exists():
        raise RefusedError(
            "The market is already set up for some of those days. "
            "Give an end before them, or change its zones instead."
        )
    zones = {}
    for each in catalogue.BALTIC_REGION:
        zones[each.zone] = _entry(Zone, each.zone, act, eic=each.eic)
        about = {"name": each.tso_name, "eic": each.tso_eic, "country": each.country}
        set_zone(
            zones[each.zone],
            tso=_entry(Tso, each.tso, act, **about),
            party=_entry(Party, each.country, act, name=each.tso_name),
            country=each.country,
            alpha=alpha,
            takes_part=each.country in BALTIC_COUNTRIES,
            first_day=first_day,
            stop_day=stop_day,
            act=act,
        )
    for one, other in catalogue.BALTIC_BORDERS:
        set_border(zones[one], zones[other], first_day=first_day, stop_day=stop_day, act=act)
