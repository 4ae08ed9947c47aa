"""A message is sent at least once: a crash right after sending repeats it, with the same id."""

import json
import random
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from http import HTTPStatus

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import F, Min, QuerySet
from django.urls import reverse

from grid.attempts import attempt_with_pauses
from grid.db import queue_on_commit
from grid.encryption import WHY_UNREADABLE, is_readable
from grid.operations.mail import queue_mail
from web.addresses import Address
from webhooks import queries, transport
from webhooks.events import EVENTS, may_be_told
from webhooks.models import Attempt, Delivery, DeliveryState, Subscription, SubscriptionState
from webhooks.rules import standard

_UNREADABLE = (
    f"Nothing was sent. The webhook's secret cannot be read: {WHY_UNREADABLE}. "
    "Tell an operator, or give the webhook a new secret."
)


def wake() -> None:
    queue_on_commit("webhooks.tasks.deliver_next")


def announce(
    event: str,
    subject_id: int,
    describe: Callable[[], dict[str, object]],
    now: datetime,
    *,
    once: str = "",
) -> None:
    """Call it inside the event's own transaction, so that the two stand or fall together.

    Of the messages about one subject with the same `once`, a subscriber gets only the first.
    A subject with no route of its own is described with a `path`.
    """
    subscribed = queries.unended().filter(events__contains=[event]).select_related("owner__tso")
    if told := [each for each in subscribed if may_be_told(each.owner, event, subject_id)]:
        data = describe()
        path = data.pop("path", "") or reverse(EVENTS[event].route, args=[subject_id])
        store(told, event, subject_id, data | {"url": f"{settings.SITE_URL}{path}"}, now, once)


def store(
    subscriptions: Iterable[Subscription],
    event: str,
    subject_id: int,
    data: dict[str, object],
    now: datetime,
    once: str = "",
) -> None:
    message = {"type": event, "timestamp": now.astimezone(UTC), "data": {"id": subject_id} | data}
    body = json.dumps(message, cls=DjangoJSONEncoder, separators=(",", ":"))

    def message_id(to: Subscription) -> str:
        occasion = f"{to.pk} {to.created_at.timestamp()} {event} {subject_id} {once}"
        return standard.message_id_of(occasion) if once else standard.new_message_id()

    deliveries = [
        Delivery(
            subscription=each,
            message_id=message_id(each),
            event=event,
            subject_id=subject_id,
            body=body,
            created_at=now,
            next_try_at=now,
        )
        for each in subscriptions
    ]
    Delivery.objects.bulk_create(deliveries, ignore_conflicts=bool(once))
    wake()


def deliver_next(now: datetime) -> Delivery | None:
    """Subscribers take turns, and each occupies one worker at most, however slow it is."""
    due = Delivery.objects.filter(
        state=DeliveryState.PENDING,
        next_try_at__lte=now,
        subscription__state=SubscriptionState.ACTIVE,
    )
    subscribers = due.values("subscription").annotate(first_id=Min("id"))
    last_tried = F("subscription__last_tried_at").asc(nulls_first=True)
    for each in subscribers.order_by(last_tried, "first_id"):
        pk = each["subscription"]
        with attempt_with_pauses(f"sending to webhook {pk}", now) as this:
            if this.may_start and (sent := _deliver_first(due.filter(subscription=pk), now)):
                return sent
    return None


@transaction.atomic
def _deliver_first(due: QuerySet[Delivery], now: datetime) -> Delivery | None:
    # `no_key` lets new events be stored for the subscription meanwhile.
    locked = due.select_for_update(skip_locked=True, no_key=True, of=("self", "subscription"))
    if not (delivery := locked.select_related("subscription").order_by("id").first()):
        return None
    subscription = delivery.subscription
    address, delivery.next_try_at = Address.parse(subscription.url), None
    if reason := _reason_to_withhold(delivery, address):
        answer, delivery.state = transport.Answer(error=reason), DeliveryState.WITHHELD
    elif not is_readable(subscription.secret):
        answer = transport.Answer(error=_UNREADABLE)
        _follow_up(delivery, answer, now)
        _tell(subscription, "cannot sign its messages", _UNREADABLE, now)
    else:
        body = delivery.body.encode()
        headers = standard.headers(delivery.message_id, body, subscription.secrets_at(now), now)
        answer = transport.post(address, body, headers, now)
        _follow_up(delivery, answer, now)
    delivery.save()
    subscription.last_tried_at = now
    subscription.save(update_fields=["state", "last_tried_at"])
    Attempt.objects.create(
        delivery=delivery,
        at=now,
        status=answer.status,
        error=answer.error,
        duration_ms=answer.duration_ms,
    )
    return delivery


def _reason_to_withhold(delivery: Delivery, address: Address) -> str:
    owner = delivery.subscription.owner
    if not queries.is_allowed(address, owner):
        return "The address is no longer on the allow-list."
    if not may_be_told(owner, delivery.event, delivery.subject_id):
        return "Its owner may no longer see this."
    return ""


def _follow_up(delivery: Delivery, answer: transport.Answer, now: datetime) -> None:
    delivery.tries += 1
    wait = standard.wait_after(
        delivery.tries, asked_seconds=answer.retry_after_seconds, jitter=random.random()
    )
    if answer.is_success:
        delivery.state = DeliveryState.DELIVERED
    elif answer.status == HTTPStatus.GONE:
        delivery.subscription.state, delivery.next_try_at = SubscriptionState.PAUSED, now
        _tell(delivery.subscription, "is paused", "Its receiver answered 410 Gone.", now)
    elif wait:
        delivery.next_try_at = now + wait
    else:
        delivery.state = DeliveryState.FAILED
        _tell(delivery.subscription, "is failing", "A message was not taken in three days.", now)


def _tell(subscription: Subscription, what: str, why: str, now: datetime) -> None:
    queue_mail(
        [subscription.owner.email],
        subject=f"Your {subscription} {what}",
        body=f"{why} Its messages are kept, and can be sent again.",
        path=subscription.get_absolute_url(),
        key=f"{subscription} {what} {now.date()}",
        now=now,
    )
