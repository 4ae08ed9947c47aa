"""Who sees what. Results are for all TSOs (Art 12); a bid has its name only for its own."""

from typing import TypeVar

from django.db.models import Model, QuerySet

from capacity.models import Clearing, ClearingState, StoredBid, Upload
from grid.models import User

M = TypeVar("M", bound=Model)


def for_all_tsos(user: User, rows: QuerySet[M]) -> QuerySet[M]:
    return rows if user.sees_settlement else rows.none()


def _own(user: User, rows: QuerySet[M]) -> QuerySet[M]:
    return rows if user.sees_everything else for_all_tsos(user, rows).filter(tso=user.tso_id)


def named_bids(user: User) -> QuerySet[StoredBid]:
    return _own(user, StoredBid.objects.all())


def visible_uploads(user: User) -> QuerySet[Upload]:
    return _own(user, Upload.objects.all())


def visible_clearings(user: User) -> QuerySet[Clearing]:
    """A run that is not published would show a TSO the others' bids while it can still bid."""
    rows = for_all_tsos(user, Clearing.objects.all())
    return rows if user.sees_everything else rows.filter(state=ClearingState.PUBLISHED)


def sees_bids_of(clearing: Clearing, user: User) -> bool:
    """A run's results are for all TSOs, but its bids only for those with a zone in it."""
    tsos = {zone.tso for zone in clearing.terms.zones.values()}
    return user.sees_everything or (user.tso is not None and user.tso.code in tsos)
