"""What to ask the Transparency Platform for."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from formats import kinds
from formats.catalogue import AREAS, ZONE_EICS
from grid import queries as grid
from market.time import market_date, midnight
from reconciliation.published import open_months
from reconciliation.transparency import Question

_DAY, _WEEK = timedelta(days=1), timedelta(days=7)


def days_to_fetch(now: datetime) -> tuple[date, date]:
    """Return the first day of the months that are not published yet, and tomorrow."""
    today = market_date(now)
    return min((month.first_day for month in open_months(now)), default=today), today + _DAY


def weeks(first_day: date, last_day: date) -> Iterator[tuple[date, date]]:
    """Cut days into calendar weeks, the latest first. None has more than 168 hours."""
    while last_day >= first_day:
        monday = max(last_day - timedelta(days=last_day.weekday()), first_day)
        hours = (midnight(last_day + _DAY).timestamp() - midnight(monday).timestamp()) / 3600
        start = last_day if timedelta(hours=hours) > _WEEK else monday
        yield start, last_day
        last_day = start - _DAY


def questions(first_day: date, last_day: date, today: date) -> tuple[list[Question], list[str]]:
    """List the requests for the registry's zones and blocks, and notes on those left out."""
    codes, asked, notes = grid.codes(), list[Question](), set[str]()
    for first, last in weeks(first_day, min(last_day, today + _DAY)):
        start, end = midnight(first), midnight(last + _DAY)
        rows = grid.area_records(start, end)
        zones = {row.bidding_zone for row in rows}
        zones |= {row.bidding_zone for row in grid.zone_weight_records(start, end)}
        for zone in sorted(zones - {""}):
            if eic := codes.zones.get(zone) or ZONE_EICS.get(zone):
                asked.append(Question(kinds.DAY_AHEAD_PRICES, zone, eic, first, last))
            else:
                notes.add(f"Zone {zone} has no EIC in the registry, so it is not fetched.")
        areas_by_block = defaultdict(set)
        for row in rows if first <= today else ():
            areas_by_block[row.block].add(row.area)
        for block, (area, *others) in sorted(areas_by_block.items()):
            known = AREAS.get(area)
            eic = codes.areas.get(area) or (known.area_eic if known else "")
            # The platform has these prices by control area, and none for Germany.
            if others or eic.startswith("10YDE") or (known and known.country == "DE"):
                notes.add(f"The platform has no imbalance price for block {block} as a whole.")
            elif eic:
                asked.append(Question(kinds.IMBALANCE_PRICES, block, eic, first, min(last, today)))
            else:
                notes.add(f"Area {area} has no EIC in the registry, so it is not fetched.")
    return asked, sorted(notes)
