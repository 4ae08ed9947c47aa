"""Changing who takes part, and on what terms."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from afrr.files.members import conflict
from afrr.models import CongestionShare, Participation, SetLimit
from afrr.rules.model import MOST_AREAS, Member
from grid.acts import Act
from grid.models import Area, Border, Membership
from grid.operations.dated import edit_timeline
from market.errors import RefusedError
from market.time import market_date, midnight
from market.timeline import Edit


@transaction.atomic
def set_participation(
    area: Area,
    *,
    platforms: str,
    control_area: str = "",
    common_dimensioning: bool = True,
    first_day: date,
    stop_day: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> None:
    """Set an area's role from a market day on. With no platforms, the area leaves."""
    act.require_operator()
    if platforms and not Membership.objects.at(midnight(first_day)).filter(area=area).exists():
        raise RefusedError(f"{area} is not in the registry on {first_day}.")
    control_area = control_area or area.code
    values = {
        "control_area": control_area,
        "platforms": platforms,
        "common_dimensioning": common_dimensioning,
    }
    edit = Edit.of_days(values if platforms else None, first_day, stop_day, replace_later)
    edit_timeline(Participation, {"area": area}, edit, act=act)
    if platforms:
        _check_control_area(control_area, midnight(first_day))
    if Participation.objects.current().values("area").distinct().count() > MOST_AREAS:
        raise RefusedError(f"The platform takes up to {MOST_AREAS} areas.")


def _check_control_area(control_area: str, since: datetime) -> None:
    """Refuse a control area that lies in two blocks when one of its areas starts in it."""
    rows = Participation.objects.filter(control_area=control_area)
    for start in sorted({max(row.valid_from, since) for row in rows.during(since, None)}):
        placed = Membership.objects.at(start).filter(area__in=rows.at(start).values("area"))
        members = [
            Member(code, control_area, block)
            for code, block in placed.values_list("area__code", "block__code")
        ]
        if cause := next(filter(None, (conflict(each, members) for each in members)), ""):
            raise RefusedError(f"On {market_date(start)}: {cause}")


def set_share(
    border: Border,
    *,
    percent: Decimal,
    first_day: date,
    stop_day: date | None = None,
    replace_later: bool = False,
    act: Act,
) -> None:
    act.require_operator()
    edit = Edit.of_days({"percent": percent}, first_day, stop_day, replace_later)
    edit_timeline(CongestionShare, {"border": border}, edit, act=act)


def limit_set(
    name: str,
    *,
    arcs: Sequence[str],
    limit_kw: int,
    start: datetime,
    end: datetime | None,
    replace_later: bool = False,
    act: Act,
) -> None:
    """With no borders, the limit is lifted."""
    act.require_operator()
    values = {"arcs": sorted(arcs), "limit_kw": limit_kw} if arcs else None
    edit_timeline(SetLimit, {"name": name}, Edit(values, start, end, replace_later), act=act)
