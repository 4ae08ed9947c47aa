from collections.abc import Iterator
from datetime import datetime

from django.db.models import Count, Q

from grid.attention import Item, source_if_any
from grid.models import User
from webhooks import queries
from webhooks.models import DeliveryState

_TRIES_BEFORE_ALARM = 3


@source_if_any(queries.unended())
def _failing(user: User, now: datetime) -> Iterator[Item]:
    stuck = Q(deliveries__state=DeliveryState.FAILED) | Q(
        deliveries__state=DeliveryState.PENDING, deliveries__tries__gte=_TRIES_BEFORE_ALARM
    )
    for each in queries.unended().filter(stuck, owner=user).annotate(count=Count("deliveries")):
        title = f"Webhook messages not delivered: {each.count}"
        yield Item(title, each.get_absolute_url(), each.url, is_urgent=True)
