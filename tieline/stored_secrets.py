"""All encrypted secrets in the database: which cannot be read, and changing their key."""

from collections.abc import Iterator
from typing import Any

from allauth.mfa.models import Authenticator
from django.db import transaction

from access.models import Provider
from grid.acts import Act
from grid.encryption import Unreadable, decrypt, encrypt, is_readable
from webhooks.models import Subscription

# The entry of allauth's data that holds each type's seed. A passkey has only a public key.
_SEED_NAMES = {"totp": "secret", "recovery_codes": "seed"}


def _factors() -> Any:
    return Authenticator.objects.filter(type__in=_SEED_NAMES).order_by("pk")


def unreadable() -> Iterator[str]:
    """Yield a line for each secret that no key opens, with how to replace it."""
    for factor in _factors().select_related("user"):
        if not is_readable(decrypt(factor.data.get(_SEED_NAMES[factor.type], ""))):
            kind = "Authenticator app" if factor.type == "totp" else "Recovery codes"
            yield f"{kind} of {factor.user}: run `tieline user {factor.user} --reset`."
    for provider in Provider.objects.select_related("tso"):
        if not is_readable(provider.client_secret):
            yield f"Identity provider of {provider}: an operator enters its client secret again."
    for webhook in Subscription.objects.select_related("owner"):
        if not is_readable(webhook.secret):
            yield f"Webhook {webhook.pk}: {webhook.owner} gives it a new secret."


@transaction.atomic
def encrypt_again(*, act: Act) -> int:
    """Encrypt every readable secret with the present key, and count them. Others stay."""
    act.require_operator()
    count = 0
    for factor in _factors().select_for_update():
        name = _SEED_NAMES[factor.type]
        seed = decrypt(factor.data.get(name, ""))
        if seed and not isinstance(seed, Unreadable):
            factor.data[name] = encrypt(seed)
            factor.save(update_fields=["data"])
            count += 1
    for rows, names in (
        (Provider.objects.all(), ["client_secret"]),
        (Subscription.objects.all(), ["secret", "former_secret"]),
    ):
        for row in rows.select_for_update(no_key=True):
            row.save(update_fields=names)
            values = (getattr(row, name) for name in names)
            count += sum(1 for value in values if value and is_readable(value))
    act.record("encrypted secrets again", "stored secrets", count=count)
    return count
