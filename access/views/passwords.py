"""A forgotten password."""

from http import HTTPStatus

from allauth.core import ratelimit
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.hashers import make_password
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from access.forms import FirstPasswordForm, ForgottenPasswordForm
from access.operations import passwords
from web.forms import refusals_shown_on


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenPasswordForm(request.POST or None)
    if not form.is_valid():
        return render(request, "access/forgotten_password.html", {"form": form})
    if refusal := ratelimit.consume_or_429(request, action="forgotten_password"):
        return refusal  # type: ignore[no-any-return]
    passwords.send_reset_link(form.cleaned_data["name"], timezone.now())
    messages.success(request, "If that account signs in with a password, a link is on its way.")
    return redirect("login")


@login_not_required
@never_cache
@sensitive_post_parameters()
def reset(request: HttpRequest, pk: str, secret: str) -> HttpResponse:
    if not (user := passwords.user_of_reset_link(int(pk), secret)):
        return render(request, "access/new_password.html", status=HTTPStatus.NOT_FOUND)
    form = FirstPasswordForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            password_hash = make_password(form.cleaned_data["password"])
            passwords.reset_password(
                user.pk, secret, password_hash=password_hash, now=timezone.now()
            )
            messages.success(request, f"Your password is set. Sign in as {user}.")
            return redirect("login")
    return render(request, "access/new_password.html", {"person": user, "form": form})
