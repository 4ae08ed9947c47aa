"""The history of the other schemes: governance, aFRR and capacity."""

from datetime import date, datetime, timedelta

from afrr.models import Day
from benchmarks.load.fskar import as_operator, settle
from capacity.models import Clearing, Disclosure, Topic
from capacity.operations.terms import set_up_baltic
from governance.operations import drafting
from governance.operations.drafting import Wording
from governance.rules.statement_files import SCHEME
from governance.rules.voting import Vote
from grid.models import StoredFile
from market.time import Month, market_date, midnight
from tieline.demo import capacity, platform
from tieline.demo.governance import Year

_ALL_FOR = dict.fromkeys(("RTE", "PSE", "AMPRION", "TENNET_DE", "APG", "CEPS"), Vote.FOR)


def found_committee(first: Month) -> None:
    # The demonstration's members have been members for two years.
    platform.add(date(first.first_day.year + 2, 1, 1), as_operator(first.start))


def meet(month: Month, *, shares_costs: bool) -> None:
    """A meeting with three motions, one of them for a cost."""
    year = Year(month.start)
    wordings = [
        year.cost(f"Hosting in {month.name}", "40000.00", 0),
        Wording(f"The report for {month.name}", "The committee takes note of the report."),
        Wording(f"The roadmap as of {month.name}", "The committee confirms the roadmap."),
    ]
    year.meet(0, [(each, _ALL_FOR) for each in wordings])
    if shares_costs:
        settle(SCHEME, month, month.end + timedelta(days=20))


def open_vote(now: datetime) -> None:
    year, act = Year(now), as_operator(now)
    platform.keep_calendar(market_date(now), act)
    wording = year.cost("A second data centre", "410000.00", 0)
    motion = drafting.draft(wording, closes_at=now + timedelta(days=60), act=act)
    drafting.open_vote(motion, act=act)
    year.vote(motion, {"AMPRION": Vote.FOR, "CEPS": Vote.AGAINST}, now)


def copy_afrr_day(month: Month) -> None:
    """Synthetic: each day has the figures of the one day that was computed, and no cycles."""
    real = Day.objects.order_by("pk").values()[0]
    Day.objects.bulk_create(
        Day(**real | {"id": None, "day": day}) for day in month.days if day != real["day"]
    )


def copy_auctions(first: Month) -> None:
    """Synthetic: each earlier day has the result of the one auction that was cleared."""
    real = Clearing.objects.order_by("pk").values()[0]
    act = as_operator(first.start)
    set_up_baltic(first_day=first.first_day, stop_day=real["day"], alpha=capacity.ALPHA, act=act)
    days = (first.first_day + timedelta(n) for n in range((real["day"] - first.first_day).days))
    plain = real | {"id": None, "raised_periods": {}}
    Clearing.objects.bulk_create(Clearing(**plain | {"day": day}) for day in days)


def note_publications() -> None:
    """Synthetic: each auction's allocation and use count as published, with no content."""
    file = StoredFile.keep(b"Not published.")
    rows = (
        Disclosure(topic=topic, day=day, version=1, title=topic, made_at=midnight(day), file=file)
        for day in Clearing.objects.values_list("day", flat=True)
        for topic in (Topic.ALLOCATION, Topic.USE)
    )
    Disclosure.objects.bulk_create(rows, ignore_conflicts=True)
