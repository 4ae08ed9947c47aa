"""Who may see, and use, what."""

from django.db.models import Q, QuerySet

from grid.models import User
from web.addresses import Address
from webhooks.models import Delivery, Subscription, SubscriptionState, Target


def _usable_targets(user: User) -> QuerySet[Target]:
    return Target.objects.filter(Q(tso=None) | Q(tso=user.tso_id))


def visible_targets(user: User) -> QuerySet[Target]:
    targets = Target.objects.all() if user.sees_everything else _usable_targets(user)
    return targets.select_related("tso")


def is_allowed(address: Address, user: User) -> bool:
    return any(Address.parse(each.prefix).covers(address) for each in _usable_targets(user))


def unended() -> QuerySet[Subscription]:
    return Subscription.objects.exclude(state=SubscriptionState.ENDED)


def visible_subscriptions(user: User) -> QuerySet[Subscription]:
    """An ended one's log may tell of what its owner can no longer see."""
    found = Subscription.objects.all() if user.sees_everything else unended().filter(owner=user)
    return found.select_related("owner")


def visible_deliveries(user: User) -> QuerySet[Delivery]:
    return Delivery.objects.filter(subscription__in=visible_subscriptions(user))


def may_subscribe(user: User) -> bool:
    return user.is_operator or user.tso_id is not None
