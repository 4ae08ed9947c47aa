"""What is missing or contradictory in the inputs (Art 3(3), (6)). Nothing is ever guessed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import MISSING, Bools, Ints
from market.time import iso_period, spans
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout

NO_VALUE = "no value"


@dataclass(frozen=True)
class Gap:
    file: str
    series: str
    periods: list[range]
    problem: str = NO_VALUE
    # The areas whose TSOs can mend it; none for the frequency and the registry.
    areas: Sequence[str] = ()

    def __str__(self) -> str:
        when = ", ".join(map(describe_span, self.periods))
        return f"{self.file}: {self.series}: {self.problem}" + (f" for {when}" if when else "")


class GapError(Exception):
    def __init__(self, gaps: Sequence[Gap]) -> None:
        self.gaps = gaps
        super().__init__("\n".join(map(str, gaps)))


def describe_span(span: range) -> str:
    if len(span) == 1:
        return iso_period(span.start)
    return f"{iso_period(span.start)} to {iso_period(span.stop)} ({len(span)} periods)"


def find_gaps(inputs: Inputs, layout: Layout) -> list[Gap]:
    if not len(layout.periods):
        return [Gap("meters.csv", "all borders", [], "no values, so there is nothing to settle")]
    if not layout.areas:
        return [Gap("areas.csv", "all areas", spans(layout.periods), "no area is registered")]
    checks = (_registry, _unknown_areas, _frequency, _borders, _stray_flows, _hubs, _prices)
    return [gap for check in checks for gap in check(inputs, layout)]


def _gap(
    file: str, series: str, periods: Ints, problem: str = NO_VALUE, areas: Sequence[str] = ()
) -> Iterator[Gap]:
    if len(periods):
        yield Gap(file, series, spans(periods), problem, areas)


def _registry(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    periods = layout.periods
    for area, count, k in zip(layout.areas, layout.stint_count, layout.k_w_per_hz, strict=True):
        yield from _gap("areas.csv", area, periods[count > 1], "listed more than once")
        yield from _gap("k_factors.csv", area, periods[k == MISSING], areas=[area])
    for party, code in enumerate(layout.parties):
        block, spread = np.full(len(periods), -1), np.zeros(len(periods), dtype=bool)
        for stint in (stint for stint in layout.stints if stint.party == party):
            spread[stint.periods] |= ~np.isin(block[stint.periods], (-1, stint.block))
            block[stint.periods] = stint.block
        yield from _gap("areas.csv", f"party {code}", periods[spread], "spans several blocks")
    crossed = layout.lower_threshold_uhz > layout.upper_threshold_uhz
    yield from _gap(
        "parameters.csv", "lower_threshold_mhz", periods[crossed], "above upper_threshold_mhz"
    )
    yield from _gap("areas.csv", "all areas", periods[~layout.is_member.any(axis=0)], "no area")


def _unknown_areas(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    """A mistyped code would otherwise leave an old K-factor, or an AC border, in force."""
    known = {row.area for row in inputs.registry.areas}
    named = {
        "k_factors.csv": {row.area for row in inputs.registry.k_factors},
        "hvdc.csv": {code for row in inputs.registry.hvdc for code in (row.area, row.neighbour)},
        "meters.csv": {c for row in inputs.registry.borders for c in (row.area, row.neighbour)},
    }
    for file, codes in named.items():
        for code in sorted(codes - known):
            yield Gap(file, code, [], "not an area of areas.csv")


def _frequency(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    missing = inputs.table(kinds.FREQUENCY, [()], layout.periods)[0, 0] == MISSING
    yield from _gap(kinds.FREQUENCY.file_name, "frequency deviation", layout.periods[missing])


def _borders(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    # A ramp reaches into the periods before and after.
    wider = np.unique(np.concatenate([layout.periods + shift for shift in (-1, 0, 1)]))
    position = np.searchsorted(wider, layout.periods)
    ramped = np.zeros((len(layout.borders), len(wider)), dtype=bool)
    for shift in (-1, 0, 1):
        ramped[:, position + shift] |= layout.border_exists
    for kind, periods, needed in (
        (kinds.METERS, layout.periods, layout.border_exists),
        (kinds.SCHEDULES, wider, ramped),
    ):
        missing = needed & (inputs.table(kind, layout.borders, periods)[0] == MISSING)
        for key, row in zip(layout.borders, missing, strict=True):
            yield from _gap(kind.file_name, _border_name(kind, key), periods[row], areas=key)


def _border_name(kind: Kind, key: tuple[str, ...]) -> str:
    return f"border {kind.label(key)}"


def _stray_flows(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    """Energy on a border that is not settled would drop out of everyone's bill unseen."""
    exists = dict(zip(layout.borders, layout.border_exists, strict=True))
    for kind in (kinds.METERS, kinds.SCHEDULES, kinds.VIRTUAL_TIE_LINES):
        for key, series in sorted(inputs.of(kind).items()):
            if key in exists and (kind is kinds.SCHEDULES or exists[key].all()):
                continue
            values = series.at(layout.periods)[0]
            stray = (values != MISSING) & (values != 0)
            if key in exists:
                stray &= ~exists[key]
            problem = (
                "has values, but the border or one of its areas is not registered"
                if kind is kinds.METERS or key in exists
                else "has values, but meters.csv has no such border"
            )
            name = _border_name(kind, key)
            yield from _gap(kind.file_name, name, layout.periods[stray], problem, key)


def uses_day_ahead(layout: Layout) -> Bools:
    return ~layout.uses_balancing_prices


def _hub_masks(inputs: Inputs, layout: Layout, zone: str) -> tuple[Bools, Bools]:
    """The periods in which a zone is decoupled, and those in which any of its hubs traded."""
    keys = [key for key in inputs.of(kinds.HUB_PRICES) if key[0] == zone]
    volume = inputs.table(kinds.HUB_PRICES, keys, layout.periods)[1]
    return np.asarray((volume != MISSING).any(axis=0)), np.asarray((volume > 0).any(axis=0))


def _hubs(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    for zone in sorted({key[0] for key in inputs.of(kinds.HUB_PRICES)} & {*layout.zones}):
        decoupled, traded = _hub_masks(inputs, layout, zone)
        yield from _gap(
            kinds.HUB_PRICES.file_name,
            f"zone {zone}",
            layout.periods[decoupled & ~traded & uses_day_ahead(layout)],
            "no traded volume to weight the hubs' prices by",
            sorted({row.area for row in layout.registry.areas if row.bidding_zone == zone}),
        )


def _prices(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    """Art 8(2)(a)(iii): a block needs the price of one of its zones, or an imbalance price."""

    def known(kind: Kind, codes: list[str]) -> Bools:
        table = inputs.table(kind, [(code,) for code in codes], layout.periods)
        return np.asarray(table[0] != MISSING)

    day_ahead = known(kinds.DAY_AHEAD_PRICES, layout.zones)
    for zone in {key[0] for key in inputs.of(kinds.HUB_PRICES)} & {*layout.zones}:
        day_ahead[layout.zones.index(zone)] |= _hub_masks(inputs, layout, zone)[0]
    source = uses_day_ahead(layout)
    zone_priced = np.where(source, day_ahead, known(kinds.BALANCING_PRICES, layout.zones))
    priced = known(kinds.IMBALANCE_PRICES, layout.blocks)
    zones: list[set[str]] = [set() for _ in layout.blocks]
    for stint in layout.stints:
        if stint.zone is not None:
            priced[stint.block, stint.periods] |= zone_priced[stint.zone, stint.periods]
            zones[stint.block].add(layout.zones[stint.zone])
    for block, missing in enumerate(layout.block_exists() & ~priced):
        name = f"block {layout.blocks[block]} (zone {', '.join(sorted(zones[block])) or 'none'})"
        for kind, applies in ((kinds.DAY_AHEAD_PRICES, source), (kinds.BALANCING_PRICES, ~source)):
            yield from _gap(
                kind.file_name,
                name,
                layout.periods[missing & applies],
                "no price, and none in imbalance_prices.csv either",
                layout.areas_of_block(block),
            )
