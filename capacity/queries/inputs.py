"""A day's inputs as they now stand, what they lack, and the auction that they make."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Count, QuerySet

from capacity.files.sent import NO_BOUND
from capacity.models import DayForecast, Kind, SeriesDay, StoredBid
from capacity.queries.forecasts import arcs_of, reference_day_of
from capacity.queries.series import latest, values_of
from capacity.rules import model, naming, positions
from capacity.rules.terms import Terms, arc_name
from grid.compiled import compiled
from market.fixed import MISSING, Ints
from market.series import Key
from market.time import day_periods, local, spans

_AUCTION_KINDS = (Kind.CAPACITY, Kind.NET_POSITIONS, Kind.DEMAND, Kind.REDUCTIONS, Kind.PROCUREMENT)
_auction_series = compiled(lambda day: latest([day], *_AUCTION_KINDS))
_price_series = compiled(lambda day: latest([day], Kind.PRICES))


class Gap(NamedTuple):
    kind: str
    series: str
    tsos: list[str]  # who can send it
    when: str

    def __str__(self) -> str:
        return f"{self.series}: {self.when} (from {' or '.join(self.tsos)})."


def reserve_name(product: str, direction: str) -> str:
    return f"{model.PRODUCT_NAMES[product]} {direction}"


def _span(run: range) -> str:
    """On the day that repeats an hour, times within it say which one they mean."""

    def clock(period: int) -> str:
        moment = local(period)
        is_repeated = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
        return f"{moment:%H:%M %Z}" if is_repeated else f"{moment:%H:%M}"

    return f"{clock(run.start)}–{clock(run.stop).replace('00:00', '24:00')}"


def clock_spans(periods: Iterable[int]) -> str:
    runs = spans(np.array(sorted(set(periods)), dtype=np.int64))
    more = f" and {len(runs) - 4} more" if len(runs) > 4 else ""
    return ", ".join(map(_span, runs[:4])) + more


def senders_for(terms: Terms, zone: str) -> list[str]:
    """A member's TSO; for a zone beyond the borders, the TSOs of the members next to it."""
    near = [zone] if zone in terms.members else [b for a, b in terms.arcs if a == zone]
    return sorted({terms.zones[each].tso for each in near if each in terms.members})


def standing_bids(terms: Terms) -> QuerySet[StoredBid]:
    """In the order received."""
    return StoredBid.objects.filter(day=terms.day, ended_by=None, zone__in=terms.members)


@compiled
def _standing_bid_counts(day: Any) -> QuerySet[StoredBid, Any]:
    bids = StoredBid.objects.filter(day=day, ended_by=None).order_by()
    return bids.values_list("zone").annotate(Count("id"))


class DayInputs:
    def __init__(self, terms: Terms) -> None:
        self.terms, self.periods = terms, day_periods(terms.day)
        self.reference_day = reference_day_of(terms)
        found = [*_auction_series(terms.day), *_price_series(self.reference_day)]
        self.rows = [row for row in found if self._counts(row)]
        self.values: dict[str, dict[Key, Ints]] = {kind: {} for kind in Kind.values}
        for row in self.rows:
            self.values[row.kind][tuple(row.key)] = values_of(row)

    def _counts(self, row: SeriesDay) -> bool:
        """The set-up may have changed since it was sent."""
        if row.kind == Kind.CAPACITY:
            return tuple(row.key) in self.terms.arcs
        if row.kind in (Kind.PRICES, Kind.NET_POSITIONS):
            return row.key[0] in self.terms.zones
        zones = row.key[2:] if row.kind == Kind.PROCUREMENT else row.key[:1]
        return set(zones) <= set(self.terms.members)

    @cached_property
    def bid_counts(self) -> dict[str, int]:
        counts = dict(_standing_bid_counts(self.terms.day))
        return {zone: counts.get(zone, 0) for zone in self.terms.members}

    def _lacking(self, kind: str, start: Key, periods: range) -> list[int]:
        """The periods that no series has whose key starts so."""
        known = np.zeros(len(periods), dtype=bool)
        for key, values in self.values[kind].items():
            if key[: len(start)] == start:
                known |= values[0] != MISSING
        return [periods[n] for n in np.flatnonzero(~known)]

    def _required(self) -> Iterator[tuple[str, Key, str, list[str]]]:
        terms = self.terms
        for zone in terms.zones:
            name = f"Day-ahead prices of {zone} on the reference day, {self.reference_day}"
            yield Kind.PRICES, (zone,), name, senders_for(terms, zone)
        for arc in terms.arcs:
            tsos = sorted({terms.zones[zone].tso for zone in arc if zone in terms.members})
            yield Kind.CAPACITY, arc, f"Capacity {arc_name(arc)}", tsos
        for key in product(terms.members, model.PRODUCTS, model.DIRECTIONS):
            name = f"Demand of {key[0]} for {reserve_name(*key[1:])}"
            yield Kind.DEMAND, key, name, senders_for(terms, key[0])

    @cached_property
    def gaps(self) -> list[Gap]:
        gaps = []
        for kind, key, name, tsos in self._required():
            periods = day_periods(self.reference_day) if kind == Kind.PRICES else self.periods
            if lacking := self._lacking(kind, key, periods):
                when = "the whole day" if len(lacking) == len(periods) else clock_spans(lacking)
                gaps.append(Gap(kind, name, tsos or ["the operator"], when))
        if not any(self.bid_counts.values()):
            gaps.append(Gap(Kind.BIDS, "Bids", self.terms.member_tsos, "there are none"))
        return gaps

    @cached_property
    def _sent_positions_kw(self) -> tuple[Ints, list[int], list[int]]:
        """By zone and period; the places with none at all, and those that cannot be used."""
        absent = np.full((1, len(self.periods)), MISSING)
        sent = self.values[Kind.NET_POSITIONS]
        kw = np.concatenate([sent.get((zone,), absent) for zone in self.terms.zones])
        known = kw != MISSING
        is_sound = known.all(axis=0) & ((kw * known).sum(axis=0) == 0)
        none = ~known.any(axis=0)
        return kw, np.flatnonzero(none).tolist(), np.flatnonzero(~is_sound & ~none).tolist()

    @property
    def notes(self) -> list[str]:
        """What does not stop the auction, but should be known."""
        _, none, unsound = self._sent_positions_kw
        causes = {
            "none were sent": none,
            "those sent do not cover every zone, or do not add up to zero": unsound,
        }
        notes = [
            f"Net positions for {clock_spans(self.periods[n] for n in places)} follow from the "
            f"forecast spreads, as {cause}."
            for cause, places in causes.items()
            if places
        ]
        if any(self.bid_counts.values()):
            notes += [f"{zone} has no bids." for zone, n in self.bid_counts.items() if not n]
        return notes

    def cells(self, kind: str) -> Iterator[tuple[int, Key, list[int]]]:
        """Each period and series that has a value, with its fields."""
        lists = {key: values.T.tolist() for key, values in self.values[kind].items()}
        for n, period in enumerate(self.periods):
            yield from ((period, k, v[n]) for k, v in lists.items() if v[n][0] != MISSING)

    def _forecasts(self, forecast: DayForecast) -> Iterator[model.Forecast]:
        sent_kw, none, unsound = self._sent_positions_kw
        for n, period in enumerate(self.periods):
            prices = {zone: forecast.prices_cents[zone][n] for zone in self.terms.zones}
            kw = dict(zip(self.terms.zones, sent_kw[:, n].tolist(), strict=True))
            if n in none or n in unsound:
                room = {arc: int(self.values[Kind.CAPACITY][arc][0, n]) for arc in self.terms.arcs}
                kw = positions.from_spreads(prices, room)
            for zone, terms in self.terms.zones.items():
                yield model.Forecast(period, zone, prices[zone], kw[zone], terms.alpha_micro)

    def auction(self, forecast: DayForecast, bids: Iterable[StoredBid]) -> model.Auction:
        """Of inputs with no gaps."""
        arcs, markups = self.terms.arcs, arcs_of(forecast)
        return model.Auction(
            tuple(self._forecasts(forecast)),
            tuple(
                model.Capacity(
                    *(period, a, b, kw, arcs[a, b].limit_bp, arcs[a, b].raised_limit_bp),
                    markups[a, b]["markup_cents"][period - self.periods.start],
                )
                for period, (a, b), (kw,) in self.cells(Kind.CAPACITY)
            ),
            tuple(
                model.Demand(period, key[0], key[1], key[2], kw, key[3])
                for period, key, (kw,) in self.cells(Kind.DEMAND)
            ),
            naming.numbered([(str(each.tso_id), each.bid) for each in bids]),
            tuple(
                model.Bound(period, key[2:], key[0], key[1], low, None if top == NO_BOUND else top)
                for period, key, (low, top) in self.cells(Kind.PROCUREMENT)
                if low or top != NO_BOUND
            ),
            tuple(
                model.Reduction(period, key[0], key[1], key[2], kw)
                for period, key, (kw,) in self.cells(Kind.REDUCTIONS)
                if kw
            ),
            self.terms.substitution,
        )
