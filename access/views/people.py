"""The list of people, and what their managers do with them."""

from datetime import datetime
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from access.forms import InvitationForm
from access.operations import people
from access.queries import people_with_means
from grid.acts import Act
from grid.mistakes import all_take_backs
from grid.models import Installation, User
from grid.views.taking_back import offered_url
from web.forms import ask_first, refusals_shown_on
from web.tables import Badge, Column, Link, Table, page


def _state(user: User, now: datetime) -> Badge:
    if user.is_active:
        return Badge("active", "good")
    if not hasattr(user, "invitation"):
        return Badge("deactivated")
    is_open = user.invitation.expires_at > now
    return Badge("invited", "info") if is_open else Badge("invitation expired", "warn")


def _means(user: Any) -> str:
    password = "password and second factor" if user.has_factor else "password"
    means = ["its TSO's provider" * user.has_identity, password * user.has_usable_password()]
    return ", or ".join(filter(None, means))


def _role(user: User) -> str:
    return user.get_role_display() + ", administrator" * user.is_administrator


def _manager(request: HttpRequest) -> Act:
    act = Act.of(request)
    if not act.person.manages_people:
        raise PermissionDenied
    return act


def listing(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    manages = act.person.manages_people
    # Who lacks a second factor is not for every colleague to know.
    sees_means = manages or act.person.sees_everything
    rows = [
        [
            Link(user.username, reverse("access", args=[user.pk])) if manages else user.username,
            _role(user),
            user.tso and user.tso.code,
            user.email,
            user.last_login,
            _state(user, act.at),
            *[_means(user)] * sees_means,
        ]
        for user in people_with_means(act.person)
    ]
    titles = ("User", "Role", "TSO", "E-mail", "Last sign-in", "State")
    columns = list(map(Column, (*titles, *["Signs in by"] * sees_means)))
    return page(request, "access/people.html", {"table": Table("people", columns, rows, "People")})


def _say_invited(request: HttpRequest, email: str, path: str) -> None:
    text = f"The invitation is on its way to {email}. It holds for {people.INVITATION_DAYS} days."
    if Installation.is_demonstration():  # whose addresses reach nobody
        text += f" Its link is {settings.SITE_URL}{path}"
    messages.success(request, text)


def invite(request: HttpRequest) -> HttpResponse:
    act = _manager(request)
    form = InvitationForm(request.POST or None, inviter=act.person)
    if role := request.GET.get("role"):
        form.initial["role"] = role
    if form.is_valid():
        with refusals_shown_on(form):
            values: dict[str, Any] = {"tso": act.person.tso} | form.cleaned_data
            _say_invited(request, values["email"], people.invite(**values, act=act))
            return redirect("people")
    context = {
        "title": f"Invite a person of {act.person.tso}" if act.person.tso else "Invite a person",
        "lead": "They get a link by e-mail, and choose there how they sign in.",
        "form": form,
        "button": "Send the invitation",
        "back": reverse("people"),
        "back_title": "People",
    }
    return render(request, "web/form_page.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = _manager(request)
    person = get_object_or_404(people_with_means(act.person), pk=pk)
    context = {
        "person": person,
        "role": _role(person),
        "state": _state(person, act.at),
        "means": _means(person),
        "take_back_url": offered_url(person, act),
        "wrong_addresses": all_take_backs(User).filter(row_id=pk).select_related("user"),
        "tokens": person.tokens.filter(revoked_at=None, expires_at__gt=act.at),
    }
    return render(request, "access/person.html", context)


def _ask(request: HttpRequest, person: User, name: str, act: Act) -> HttpResponse:
    tokens = person.tokens.filter(revoked_at=None, expires_at__gt=act.at)
    lines = ["It is signed out everywhere.", *(f"Its token {each} ends." for each in tokens)]
    back = reverse("access", args=[person.pk])
    if name == "remove":
        lines += [
            "Its password, second factors, invitations and webhooks end.",
            "Its name stays on what it did. To come back, it needs a new invitation.",
        ]
        return ask_first(request, f"Remove {person}?", lines, back=back, button="Remove")
    if name == "invite":
        lines += [
            f"A new link goes to {person.email or 'its address'}, and any earlier one ends.",
            "Accepting it replaces its password and second factors.",
        ]
        return ask_first(
            request, f"Invite {person} again?", lines, back=back, button="Invite again"
        )
    return HttpResponseNotAllowed(["POST"])


def step(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    act = _manager(request)
    person = get_object_or_404(people_with_means(act.person), pk=pk)
    if request.method != "POST":
        return _ask(request, person, name, act)
    if name == "remove":
        people.remove(person, act=act)
        messages.success(request, f"{person} is removed. Its sessions and tokens have ended.")
    elif name == "invite":
        _say_invited(request, person.email, people.invite_again(person, act=act))
    else:
        people.set_administrator(person, is_administrator=name == "promote", act=act)
        messages.success(request, "Saved.")
    return redirect("access", pk)
