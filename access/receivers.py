"""Sign-ins and changes of second factors, for the session and the audit trail."""

import logging
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.authentication import get_authentication_records
from allauth.account.signals import user_logged_in
from allauth.mfa import signals as mfa
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.signals import user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone

from access.middleware import note_proof
from access.models import provider_key
from access.operations.people import void_invitations
from grid.acts import Act
from grid.models import User
from grid.operations.mail import queue_mail
from grid.operations.people import standing_changed

_log = logging.getLogger(__name__)
_NAMES = {
    "totp": "authenticator app",
    "webauthn": "passkey",
    "recovery_codes": "recovery codes",
    "socialaccount": "identity provider",
}


@receiver(user_logged_in)
def _signed_in(request: HttpRequest, user: User, **details: Any) -> None:
    if "sociallogin" in details:  # the TSO's provider answers for its own factors
        note_proof(request, user)
    steps = get_authentication_records(request, user)
    means = dict.fromkeys(step.get("type", step["method"]) for step in steps)
    address = get_adapter().get_client_ip(request)
    by = [_NAMES.get(name, name) for name in means]
    Act(user, timezone.now()).record("signed in", user, by=by, address=address)


@receiver(user_login_failed)
def _failed(request: HttpRequest | None, **_: Any) -> None:
    # Not the name that was typed, which is often a password.
    address = get_adapter().get_client_ip(request) if request and request.META else "a program"
    _log.warning("A sign-in by password failed, from %s.", address)


@receiver(mfa.authenticator_used)
def _used(request: HttpRequest, user: User, authenticator: Authenticator, **_: Any) -> None:
    note_proof(request, user)
    if authenticator.type == Authenticator.Type.RECOVERY_CODES:
        _tell(user, "used a recovery code", authenticator)


@receiver(mfa.authenticator_added)
def _added(request: HttpRequest, user: User, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type != Authenticator.Type.RECOVERY_CODES:
        note_proof(request, user)
        _tell(user, "added a second factor", authenticator)


@receiver(mfa.authenticator_removed)
def _removed(user: User, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type != Authenticator.Type.RECOVERY_CODES:
        _tell(user, "removed a second factor", authenticator)


@receiver(mfa.authenticator_reset)
def _renewed(user: User, authenticator: Authenticator, **_: Any) -> None:
    _tell(user, "made new recovery codes", authenticator)


def _tell(user: User, action: str, authenticator: Authenticator) -> None:
    act, kind = Act(user, timezone.now()), _NAMES[authenticator.type]
    act.record(action, user, kind=kind)
    body = f"{user} {action} ({kind}). If that was not you, tell an operator at once."
    queue_mail([user.email], subject=f"You {action}", body=body, now=act.at)


@receiver(standing_changed)
def _changed(user: User, **_: Any) -> None:
    void_invitations(user)
    SocialAccount.objects.filter(user=user).exclude(provider=provider_key(user.tso_id)).delete()
