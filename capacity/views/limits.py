"""Raises with their notices, and the default limits (Art 5(1))."""

from datetime import date
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import urlencode

from capacity.forms import market as forms
from capacity.models import Clearing, LimitChange, RaiseNotice
from capacity.operations import limits
from capacity.queries.limits import notice_due, standings, with_raises
from capacity.queries.terms import Market
from capacity.rules.limits import NOTICE
from capacity.rules.terms import border_name
from capacity.views.common import columns, operator, percent, sender, viewer
from grid.acts import Act
from grid.mistakes import with_marks
from grid.views.taking_back import take_back_cells
from market.time import market_date
from web.forms import form_page
from web.tables import Badge, Link, Table, page, paged
from web.templatetags import figures


def _standings_table(market: Market, act: Act) -> Table:
    today, rows = market_date(act.at), []
    pending = {(c.zone, c.neighbour): c for c in market.changes if c.first_day > today}
    for border, each in standings(market, today).items():
        step: object = ""
        if change := pending.get(border):
            step = f"{percent(change.new_limit_bp)} % from {figures.day(change.first_day)}"
        elif each.allowed_bp != each.limit_bp:
            step = f"{'May rise' if each.allowed_bp > each.limit_bp else 'Goes back'} to "
            step = f"{step}{percent(each.allowed_bp)} %"
            if act.is_operator:
                query = urlencode({"border": border_name(border)})
                step = Link(step, f"{reverse('capacity-change-limit')}?{query}")
        terms = market.near(max(today, each.last_day)).arcs[border]
        rows.append(
            [
                *(border_name(border), *map(percent, terms[:3])),
                *(each.cleared_days, each.raised, each.reached, step),
            ]
        )
    heads = columns(
        *("Border", "Base limit|%", "Default limit|%", "Raised limit|%", "Days cleared of 14|"),
        *("Periods raised|", "Periods at the limit|", "Next step"),
    )
    return Table("limits", heads, rows, "The last two weeks", "The market has no borders.")


def _notice_cells(clearing: Clearing, act: Act) -> list[object]:
    due = notice_due(clearing)
    if notice := getattr(clearing, "notice", None):
        is_late = market_date(notice.at) > due
        state = Badge(
            f"Sent {'late, ' * is_late}{figures.day(notice.at)}", "warn" if is_late else "good"
        )
        url = reverse("capacity-download", args=[clearing.pk, "notice"])
        return [due, state, Link("Download", url)]
    state = Badge("Overdue", "bad") if market_date(act.at) > due else Badge("Due", "warn")
    url = reverse("capacity-notify", args=[clearing.pk])
    return [due, state, Link("Notify", url) if limits.may_notify(clearing, act) else ""]


def limits_page(request: HttpRequest) -> HttpResponse:
    viewer(request)
    act, market = Act.of(request), Market()
    every_change = list(with_marks(LimitChange.objects.reverse()))
    days = paged(request, with_raises().select_related("notice").order_by("-day"))
    raises = [
        [
            Link(each.day, each.get_absolute_url()),
            ", ".join(f"{border}: {n}" for border, n in each.raised_periods.items()),
            *_notice_cells(each, act),
        ]
        for each in days
    ]
    marks = take_back_cells(every_change, act)
    changes = [
        [
            *(border_name((c.zone, c.neighbour)), c.first_day),
            *(percent(c.old_limit_bp), percent(c.new_limit_bp), c.at, c.grounds, marks[c.pk]),
        ]
        for c in every_change
    ]
    raise_heads = columns("Day", "Periods raised", "Notice by", "State", "Notice")
    change_heads = columns(
        "Border", "From", "Before|%", "After|%", "Announced", "Grounds", "Mistake"
    )
    tables = [
        _standings_table(market, act),
        Table("raises", raise_heads, raises, "Raises", "No limit has been raised.", page=days),
        Table("changes", change_heads, changes, "Changes of a default limit", "There are none."),
    ]
    return page(request, "capacity/limits.html", {"tables": tables})


def _last_recipients() -> str:
    return ", ".join(RaiseNotice.objects.values_list("recipients", flat=True).first() or [])


def notify(request: HttpRequest, pk: int) -> HttpResponse:
    act, clearing = sender(request), get_object_or_404(with_raises(), pk=pk)

    def save(data: dict[str, Any]) -> str:
        limits.notify_raises(clearing, **data, act=act)
        return "The notice is on its way."

    context = {
        "title": f"Notify the raises of {figures.day(clearing.day)}",
        "lead": f"{' '.join(limits.raise_lines(clearing))} The notice adds each period's figures, "
        "and every zone's available bids, without their names.",
        "back": reverse("capacity-limits"),
        "button": "Send the notice",
    }
    initial = {"recipients": _last_recipients()}
    return form_page(request, forms.NoticeForm, save, context, initial=initial)


def change_limit(request: HttpRequest) -> HttpResponse:
    act = operator(request)
    today: date = market_date(act.at)
    found = {border_name(b): (b, each) for b, each in standings(Market(), today).items()}
    if (name := request.GET.get("border", "")) not in found:
        raise Http404
    border, standing = found[name]

    def save(data: dict[str, Any]) -> str:
        limits.change_default(border, **data, act=act)
        return "The change is announced."

    context = {
        "title": f"Change the default limit of {name} to {percent(standing.allowed_bp)} %",
        "lead": standing.grounds,
        "back": reverse("capacity-limits"),
        "button": "Announce it",
    }
    initial = {"first_day": today + NOTICE, "recipients": _last_recipients()}
    return form_page(request, forms.LimitForm, save, context, initial=initial)
