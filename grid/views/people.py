"""Users, and each user's own tokens and password."""

from typing import Any

from allauth.core import ratelimit
from django.contrib import messages
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.hashers import make_password
from django.contrib.auth.views import PasswordChangeView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.views.decorators.cache import never_cache

from grid.acts import Act
from grid.forms import TokenForm, UserForm
from grid.models import User
from grid.operations import people
from web.forms import ask_first, refusals_shown_on


def change(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    act = Act.of(request)
    act.require_operator()
    user = None if pk is None else get_object_or_404(User, pk=pk)
    shown = [name for name in UserForm.base_fields if name != "password"] if user else []
    form = UserForm(request.POST or None, initial={name: getattr(user, name) for name in shown})
    form.fields["username"].disabled = bool(user)
    if form.is_valid():
        with refusals_shown_on(form):
            password = form.cleaned_data.pop("password")
            password_hash = password and make_password(password)
            people.save_user(
                **form.cleaned_data, password_hash=password_hash, is_new=not user, act=act
            )
            messages.success(request, "Saved.")
            return redirect("people")
    title = f"Change {user}" if user else "Add a user"
    context = {"title": title, "form": form, "back": reverse("people"), "back_title": "People"}
    return render(request, "web/form_page.html", context)


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    act, form, secret = Act.of(request), TokenForm(request.POST or None), ""
    if form.is_valid():
        secret, form = people.create_token(act.person, **form.cleaned_data, act=act), TokenForm()
    context = {"form": form, "secret": secret, "tokens": act.person.tokens.all(), "now": act.at}
    return render(request, "grid/tokens.html", context)


def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    token = get_object_or_404(act.person.tokens, pk=pk)
    if request.method != "POST":
        lines = ["Every program that uses it is refused at once, until you give it a new token."]
        title = f"Revoke the token {token}?"
        return ask_first(request, title, lines, back=reverse("tokens"), button="Revoke")
    people.revoke_token(token, act=act)
    messages.success(request, "The token no longer works.")
    return redirect("tokens")


class ChangePassword(PasswordChangeView):
    template_name = "web/form_page.html"
    success_url = reverse_lazy("mfa_index")
    extra_context = {"title": "Change your password", "back": reverse_lazy("mfa_index")}

    def post(self, request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponse:
        """An open session must not be a place to guess the password."""
        refusal = ratelimit.consume_or_429(request, action="reauthenticate")
        return refusal or super().post(request, *arguments, **options)

    def get_form(self, form_class: type[PasswordChangeForm] | None = None) -> PasswordChangeForm:
        form: PasswordChangeForm = super().get_form(form_class)
        form.fields["new_password1"].help_text = "At least 12 characters."
        return form

    @transaction.atomic
    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        Act.of(self.request).record("changed password", self.request.user)
        messages.success(self.request, "Your password is changed.")
        return super().form_valid(form)
