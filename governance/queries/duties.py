"""The calendar, and who may see and keep it."""

from django.db.models import Exists, Q, QuerySet

from governance.models import Duty
from governance.queries.members import memberships_of
from grid.models import User


def visible_duties(user: User) -> QuerySet[Duty]:
    """Actions are from the minutes, so a TSO outside the platform sees only its own."""
    duties = Duty.objects.select_related("owner", "action__meeting")
    if user.is_delegate:
        return duties.filter(
            Q(Exists(memberships_of(user.tso_id))) | Q(action=None) | Q(owner=user.tso)
        )
    return duties if user.sees_governance else duties.none()


def may_keep(duty: Duty, user: User) -> bool:
    return user.is_operator or (user.is_delegate and duty.owner_id == user.tso_id)
