"""Each TSO's identity provider, which operators enter."""

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from access.forms import ProviderForm
from access.models import provider_key
from access.operations import providers
from access.queries import visible_providers
from grid.acts import Act, user_of
from grid.models import Tso
from web.forms import ask_first, refusals_shown_on
from web.tables import Badge, Column, Link, Table, page


def listing(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not user.sees_everything:
        raise PermissionDenied
    by_tso = {each.tso_id: each for each in visible_providers(user)}
    rows: list[list[object]] = []
    for tso in Tso.objects.all():
        code = Link(tso.code, reverse("provider", args=[tso.pk])) if user.is_operator else tso.code
        if each := by_tso.get(tso.pk):
            way = Badge("provider only" if each.is_exclusive else "provider or password", "good")
            rows.append([code, tso.name, each.issuer, way])
        else:
            rows.append([code, tso.name, None, Badge("password")])
    columns = list(map(Column, ("TSO", "Name", "Issuer", "Its people sign in by")))
    table = Table("providers", columns, rows, "Identity providers", "The registry has no TSO yet.")
    return page(request, "access/providers.html", {"table": table})


@sensitive_post_parameters()
def change(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    act.require_operator()
    tso = get_object_or_404(Tso, pk=pk)
    stored = visible_providers(act.person).filter(tso=tso)
    initial = stored.values("issuer", "client_id", "is_exclusive").first()
    form = ProviderForm(request.POST or None, initial=dict(initial or {}))
    if form.is_valid():
        with refusals_shown_on(form):
            providers.save_provider(tso=tso, **form.cleaned_data, act=act)
            messages.success(request, f"Saved. The sign-in page offers {tso.name or tso.code}.")
            return redirect("providers")
    callback = settings.SITE_URL + reverse("openid_connect_callback", args=[provider_key(pk)])
    context = {"tso": tso, "form": form, "callback": callback, "is_stored": bool(initial)}
    return render(request, "access/provider.html", context)


def remove(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    act.require_operator()
    provider = get_object_or_404(visible_providers(act.person), tso=pk)
    if request.method != "POST":
        lines = [
            f"People who sign in through it, and are signed out: {provider.identities().count()}.",
            "Their links to it and its client secret are deleted.",
            "Those who have no password need a new invitation.",
        ]
        title, back = f"Remove the identity provider of {provider}?", reverse("provider", args=[pk])
        return ask_first(request, title, lines, back=back, button="Remove the provider")
    providers.remove_provider(provider, act=act)
    messages.success(request, "Removed. Those who have no password need a new invitation.")
    return redirect("providers")
