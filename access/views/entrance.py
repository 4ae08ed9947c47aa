"""Signing in, and accepting an invitation."""

import logging
from http import HTTPStatus
from typing import Any

from allauth.account import views as account
from allauth.core import ratelimit
from allauth.mfa.base import views as mfa
from allauth.socialaccount.providers.openid_connect import views as openid
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.hashers import make_password
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST
from requests import RequestException

from access import entra, queries
from access.adapters import INVITATION_KEY, turn_away
from access.forms import FirstPasswordForm, LoginForm
from access.middleware import lacks_proof
from access.models import Provider
from access.operations import people
from grid.acts import Act, user_of
from market.errors import RefusedError
from web.forms import refusals_shown_on

_log = logging.getLogger(__name__)


class Login(account.LoginView):
    form_class = LoginForm
    template_name = "access/login.html"

    def get_context_data(self, **context: Any) -> Any:
        return super().get_context_data(providers=Provider.objects.select_related("tso"), **context)

    def form_invalid(self, form: LoginForm) -> HttpResponse:
        response: HttpResponse = super().form_invalid(form)
        if form.has_error("__all__", "too_many_login_attempts"):
            response.status_code = HTTPStatus.TOO_MANY_REQUESTS
        return response


class Factors(mfa.IndexView):
    template_name = "access/factors.html"

    def get_context_data(self, **context: Any) -> Any:
        provider = queries.provider_of(user_of(self.request))
        return super().get_context_data(
            is_demanded=lacks_proof(self.request), provider=provider, **context
        )


def _to_provider(request: HttpRequest, key: str) -> HttpResponse:
    """By a page of its own: the security policy lets no form lead to another site."""
    if refusal := ratelimit.consume_or_429(request, action="login"):
        return refusal  # type: ignore[no-any-return]
    try:
        (issuer,) = (each.issuer for each in Provider.objects.all() if each.key == key)
        entra.check_single_tenant(issuer)  # release 0.1.0 stored any
        address = openid.login(request, key)["Location"]
    except RefusedError as error:
        return turn_away(request, f"An operator must change your TSO's provider. {error}")
    except (RequestException, KeyError, TypeError, AttributeError) as error:
        _log.warning("The identity provider %s gave no configuration: %r", key, error)
        return turn_away(request, "Your TSO's sign-in service does not answer. Try again later.")
    response = render(request, "access/leaving.html", {"address": address})
    response["Refresh"] = f"0; url={address}"
    return response


@login_not_required
@require_POST
def provider_login(request: HttpRequest) -> HttpResponse:
    request.session.pop(INVITATION_KEY, None)
    key = request.POST.get("provider", "")
    if key not in {each.key for each in Provider.objects.all()}:
        return turn_away(request, "Choose your TSO from the list.")
    return _to_provider(request, key)


@login_not_required
@never_cache
@sensitive_post_parameters()
def invitation(request: HttpRequest, secret: str) -> HttpResponse:
    if not (found := queries.invitation_for(secret, timezone.now())):
        return render(request, "access/invitation.html", status=HTTPStatus.NOT_FOUND)
    provider = queries.provider_of(found.user)
    if provider and "provider" in request.POST:
        request.session[INVITATION_KEY] = found.pk
        return _to_provider(request, provider.key)
    form = None if provider and provider.is_exclusive else FirstPasswordForm(request.POST or None)
    if form and form.is_valid():
        with refusals_shown_on(form):
            password_hash = make_password(form.cleaned_data["password"])
            user = people.accept(found, password_hash=password_hash, act=Act.of_system())
            messages.success(request, f"Your password is set. Sign in as {user}.")
            return redirect("login")
    context = {"invited": found.user, "provider": provider, "form": form}
    return render(request, "access/invitation.html", context)
