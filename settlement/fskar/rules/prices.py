"""The price of frequency containment energy and unintended exchange (Art 8(2), (3))."""

import math
from dataclasses import dataclass

import numpy as np

from formats import kinds
from formats.consistency import WEIGHT_DECIMALS
from market.fixed import MISSING, Bools, Ints, divide, multiply, to_scaled
from reconciliation.rules.gaps import uses_day_ahead
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import Volumes, deviation_uhz

# The inputs that pricing reads, besides the volumes.
PRICE_KINDS = (
    kinds.FREQUENCY,
    kinds.DAY_AHEAD_PRICES,
    kinds.BALANCING_PRICES,
    kinds.IMBALANCE_PRICES,
    kinds.HUB_PRICES,
    kinds.SPLITS,
)
FLAGS = ("", "split", "unweighted", "split unweighted")
_MICROEUROS_PER_CENT = 10_000


@dataclass(frozen=True)
class Prices:
    """By period; prices are per MWh."""

    deviation_uhz: Ints
    reference_cents: Ints
    frequency_cents: Ints
    is_unweighted: Bools  # every block's weight was zero
    is_split: Bools

    @property
    def price_cents(self) -> Ints:
        return self.reference_cents + self.frequency_cents

    @property
    def flag_index(self) -> Ints:
        return self.is_split.astype(np.int64) + 2 * self.is_unweighted

    def flags(self, index: int) -> str:
        return FLAGS[int(self.flag_index[index])]


def zone_prices_cents(inputs: Inputs, layout: Layout) -> Ints:
    """Art 8(2)(a), by zone and period; MISSING where a zone has no price."""
    keys = [(zone,) for zone in layout.zones]
    day_ahead = inputs.table(kinds.DAY_AHEAD_PRICES, [*keys], layout.periods)[0]
    for zone in {key[0] for key in inputs.of(kinds.HUB_PRICES)} & {*layout.zones}:
        _apply_hubs(inputs, layout, zone, day_ahead[layout.zones.index(zone)])
    balancing = inputs.table(kinds.BALANCING_PRICES, [*keys], layout.periods)[0]
    return np.asarray(np.where(uses_day_ahead(layout), day_ahead, balancing))


def _apply_hubs(inputs: Inputs, layout: Layout, zone: str, price_cents: Ints) -> None:
    """Art 8(2)(a)(iv), weighted by each hub's traded volume per period (assumed)."""
    keys = [key for key in inputs.of(kinds.HUB_PRICES) if key[0] == zone]
    table = inputs.table(kinds.HUB_PRICES, keys, layout.periods)
    traded = (table[1] > 0).any(axis=0)
    quoted = table[0][:, traded] != MISSING
    price, volume, length = np.where(quoted, table[:, :, traded], 0).astype(object)
    length = np.where(quoted, length, 1)
    weight = volume * (math.lcm(*set(length.flat)) // length)
    price_cents[traded] = divide(
        (price * weight).sum(axis=0), weight.sum(axis=0) * _MICROEUROS_PER_CENT
    )


def area_prices_cents(inputs: Inputs, layout: Layout) -> Ints:
    """Art 8(2)(a)(ii): the price of the area's zone, or the weighted mean of its priced zones."""
    zones = zone_prices_cents(inputs, layout)
    prices = np.full(layout.is_member.shape, MISSING, dtype=np.int64)
    for share in layout.zone_shares:
        np.copyto(prices[share.area], zones[share.zone], where=share.applies)
    for area in np.flatnonzero(layout.has_weights.any(axis=1)):
        weighted, weights = np.zeros((2, len(layout.periods)), dtype=object)
        for share in (share for share in layout.zone_shares if share.area == area):
            counts = share.applies & (zones[share.zone] != MISSING)
            weight = to_scaled(share.weight, WEIGHT_DECIMALS)
            weighted[counts] += zones[share.zone, counts].astype(object) * weight
            weights[counts] += weight
        priced = weights > 0
        prices[area, priced] = divide(weighted[priced], weights[priced])
    return prices


def falls_back(inputs: Inputs, layout: Layout) -> Bools:
    """Tell by area and period where it has a zone and no price, so that Art 8(2)(a) falls back."""
    return np.asarray(layout.has_zone() & (area_prices_cents(inputs, layout) == MISSING))


def block_prices_cents(inputs: Inputs, layout: Layout) -> Ints:
    """Art 8(2)(a)(i), (iii), by block and period; 0 where a block does not exist."""
    area_cents = area_prices_cents(inputs, layout)
    priced = area_cents != MISSING
    area_cents = np.where(priced, area_cents, 0)
    k_w_per_hz = layout.k_w_per_hz * priced
    weights, count = layout.sum_by_block(k_w_per_hz), layout.sum_by_block(priced.astype(np.int64))
    weighted = divide(layout.sum_by_block(multiply(area_cents, k_w_per_hz)), np.maximum(weights, 1))
    # Where every priced area has a K of zero, they count alike (assumed).
    plain = divide(layout.sum_by_block(area_cents), np.maximum(count, 1))
    prices = np.select(
        [weights > 0, count > 0], [weighted, plain], _imbalance_prices_cents(inputs, layout)
    )
    return prices * layout.block_exists()


def _imbalance_prices_cents(inputs: Inputs, layout: Layout) -> Ints:
    keys = [(block,) for block in layout.blocks]
    short, long = inputs.table(kinds.IMBALANCE_PRICES, [*keys], layout.periods)
    short = np.where(short == MISSING, 0, short)
    return divide(short + np.where(long == MISSING, short, long), 2 * _MICROEUROS_PER_CENT)


def block_weights_kwh(layout: Layout, volumes: Volumes) -> Ints:
    return np.abs(layout.sum_by_block(volumes.settled_kwh))


def frequency_component_cents(layout: Layout, deviation_uhz: Ints) -> Ints:
    """Art 8(2)(b). Energy is dearer when the frequency is low (assumed)."""
    capped_uhz = np.minimum(np.abs(deviation_uhz), layout.upper_threshold_uhz)
    excess_uhz = np.maximum(capped_uhz - layout.lower_threshold_uhz, 0)
    slope = layout.slope_microeuros_per_mwh_per_uhz
    return divide(multiply(-np.sign(deviation_uhz) * excess_uhz, slope), _MICROEUROS_PER_CENT)


def settlement_prices(inputs: Inputs, layout: Layout, volumes: Volumes) -> Prices:
    """Art 8(2), (3). The inputs must have no gaps."""
    weights_kwh = block_weights_kwh(layout, volumes)
    is_unweighted = np.asarray(~weights_kwh.any(axis=0))
    weights = np.where(is_unweighted, layout.block_exists(), weights_kwh)
    weighted = multiply(block_prices_cents(inputs, layout), weights)
    deviation = deviation_uhz(inputs, layout)
    is_split = inputs.table(kinds.SPLITS, [()], layout.periods)[0, 0] > 1
    return Prices(
        deviation_uhz=deviation,
        reference_cents=divide(weighted.sum(axis=0), weights.sum(axis=0)),
        frequency_cents=np.where(is_split, 0, frequency_component_cents(layout, deviation)),
        is_unweighted=is_unweighted,
        is_split=is_split,
    )
