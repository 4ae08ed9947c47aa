"""Who sees what. Results, limits and notices are for all TSOs (Art 3(16), 4(4), 9(8))."""

from typing import TypeVar

from django.db.models import Model, Q, QuerySet

from afrr.models import BidList, Day, RunDay, Upload
from grid.models import User
from settlement.models import RunState

M = TypeVar("M", bound=Model)


def for_all_tsos(user: User, rows: QuerySet[M]) -> QuerySet[M]:
    return rows if user.sees_settlement else rows.none()


def named_bids(user: User) -> QuerySet[BidList]:
    """Others' bids show only as volumes and prices."""
    lists = BidList.objects.all()
    return lists if user.sees_everything else for_all_tsos(user, lists).filter(tso=user.tso)


def visible_days(user: User) -> QuerySet[Day]:
    """A day that reviews have changed is the operator's draft until its run is published."""
    if user.sees_everything:
        return Day.objects.all()
    published = RunDay.objects.filter(run__state=RunState.PUBLISHED).values("day")
    return for_all_tsos(user, Day.objects.filter(Q(patches=[]) | Q(pk__in=published)))


def visible_uploads(user: User) -> QuerySet[Upload]:
    uploads = Upload.objects.all()
    return uploads if user.sees_everything else for_all_tsos(user, uploads).filter(tso=user.tso)
