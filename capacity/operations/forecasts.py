"""Keeping a day's forecast (Art 6)."""

from datetime import date

from django.db import transaction

from capacity.models import DayForecast
from capacity.operations.storing import MARKET_LOCK
from capacity.queries.forecasts import worked_out
from capacity.queries.phases import Phases
from capacity.queries.terms import Market
from grid.acts import Act
from grid.db import lock
from market.errors import RefusedError

_CONTENT = ("reference_day", "prices_cents", "arcs")


@transaction.atomic
def make_forecast(day: date, *, act: Act) -> DayForecast:
    """A new version only if the prices now give another. A cleared day keeps the one it used."""
    act.require_operator()
    lock(MARKET_LOCK)
    market = Market()
    if cause := Phases(market, [day], act.at).firm(day):
        raise RefusedError(cause)
    new, last = worked_out(market.on(day), act.at), DayForecast.objects.filter(day=day).last()
    if last and all(getattr(last, name) == getattr(new, name) for name in _CONTENT):
        return last
    new.save()
    act.record("made capacity forecast", day, reference_day=new.reference_day)
    return new
