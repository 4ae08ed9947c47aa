"""A link for a forgotten password. It leaves the second factor as it is."""

from datetime import datetime

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from access.queries import provider_of
from grid.acts import Act
from grid.db import lock
from grid.models import User
from grid.operations.mail import queue_mail
from market.errors import RefusedError

_SECONDS_BETWEEN_MAILS = 300


class _Tokens(PasswordResetTokenGenerator):
    """A link ends with a sign-in, a new password or address, and whatever ends the sessions."""

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)}|{user.times_signed_out}"


def _signs_in_by_password(user: User) -> bool:
    provider = provider_of(user)
    return (
        user.is_active and user.has_usable_password() and not (provider and provider.is_exclusive)
    )


@transaction.atomic
def send_reset_link(name_or_address: str, now: datetime) -> None:
    """Mail a link to each user of this name or address. The caller never learns if there is one."""
    people = User.objects.filter(Q(username=name_or_address) | Q(email__iexact=name_or_address))
    for user in filter(_signs_in_by_password, people):
        queue_mail(
            [user.email],
            subject="Set a new password",
            body=(
                f"Someone asked for a new password for {user}. If that was not you, do nothing. "
                f"This link works once, for {settings.PASSWORD_RESET_TIMEOUT // 60} minutes."
            ),
            path=reverse("password-reset", args=[user.pk, _Tokens().make_token(user)]),
            key=f"password link {user.pk} {now.timestamp() // _SECONDS_BETWEEN_MAILS:.0f}",
            now=now,
        )


def user_of_reset_link(pk: int, secret: str) -> User | None:
    user = User.objects.filter(pk=pk).first()
    is_valid = user and _signs_in_by_password(user) and _Tokens().check_token(user, secret)
    return user if is_valid else None


@transaction.atomic
def reset_password(pk: int, secret: str, *, password_hash: str, now: datetime) -> User:
    """Set the password, which ends the user's sessions."""
    lock("people")
    if not (user := user_of_reset_link(pk, secret)):
        raise RefusedError("This link has been used, or has expired.")
    user.password = password_hash
    user.save(update_fields=["password"])
    Act(user, now).record("set a forgotten password", user)
    body = f"{user} has a new password. If that was not you, tell an operator at once."
    queue_mail([user.email], subject="Your password was changed", body=body, now=now)
    return user
