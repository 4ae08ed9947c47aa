"""What the platform's pages share."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from afrr.models import Day, DayState
from afrr.queries.visible import visible_days
from afrr.rules.merit import merit_order
from afrr.rules.model import DOWN, UP, Rows
from grid.acts import Act, require_sender, user_of
from grid.models import User
from market.fixed import MISSING, to_decimal
from web.charts import HALF, Chart, Curve, line_chart
from web.templatetags.figures import number

_CURVE_POINTS = 480


def viewer(request: HttpRequest) -> User:
    if not (user := user_of(request)).sees_settlement:
        raise Http404
    return user


def computed_day(user: User, pk: int | str) -> Day:
    return get_object_or_404(visible_days(user), pk=pk, state=DayState.DONE)


def chosen_area(day: Day, user: User, asked: str) -> str:
    """The one asked for, or else the user's own, or else the first."""
    if asked and asked not in day.grid.areas:
        raise Http404
    own = (area for area in day.grid.areas if user.tso and day.parties[area][1] == user.tso.code)
    return asked or next(own, day.grid.areas[0])


def is_own(day: Day, area: str, user: User) -> bool:
    return user.tso is not None and day.parties[area][1] == user.tso.code


def mw(kw: Any) -> Decimal:
    """Or MWh, of kWh."""
    return to_decimal(kw, 3)


def price(cents: Any) -> Decimal | None:
    return None if cents == MISSING else to_decimal(cents, 2)


def with_ticks(chart: Chart, ticks: Sequence[tuple[float, str]]) -> Chart:
    chart.x_ticks = [(round(chart.x(place)), text) for place, text in ticks]
    return chart


def merit_charts(bids: Rows) -> list[Chart]:
    """The price along the volume offered, for each direction that has bids."""
    charts = []
    for sign, title in ((UP, "Common merit order, upward"), (DOWN, "Common merit order, downward")):
        if len(ordered := bids[merit_order(bids, sign)]):
            ends_mw = np.cumsum(ordered["mw"], dtype=np.int64)
            total_mw, points = int(ends_mw[-1]), 2 * np.arange(_CURVE_POINTS) + 1
            rungs = np.searchsorted(ends_mw * 2 * _CURVE_POINTS, points * total_mw)
            curve = Curve(title, ordered["price_cents"][rungs].astype(np.int64), 2)
            step = next(
                f * 10**p for p in range(12) for f in (1, 2, 5) if f * 10**p * 6 >= total_mw
            )
            marks = range(0, total_mw - step // 3, step)
            ticks = [(_CURVE_POINTS * at / total_mw, f"{number(at)} MW") for at in marks]
            charts.append(
                with_ticks(line_chart(title, "EUR/MWh", range(0), [curve], width=HALF), ticks)
            )
    return charts


def sender(request: HttpRequest, *, operators_only: bool = False) -> Act:
    viewer(request)
    require_sender(act := Act.of(request))
    if operators_only:
        act.require_operator()
    return act
