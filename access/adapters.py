"""Where allauth asks for our rules."""

import base64
import logging
import secrets
import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.core import context
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp, SocialLogin
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from access import entra
from access.middleware import needs_second_factor
from access.models import Provider
from access.operations.providers import identify
from access.queries import open_invitations, provider_of
from grid import encryption
from grid.models import User
from market.errors import RefusedError

INVITATION_KEY = "invitation"
_FRESH_SECONDS = 300
_log = logging.getLogger(__name__)
_UNREADABLE_FACTOR = (
    "The codes of your authenticator app, or your recovery codes, cannot be checked: "
    "this server's secret key is not the one that encrypted them. Tell an operator."
)


def turn_away(request: HttpRequest, reason: str) -> HttpResponse:
    messages.error(request, reason)
    return redirect("login")


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": "Please enter a correct username and password.",
        "too_many_login_attempts": "Too many failed attempts. Wait a few minutes, and try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def pre_login(self, request: HttpRequest, user: User, **options: Any) -> HttpResponse | None:
        if not user.is_active:
            return turn_away(request, "This account has been deactivated.")
        provider = provider_of(user)
        is_by_provider = "sociallogin" in (options.get("signal_kwargs") or {})
        if provider and provider.is_exclusive and not is_by_provider:
            return turn_away(request, f"The people of {provider} sign in through their TSO.")
        return None

    def is_reauthentication_required(self, **options: Any) -> bool:
        """Not of someone who has only just signed in."""
        user = self.request.user
        if not user.has_usable_password():  # a passkey would outlive its account at the provider
            raise PermissionDenied
        records = get_authentication_records(self.request, user)
        return not records or time.time() - records[-1]["at"] > _FRESH_SECONDS

    def add_message(
        self, request: HttpRequest, level: int, template: str | None = None, *rest: Any, **more: Any
    ) -> None:
        if template != "account/messages/logged_in.txt":
            super().add_message(request, level, template, *rest, **more)


class FactorAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "cannot_delete_authenticator": "Your role needs a second factor. Add another one first.",
    }

    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        """Return the seed. If no key opens it, tell the user, and return one that nobody knows.

        No code then fits this factor, but it is still asked for, and the user's others still work.
        """
        seed = encryption.decrypt(encrypted_text)
        if not isinstance(seed, encryption.Unreadable):
            return seed
        if (request := context.request) is None:
            raise RefusedError(_UNREADABLE_FACTOR)
        if not getattr(request, "has_unreadable_factor", False):
            request.has_unreadable_factor = True
            _log.error("A second factor cannot be decrypted. Run `tieline secrets`.")
            messages.error(request, _UNREADABLE_FACTOR)
        return base64.b32encode(secrets.token_bytes(20)).decode()

    def can_delete_authenticator(self, authenticator: Authenticator) -> bool:
        others = Authenticator.objects.filter(user=authenticator.user).exclude(pk=authenticator.pk)
        is_last = not others.exclude(type=Authenticator.Type.RECOVERY_CODES).exists()
        return not (is_last and needs_second_factor(authenticator.user))

    def generate_authenticator_name(self, user: User, type: str) -> str:
        return f"Passkey {Authenticator.objects.filter(user=user, type=type).count() + 1}"


def _providers() -> dict[str, Provider]:
    return {each.key: each for each in Provider.objects.select_related("tso")}


def _client_secret(provider: Provider, *, is_needed: bool) -> str:
    """Return the secret. One that cannot be read stops only the sign-ins through its provider."""
    if encryption.is_readable(provider.client_secret):
        return provider.client_secret
    if is_needed:
        _log.error("The client secret of %s cannot be decrypted. Run `tieline secrets`.", provider)
        raise RefusedError(
            f"The client secret of {provider} cannot be read: {encryption.WHY_UNREADABLE}."
        )
    return ""


class ProviderAdapter(DefaultSocialAccountAdapter):
    def list_apps(
        self, request: HttpRequest, provider: str | None = None, client_id: str | None = None
    ) -> list[SocialApp]:
        return [
            SocialApp(
                provider="openid_connect",
                provider_id=key,
                name=str(each),
                client_id=each.client_id,
                secret=_client_secret(each, is_needed=provider == key),
                settings={"server_url": each.issuer, "oauth_pkce_enabled": True},
            )
            for key, each in _providers().items()
            if provider in (None, "openid_connect", key) and client_id in (None, each.client_id)
        ]

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        account, now = sociallogin.account, timezone.now()
        invited = open_invitations(now).filter(pk=request.session.pop(INVITATION_KEY, None))
        token, userinfo = (account.extra_data.get(name, {}) for name in ("id_token", "userinfo"))
        claims = userinfo if "email" in userinfo else token
        if lasting := entra.lasting_subject(token):
            claims = entra.standard_claims(token)
        try:
            if str(token.get("sub")) != account.uid:  # OpenID Connect Core 5.3.2
                raise RefusedError("The provider's answer has no ID token for this person.")
            sociallogin.account = identify(
                _providers()[account.provider],
                subject=lasting or account.uid,
                former_subject=account.uid if lasting else "",
                claims=claims,
                invitation=invited.first(),
                now=now,
            )
        except RefusedError as error:
            raise ImmediateHttpResponse(turn_away(request, str(error))) from None
        sociallogin.user = sociallogin.account.user
        sociallogin.state["process"] = "login"  # never "connect", whatever the request asked for

    def on_authentication_error(self, request: HttpRequest, provider: Any, **details: Any) -> None:
        _log.warning("Sign-in through %s failed: %r", provider.name, details.get("exception"))
        reason = f"Signing in through {provider.name} failed or was cancelled. Try again."
        raise ImmediateHttpResponse(turn_away(request, reason))
