"""One period's figures with all their terms, from the same rules that settle it."""

from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from formats import kinds
from market.fixed import MISSING, to_decimal, trimmed
from market.parameters import DEFINITIONS
from market.series import Key
from market.time import start_of
from reconciliation.rules.gaps import uses_day_ahead
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import K_DECIMALS, Layout, Stint
from reconciliation.rules.metering import Meters
from reconciliation.rules.volumes import border_volumes, reconcile
from settlement.fskar.rules import prices
from settlement.fskar.rules.results import price


def _mwh(kwh: int) -> Decimal:
    return to_decimal(kwh, 3)


def _plain(micro: int) -> Decimal:
    return trimmed(to_decimal(micro, 6))


@dataclass(frozen=True)
class LineTerms:
    """One tie-line's flow out of the area that is being explained."""

    key: Key
    name: str
    is_hvdc: bool
    metered_mwh: Decimal


@dataclass(frozen=True)
class BorderTerms:
    """As flows out of the area that is being explained."""

    key: Key
    neighbour: str
    is_hvdc: bool
    before_mw: Decimal
    schedule_mw: Decimal
    after_mw: Decimal
    metered_mwh: Decimal
    scheduled_mwh: Decimal
    virtual_mwh: Decimal
    ramping_mwh: Decimal
    rest_mwh: Decimal
    is_metered: bool = True
    lines: list[LineTerms] = field(default_factory=list)  # none if it came as one total


@dataclass(frozen=True)
class AreaTerms:
    code: str
    borders: list[BorderTerms]
    k_mw_per_hz: Decimal
    fcp_mwh: Decimal
    ramping_mwh: Decimal
    unintended_mwh: Decimal
    hvdc_rest_mwh: Decimal
    amount_eur: Decimal

    @property
    def rest_mwh(self) -> Decimal:
        return self.fcp_mwh + self.unintended_mwh


@dataclass(frozen=True)
class BlockTerms:
    code: str
    how: str
    price_eur_per_mwh: Decimal
    weight_mwh: Decimal

    @property
    def product_eur(self) -> Decimal:
        return self.price_eur_per_mwh * self.weight_mwh


class Explanation:
    def __init__(self, inputs: Inputs, period: int, edition: int | None = None) -> None:
        self._inputs = inputs
        self._layout = layout = Layout(inputs.registry, np.array([period], dtype=np.int64), edition)
        self.results = price(inputs, layout, reconcile(inputs, layout))
        self._borders = border_volumes(inputs, layout)
        self._line_kwh = Meters.of(inputs, layout).line_kwh[:, 0]
        self._zone_cents = prices.zone_prices_cents(inputs, layout)[:, 0]
        self._area_cents = prices.area_prices_cents(inputs, layout)[:, 0]
        found = self.results.prices
        self.start = start_of(period)
        self.parameters = {name: layout.parameters.at(name, self.start) for name in DEFINITIONS}
        self.deviation_mhz = to_decimal(found.deviation_uhz[0], 3)
        self.reference_eur_per_mwh = to_decimal(found.reference_cents[0], 2)
        self.frequency_eur_per_mwh = to_decimal(found.frequency_cents[0], 2)
        self.price_eur_per_mwh = to_decimal(found.price_cents[0], 2)
        self.is_split, self.is_unweighted = bool(found.is_split[0]), bool(found.is_unweighted[0])
        self.is_in_deadband = abs(self.deviation_mhz) <= Decimal(
            self.parameters["lower_threshold_mhz"]
        )
        minutes = Decimal(self.parameters["ramp_minutes"])
        self.ramp_factor = "/ 48" if minutes == 10 else f"× {minutes} / 480"

    def areas_of(self, party: str) -> list[AreaTerms]:
        return [self._area(n) for n in np.flatnonzero(self._layout.areas_in(party)).tolist()]

    def _area(self, n: int) -> AreaTerms:
        layout, volumes = self._layout, self.results.volumes
        borders = [
            self._border(b, 1 if ends[0] == n else -1)
            for b, ends in enumerate(layout.ends)
            if n in ends and layout.border_exists[b, 0]
        ]
        return AreaTerms(
            code=layout.areas[n],
            borders=borders,
            k_mw_per_hz=trimmed(to_decimal(layout.k_w_per_hz[n, 0], K_DECIMALS)),
            fcp_mwh=_mwh(volumes.fcp_kwh[n, 0]),
            ramping_mwh=_mwh(volumes.ramping_kwh[n, 0]),
            unintended_mwh=_mwh(volumes.unintended_kwh[n, 0]),
            hvdc_rest_mwh=_mwh(volumes.hvdc_rest_kwh[n, 0]),
            amount_eur=to_decimal(self.results.amounts_millicents[n, 0], 5),
        )

    def _border(self, b: int, sign: int) -> BorderTerms:
        key = self._layout.borders[b]
        flow = {name: sign * int(values[b, 0]) for name, values in vars(self._borders).items()}
        return BorderTerms(
            key=key,
            neighbour=key[1] if sign > 0 else key[0],
            is_hvdc=bool(self._layout.is_hvdc[b, 0]),
            before_mw=_plain(flow["before_w"]),
            schedule_mw=_plain(flow["schedule_w"]),
            after_mw=_plain(flow["after_w"]),
            metered_mwh=_mwh(flow["metered_kwh"]),
            scheduled_mwh=_mwh(flow["scheduled_kwh"]),
            virtual_mwh=_mwh(flow["virtual_kwh"]),
            ramping_mwh=_mwh(flow["ramping_kwh"]),
            rest_mwh=_mwh(flow["rest_kwh"]),
            is_metered=bool(self._layout.is_metered[b, 0]),
            lines=[
                LineTerms(line, line[2], bool(self._layout.line_is_hvdc[n, 0]), _mwh(sign * kwh))
                for n, line in enumerate(self._layout.lines)
                if line[:2] == key and (kwh := self._line_kwh[n]) != MISSING
            ],
        )

    def blocks(self) -> list[BlockTerms]:
        cents = prices.block_prices_cents(self._inputs, self._layout)[:, 0]
        weights_kwh = prices.block_weights_kwh(self._layout, self.results.volumes)[:, 0]
        return [
            BlockTerms(code, self._how(n), to_decimal(cents[n], 2), _mwh(weights_kwh[n]))
            for n, code in enumerate(self._layout.blocks)
        ]

    def _how(self, block: int) -> str:
        layout = self._layout
        stints = [stint for stint in layout.stints if stint.block == block]
        priced = [stint for stint in stints if self._area_cents[stint.area] != MISSING]
        if not priced:
            key = (layout.blocks[block],)
            short, long = self._inputs.table(kinds.IMBALANCE_PRICES, [key], layout.periods)[:, 0, 0]
            if long == MISSING:
                return "No zone has a price, so the imbalance price counts."
            return f"No zone has a price. Imbalance prices: ({_plain(short)} + {_plain(long)}) / 2."
        zones = "; ".join(sorted({self._zones(stint) for stint in priced}))
        unpriced = ", ".join(layout.areas[stint.area] for stint in stints if stint not in priced)
        left_out = f" Left out, with no price: {unpriced}." if unpriced else ""
        if len(priced) == 1:
            noun = "Zones" if layout.has_weights[priced[0].area, 0] else "Zone"
            return f"{noun} {zones}.{left_out}"
        pairs = [
            (_plain(layout.k_w_per_hz[each.area, 0]), to_decimal(self._area_cents[each.area], 2))
            for each in priced
        ]
        if not any(k for k, _ in pairs):
            pairs = [(Decimal(1), each) for _, each in pairs]
        return f"Zones {zones}, weighted by K: {_mean(pairs)}.{left_out}"

    def _zones(self, stint: Stint) -> str:
        """Say where an area's price comes from: its zone, or the mean of several."""
        layout = self._layout
        shares = [share for share in layout.zone_shares if share.area == stint.area]
        if not layout.has_weights[stint.area, 0]:
            return self._zone(layout.zones[shares[0].zone])
        priced = [share for share in shares if self._zone_cents[share.zone] != MISSING]
        names = ", ".join(self._zone(layout.zones[share.zone]) for share in priced)
        mean = _mean([(e.weight, to_decimal(self._zone_cents[e.zone], 2)) for e in priced])
        unpriced = [layout.zones[e.zone] for e in shares if self._zone_cents[e.zone] == MISSING]
        left_out = f", without {' and '.join(unpriced)} for want of a price" if unpriced else ""
        result = to_decimal(self._area_cents[stint.area], 2)
        return f"{names}, by the weights of {layout.areas[stint.area]}{left_out}: {mean} = {result}"

    def _zone(self, zone: str) -> str:
        layout = self._layout
        if not uses_day_ahead(layout)[0]:
            return f"{zone} (balancing energy)"
        hubs = sorted(key for key in self._inputs.of(kinds.HUB_PRICES) if key[0] == zone)
        quotes = self._inputs.table(kinds.HUB_PRICES, hubs, layout.periods)[:, :, 0].T.tolist()
        pairs = [
            (_plain(mwh // count), _plain(eur)) for eur, mwh, count in quotes if eur != MISSING
        ]
        return f"{zone} (decoupled, its hubs by volume: {_mean(pairs)})" if pairs else zone


def _mean(pairs: list[tuple[Decimal, Decimal]]) -> str:
    products = " + ".join(f"{weight:f} × {value:f}" for weight, value in pairs)
    return f"({products}) / {sum(weight for weight, _ in pairs):f}"
