"""Keeps a session that lacks a required second factor from everything but setting one up."""

from collections.abc import Callable
from typing import Any

from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib.auth import logout
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from grid.models import Installation, User

_PROOF_KEY = "second_factor_of"
# These look at no session, and some must answer while the database does not.
_UNGUARDED = {"health", "live", "ready", "metrics", "logout", "account_logout"}
_SIGNING_IN = {
    "login",
    "invitation",
    "password-forgotten",
    "password-reset",
    "mfa_authenticate",
    "mfa_login_webauthn",
    "provider-login",
    "openid_connect_callback",
}
_SETTING_UP = {"mfa_index", "mfa_activate_totp", "mfa_add_webauthn", "account_reauthenticate"}


def needs_second_factor(user: User) -> bool:
    return user.role in settings.SECOND_FACTOR_ROLES and not Installation.is_demonstration()


def note_proof(request: HttpRequest, user: User) -> None:
    request.session[_PROOF_KEY] = user.pk


def lacks_proof(request: HttpRequest) -> bool:
    """It is the session that must have shown the factor: having one is not enough."""
    user = request.user
    if not isinstance(user, User) or request.session.get(_PROOF_KEY) == user.pk:
        return False
    if user.role not in settings.SECOND_FACTOR_ROLES:
        return False
    if needs_second_factor(user):
        return True
    note_proof(request, user)  # a demonstration stays one, so its next request need not ask
    return False


class SecondFactorMiddleware(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *_: Any
    ) -> HttpResponse | None:
        name = request.resolver_match.view_name if request.resolver_match else ""
        if name in _UNGUARDED | _SIGNING_IN or not lacks_proof(request):
            return None
        if name.startswith("api:"):
            if "Authorization" in request.headers:  # the token stands or falls alone
                request.user = AnonymousUser()
                return None
            detail = "Your role needs a second factor. Sign in with one, or use a token."
            return JsonResponse({"detail": detail}, status=403)
        if is_mfa_enabled(request.user):  # it was set up elsewhere, after this session began
            logout(request)
            return redirect_to_login(request.get_full_path())
        return None if name in _SETTING_UP else redirect("mfa_index")
