"""What the market's pages share."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

import numpy as np
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse

from capacity.models import Clearing
from capacity.queries.inputs import clock_spans, reserve_name
from capacity.queries.phases import Phase
from capacity.queries.visible import sees_bids_of, visible_clearings
from capacity.rules.model import Bid
from capacity.rules.terms import Terms
from grid.acts import Act, require_sender, user_of
from grid.models import User
from market.fixed import MISSING, to_decimal, trimmed
from market.time import day_periods, start_of
from web.charts import HALF, Chart, Curve, Spot, line_chart
from web.tables import Badge, Column, Link
from web.templatetags.figures import clock

TONES = {
    Phase.OPEN: "info",
    Phase.CLEARING: "info",
    Phase.CLOSED: "warn",
    Phase.FALLBACK: "bad",
    Phase.PUBLISHED: "good",
}
_MOST_CURVES = 4


def viewer(request: HttpRequest) -> User:
    if not (user := user_of(request)).sees_settlement:
        raise Http404
    return user


def may_send(user: User, terms: Terms) -> bool:
    """Whether to offer it: a TSO with no zone would meet a form with nothing to choose."""
    return user.is_operator or (user.is_analyst and bool(terms.zones_of(str(user.tso))))


def sender(request: HttpRequest) -> Act:
    viewer(request)
    require_sender(act := Act.of(request))
    return act


def operator(request: HttpRequest) -> Act:
    (act := sender(request)).require_operator()
    return act


def with_result(user: User, pk: int | str) -> Clearing:
    if not (clearing := get_object_or_404(visible_clearings(user), pk=pk)).has_result:
        raise Http404
    return clearing


def with_bids(user: User, pk: int | str) -> Clearing:
    if not sees_bids_of(clearing := with_result(user, pk), user):
        raise Http404
    return clearing


def day_url(day: date) -> str:
    return reverse("capacity-day", args=[day])


def phase_badge(phase: Phase) -> Badge:
    return Badge(phase.capitalize(), TONES.get(phase, ""))


def mw(kw: int | None) -> Decimal | None:
    return None if kw is None else trimmed(to_decimal(kw, 3))


def price(cents: int) -> Decimal:
    return to_decimal(cents, 2)


def percent(bp: int) -> Decimal:
    return trimmed(to_decimal(bp, 2))


def period_link(clearing: Clearing, period: int) -> Link:
    url = reverse("capacity-period", args=[clearing.pk, period])
    return Link(start_of(period), url, clock(start_of(period)))


def spots_of(clearing: Clearing) -> list[Spot]:
    links = (period_link(clearing, period) for period in day_periods(clearing.day))
    return [Spot(n, 1, link.text, link.url) for n, link in enumerate(links)]


def day_charts(
    title: str,
    unit: str,
    day: date,
    series: Mapping[str, Mapping[int, int]],
    decimals: int,
    spots: Sequence[Spot] = (),
) -> list[Chart]:
    """Of values by name and period: as many half-width charts as the curves need."""
    periods = day_periods(day)
    curves = [
        Curve(name, np.array([values.get(p, MISSING) for p in periods], dtype=np.int64), decimals)
        for name, values in series.items()
    ]
    groups = (curves[n : n + _MOST_CURVES] for n in range(0, len(curves), _MOST_CURVES))
    return [
        line_chart(
            title if len(group) > 1 else f"{title}, {group[0].name}",
            *(unit, periods, group),
            spots=spots,
            width=HALF,
        )
        for group in groups
    ]


def columns(*specs: str) -> list[Column]:
    """“Title”, “Title|unit”, or “Title|” for a number with no unit."""
    parts = (spec.partition("|") for spec in specs)
    return [Column(title, unit, numeric=bool(bar)) for title, bar, unit in parts]


BID_COLUMNS = columns("Zone", "Reserve", "Time", "Volume|MW", "Least|MW", "Price|EUR/MW/h", "Terms")


def bid_cells(bid: Bid) -> list[object]:
    terms = [
        "back-up" * bid.is_backup,
        "indivisible" * (bid.min_mw == bid.mw > 1),
        bid.exclusive_group and f"exclusive group {bid.exclusive_group}",
        bid.linked_group and f"linked group {bid.linked_group}",
        bid.multipart_group and f"multipart group {bid.multipart_group}",
        bid.resource and f"resource {bid.resource}",
        f"runs up to {15 * bid.max_periods} min" * bool(bid.max_periods),
        f"rests {15 * bid.rest_periods} min" * bool(bid.rest_periods),
    ]
    return [
        *(bid.zone, reserve_name(bid.product, bid.direction), clock_spans(bid.periods)),
        *(bid.mw, bid.min_mw, price(bid.price_cents), ", ".join(filter(None, terms))),
    ]
