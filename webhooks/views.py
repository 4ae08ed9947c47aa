"""Webhooks, their delivery log, and the allow-list."""

import json

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache

from grid.acts import Act, user_of
from grid.encryption import is_readable
from grid.once import SHOWN_ONCE
from web.forms import ask_first, refusals_shown_on
from web.tables import Badge, Column, Link, Table, page, paged
from webhooks import queries
from webhooks.forms import SubscriptionForm, TargetForm
from webhooks.models import Delivery, DeliveryState, Subscription
from webhooks.operations import subscriptions, targets

_TONES = {"active": "good", "delivered": "good", "pending": "info", "failed": "bad"}
_TONES |= {"paused": "warn", "withheld": "warn"}
_SAID = {
    "ping": "A test message is queued.",
    "pause": "Paused. Its messages are kept until you resume.",
    "resume": "Resumed.",
    "end": "The webhook has ended.",
    "rotate": "For 24 hours, messages also bear the former secret's signature.",
}
_NEW_SECRET_KEY = f"{SHOWN_ONCE}webhook"


def _badge(each: Subscription | Delivery) -> Badge:
    return Badge(each.state, _TONES.get(each.state, ""))


def listing(request: HttpRequest) -> HttpResponse:
    act, form = Act.of(request), SubscriptionForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            made = subscriptions.subscribe(**form.cleaned_data, act=act)
            request.session[_NEW_SECRET_KEY] = made.pk
            return redirect(made)
    rows = [
        [Link(each.url, each.get_absolute_url()), each.owner, ", ".join(each.events), _badge(each)]
        for each in queries.visible_subscriptions(act.person)
    ]
    columns = list(map(Column, ("Address", "Owner", "Events", "State")))
    context = {
        "table": Table("webhooks", columns, rows, "Webhooks", "There are none yet."),
        "form": queries.may_subscribe(act.person) and form,
        "targets": queries.visible_targets(act.person),
    }
    return page(request, "webhooks/list.html", context)


@never_cache
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    found = get_object_or_404(queries.visible_subscriptions(user), pk=pk)
    shown = paged(request, found.deliveries.prefetch_related("attempts"))
    rows = []
    for each in shown:
        last = max(each.attempts.all(), key=lambda attempt: attempt.pk, default=None)
        answer = last and (last.error or str(last.status))
        link = Link(each.created_at, each.get_absolute_url())
        rows.append([link, each.event, _badge(each), answer, each.next_try_at])
    columns = list(map(Column, ("When", "Event", "State", "Last answer", "Next try")))
    empty = "Nothing has been sent yet."
    is_new = request.session.pop(_NEW_SECRET_KEY, None) == pk and found.owner == user
    context = {
        "webhook": found,
        "state": _badge(found),
        "secret": found.secret if is_new and is_readable(found.secret) else "",
        "table": Table("deliveries", columns, rows, "Delivery log", empty, page=shown),
    }
    return page(request, "webhooks/webhook.html", context)


def _ask(request: HttpRequest, webhook: Subscription, name: str) -> HttpResponse:
    back = webhook.get_absolute_url()
    if name == "end":
        waiting = webhook.deliveries.filter(state=DeliveryState.PENDING).count()
        lines = [
            f"Nothing more is sent to {webhook.url}, and its secret is deleted.",
            f"Messages that are waiting, and will never be sent: {waiting}.",
            "To stop it only for a while, pause it instead.",
        ]
        return ask_first(request, f"End {webhook}?", lines, back=back, button="End the webhook")
    if name == "rotate":
        lines = [
            "The present secret signs for 24 more hours. By then the receiver needs the new one."
        ]
        title = f"Give {webhook} a new secret?"
        return ask_first(request, title, lines, back=back, button="Make a new secret")
    return HttpResponseNotAllowed(["POST"])


def step(request: HttpRequest, pk: str, name: str) -> HttpResponse:
    act = Act.of(request)
    found = get_object_or_404(queries.visible_subscriptions(act.person), pk=pk)
    if request.method != "POST":
        return _ask(request, found, name)
    if name == "rotate":
        subscriptions.rotate(found, act=act)
        request.session[_NEW_SECRET_KEY] = found.pk
    else:
        subscriptions.STEPS[name](found, act=act)
    messages.success(request, _SAID[name])
    return redirect("webhooks" if name == "end" else found)


def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    found = get_object_or_404(queries.visible_deliveries(act.person), pk=pk)
    if request.method == "POST":
        subscriptions.redeliver(found, act=act)
        messages.success(request, "It is queued again, with the same id.")
        return redirect(found)
    rows = [[each.at, each.status, each.duration_ms, each.error] for each in found.attempts.all()]
    columns = [
        Column("When"),
        Column("Status", numeric=True),
        Column("Took", "ms"),
        Column("Error"),
    ]
    context = {
        "delivery": found,
        "webhook": found.subscription,
        "state": _badge(found),
        "body": json.dumps(json.loads(found.body), indent=2, ensure_ascii=False),
        "table": Table("attempts", columns, rows, "Attempts", "It has not been tried yet."),
    }
    return page(request, "webhooks/delivery.html", context)


def allow(request: HttpRequest) -> HttpResponse:
    act, form = Act.of(request), TargetForm(request.POST or None)
    act.require_operator()
    if form.is_valid():
        with refusals_shown_on(form):
            given = form.cleaned_data
            target = targets.allow(prefix=given["address"], tso=given["tso"], act=act)
            messages.success(request, f"{target} is allowed.")
            return redirect("webhooks")
    context = {"title": "Allow a webhook address", "form": form, "button": "Allow"}
    return page(
        request,
        "web/form_page.html",
        context | {"back": reverse("webhooks"), "back_title": "Webhooks"},
    )


def forbid(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    target = get_object_or_404(queries.visible_targets(act.person), pk=pk)
    if request.method != "POST":
        act.require_operator()
        lines = ["Webhooks to this address get no more messages, unless another entry allows it."]
        title, lead = f"Remove {target} from the allow-list?", "You can allow it again later."
        return ask_first(
            request, title, lines, back=reverse("webhooks"), button="Remove", lead=lead
        )
    targets.forbid(target, act=act)
    messages.success(request, "Nothing more is sent there, unless another entry allows it.")
    return redirect("webhooks")
