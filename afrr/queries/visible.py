"""Who sees what. Results, limits and notices are for all TSOs (Art 3(16), 4(4)).

Others' bids are for the platform's members, once their quarter-hour is over. Amounts are for those
who see a published run that has them.
"""

from collections.abc import Collection
from datetime import datetime
from typing import TypeVar

from django.db.models import DateTimeField, Exists, Func, Model, OuterRef, Q, QuerySet
from django.utils import timezone

from afrr.models import BidChange, BidList, Day, Participation, RunDay, Upload
from grid.models import Membership, User
from market.time import PERIOD_SECONDS, period_of
from settlement.models import RunState
from settlement.queries.runs import visible_runs

M = TypeVar("M", bound=Model)


def for_all_tsos(user: User, rows: QuerySet[M]) -> QuerySet[M]:
    return rows if user.sees_settlement else rows.none()


def named_bids(user: User) -> QuerySet[BidList]:
    """Others' bids show only as volumes and prices."""
    lists = BidList.objects.all()
    return lists if user.sees_everything else for_all_tsos(user, lists).filter(tso=user.tso)


def sees_others_bids(user: User, member_tsos: Collection[str], period: int, now: datetime) -> bool:
    """Say whether the user may see all of a quarter-hour's bids, without their names."""
    is_member = user.is_analyst and user.tso is not None and user.tso.code in member_tsos
    return user.sees_everything or (is_member and period < period_of(now))


def sees_bids_of(day: Day, user: User, period: int) -> bool:
    """Do as `sees_others_bids`, for a quarter-hour of a computed day."""
    return sees_others_bids(user, [tso for _, tso in day.parties.values()], period, timezone.now())


def visible_changes(user: User, now: datetime) -> QuerySet[BidChange]:
    """A change tells of its bid, so it shows when the bid does (Art 9(8))."""
    changes = for_all_tsos(user, BidChange.objects.all())
    if user.sees_everything:
        return changes
    seconds = OuterRef("bid_list__period") * float(PERIOD_SECONDS)
    start = Func(seconds, function="to_timestamp", output_field=DateTimeField())
    areas = Membership.objects.current().filter(tso=user.tso_id).values("area")
    was_member = Participation.objects.current().filter(area__in=areas, valid__contains=start)
    is_over = Q(bid_list__period__lt=period_of(now))
    return changes.filter(Q(bid_list__tso=user.tso_id) | (is_over & Exists(was_member)))


def days_with_visible_amounts(user: User, day_ids: Collection[int]) -> set[int]:
    """A day's amounts add up to its month's, so a TSO sees them only once that is published."""
    if user.sees_everything:
        return set(day_ids)
    uses = RunDay.objects.filter(day__in=day_ids, run__in=visible_runs(user))
    return set(uses.values_list("day", flat=True))


def visible_days(user: User) -> QuerySet[Day]:
    """A day that reviews have changed is the operator's draft until its run is published."""
    if user.sees_everything:
        return Day.objects.all()
    published = RunDay.objects.filter(run__state=RunState.PUBLISHED).values("day")
    return for_all_tsos(user, Day.objects.filter(Q(patches=[]) | Q(pk__in=published)))


def visible_uploads(user: User) -> QuerySet[Upload]:
    uploads = Upload.objects.all()
    return uploads if user.sees_everything else for_all_tsos(user, uploads).filter(tso=user.tso)
