"""What a subscriber does. An operator can also pause, resume and end another's webhook."""

from collections.abc import Iterable
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction

from grid.acts import Act
from grid.db import lock
from market.errors import RefusedError
from web.addresses import Address
from webhooks import queries
from webhooks.events import EVENTS, PING
from webhooks.models import Delivery, DeliveryState, Subscription, SubscriptionState
from webhooks.operations import delivering
from webhooks.rules.standard import new_secret

MOST_SUBSCRIPTIONS = 10
SECRETS_OVERLAP = timedelta(hours=24)


@transaction.atomic
def subscribe(*, url: str, events: Iterable[str], act: Act) -> Subscription:
    lock("people")  # against a removal that is under way
    owner, wanted = act.person, set(events)
    owner.refresh_from_db()
    if not (owner.is_active and queries.may_subscribe(owner)):
        raise PermissionDenied("Your role cannot have webhooks.")
    if not wanted or not wanted <= set(EVENTS):
        raise RefusedError(f"Choose one or more of: {', '.join(EVENTS)}.")
    if not queries.is_allowed(Address.parse(url), owner):
        raise RefusedError("This address is not on the allow-list. Ask an operator to add it.")
    if queries.unended().filter(owner=owner).count() >= MOST_SUBSCRIPTIONS:
        raise RefusedError(f"You have {MOST_SUBSCRIPTIONS} webhooks. End one first.")
    subscription = Subscription.objects.create(
        owner=owner,
        url=url,
        events=[name for name in EVENTS if name in wanted],
        secret=new_secret(),
        created_at=act.at,
    )
    act.record("added webhook", subscription, url=url, events=subscription.events)
    return subscription


def _take_up(subscription: Subscription, act: Act) -> None:
    """Waits for a delivery that is under way."""
    if not (act.is_operator or subscription.owner == act.user):
        raise PermissionDenied("Only its owner or an operator can do this.")
    subscription.refresh_from_db(from_queryset=Subscription.objects.select_for_update(no_key=True))
    if subscription.state == SubscriptionState.ENDED:
        raise RefusedError("This webhook has ended.")


def _move(subscription: Subscription, state: SubscriptionState, action: str, act: Act) -> None:
    _take_up(subscription, act)
    subscription.state = state
    subscription.save(update_fields=["state"])
    act.record(f"{action} webhook", subscription)


@transaction.atomic
def pause(subscription: Subscription, *, act: Act) -> None:
    _move(subscription, SubscriptionState.PAUSED, "paused", act)


@transaction.atomic
def resume(subscription: Subscription, *, act: Act) -> None:
    _move(subscription, SubscriptionState.ACTIVE, "resumed", act)
    delivering.wake()


@transaction.atomic
def end(subscription: Subscription, *, act: Act) -> None:
    _take_up(subscription, act)
    close(subscription, act)


def close(subscription: Subscription, act: Act) -> None:
    Subscription.objects.filter(pk=subscription.pk).update(
        state=SubscriptionState.ENDED, secret="", former_secret=""
    )
    subscription.refresh_from_db()
    waiting = subscription.deliveries.filter(state=DeliveryState.PENDING)
    waiting.update(state=DeliveryState.WITHHELD, next_try_at=None)
    act.record("ended webhook", subscription)


@transaction.atomic
def rotate(subscription: Subscription, *, act: Act) -> None:
    """For a day messages bear both signatures, so that the receiver can change over at leisure."""
    if subscription.owner != act.user:
        raise PermissionDenied("Only its owner is given a webhook's secret.")
    _take_up(subscription, act)
    subscription.former_secret, subscription.secret = subscription.secret, new_secret()
    subscription.former_secret_until = act.at + SECRETS_OVERLAP
    subscription.save()
    act.record("renewed webhook secret", subscription)


@transaction.atomic
def ping(subscription: Subscription, *, act: Act) -> None:
    _take_up(subscription, act)
    delivering.store([subscription], PING, subscription.pk, {}, act.at)


@transaction.atomic
def redeliver(delivery: Delivery, *, act: Act) -> None:
    """The same message with the same id, and with all its tries before it again."""
    _take_up(delivery.subscription, act)
    delivery.state, delivery.tries, delivery.next_try_at = DeliveryState.PENDING, 0, act.at
    delivery.save()
    act.record("queued webhook message again", delivery, webhook=delivery.subscription)
    delivering.wake()


STEPS = {"ping": ping, "pause": pause, "resume": resume, "end": end}
