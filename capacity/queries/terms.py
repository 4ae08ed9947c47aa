"""The market's set-up, day by day."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

from capacity.models import LimitChange, MarketBorder, MarketZone
from capacity.rules.model import ALPHA_DECIMALS, WHOLE_BP
from capacity.rules.terms import Arc, ArcTerms, Terms, ZoneTerms
from grid import queries
from grid.compiled import compiled
from grid.mistakes import not_taken_back
from market.fixed import to_scaled
from market.time import MARKET_TZ, market_date, midnight

_DAY = timedelta(days=1)
_zones = compiled(lambda: MarketZone.objects.current().select_related("zone", "tso", "party"))
_borders = compiled(lambda: MarketBorder.objects.current().select_related("zone", "neighbour"))
_limit_changes = compiled(lambda: not_taken_back(LimitChange.objects.all()))


class Market:
    """Four queries, however many days are then asked for."""

    def __init__(self) -> None:
        self.zones = _zones()
        self.borders = _borders()
        self.changes = _limit_changes()
        self._parameters = queries.parameters()
        self._days: dict[date, Terms] = {}

    @property
    def eics(self) -> dict[str, str]:
        """Of every zone that is, was or will be in the market."""
        return {row.zone.code: row.zone.eic for row in self.zones}

    @property
    def highest_price_limit_cents(self) -> int:
        """Of any day."""
        return self._parameters.highest("capacity_price_limit_eur_per_mw_h")

    def days_until(self, last: date) -> list[date]:
        """Those on which it runs, the latest first."""
        days: set[int] = set()
        for row in (row for row in self.zones if row.takes_part):
            first = market_date(row.valid.lower)
            stop = min(market_date(row.valid_to) if row.valid_to else date.max, last + _DAY)
            days.update(range(first.toordinal(), stop.toordinal()))
        return list(map(date.fromordinal, sorted(days, reverse=True)))

    def next_open_day(self, now: datetime) -> date:
        """The first whose gate has not closed, whether the market then runs or not."""
        tomorrow = market_date(now) + _DAY
        return tomorrow if now < self.gate_for(tomorrow) else tomorrow + _DAY

    def gate_for(self, day: date) -> datetime:
        """Return `on(day).gate`, without working out the day's other terms."""
        return datetime.combine(day - _DAY, self._gate_time(midnight(day)), MARKET_TZ)

    def _gate_time(self, start: datetime) -> time:
        hour = Decimal(self._parameters.at("capacity_gate_closure_hour", start))
        return time(*divmod(int(60 * hour), 60))

    def near(self, day: date) -> Terms:
        """Of that day if the market then runs; else of its last day before, or its first."""
        firsts = [market_date(row.valid.lower) for row in self.zones if row.takes_part]
        if self.on(day).members or not firsts:
            return self.on(day)
        return self.on(next(iter(self.days_until(day)), min(firsts)))

    def on(self, day: date) -> Terms:
        """With no `members` on a day on which the market does not run."""
        if day not in self._days:
            self._days[day] = self._terms(day)
        return self._days[day]

    def _terms(self, day: date) -> Terms:
        start = midnight(day)
        zones = {
            row.zone.code: ZoneTerms(
                *(row.zone.eic, row.tso.code, row.party.code, row.country),
                *(to_scaled(row.alpha, ALPHA_DECIMALS), row.takes_part),
            )
            for row in self.zones
            if start in row.valid
        }
        added_bp = {(c.zone, c.neighbour): c.added_bp for c in self.changes if c.first_day <= day}
        arcs: dict[Arc, ArcTerms] = {}
        for row in self.borders:
            arc = (row.zone.code, row.neighbour.code)
            if start in row.valid and set(arc) <= set(zones):
                base, raised, share = (to_scaled(getattr(row, name), 2) for name in row.VALUES)
                limit = min(base + added_bp.get(arc, 0), raised)
                arcs[arc] = ArcTerms(base, limit, raised, share)
                arcs[arc[::-1]] = ArcTerms(base, limit, raised, WHOLE_BP - share)

        def value(name: str) -> str:
            return self._parameters.at(f"capacity_{name}", start)

        return Terms(
            day,
            zones,
            arcs,
            price_limit_cents=to_scaled(Decimal(value("price_limit_eur_per_mw_h")), 2),
            gate_time=self._gate_time(start),
            substitution=value("substitution") == "on",
            gap_percent=Decimal(value("gap_percent")),
            time_limit_s=int(value("time_limit_seconds")),
        )
