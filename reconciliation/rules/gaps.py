"""What is missing or contradictory in the inputs (Art 3(3), (6)). Nothing is ever guessed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import MISSING, Bools, Ints
from market.series import Key
from market.time import iso_period, spans
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.metering import Meters

NO_VALUE = "no value"


@dataclass(frozen=True)
class Gap:
    file: str
    series: str
    periods: list[range]
    problem: str = NO_VALUE
    # The areas whose TSOs can mend it; none for the frequency and the registry.
    areas: Sequence[str] = ()
    tie_line: str = ""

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
    checks = (
        _registry,
        _unknown_areas,
        _frequency,
        _meters,
        _schedules,
        _stray_flows,
        _stray_meters,
        _hubs,
        _prices,
    )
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
    for area, is_void in zip(layout.areas, layout.has_weights & ~layout.has_zone(), strict=True):
        yield from _gap("zone_weights.csv", area, periods[is_void], "all its weights are 0")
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
        "zone_weights.csv": {row.area for row in inputs.registry.zone_weights},
        "tie_lines.csv": {code for row in inputs.registry.tie_lines for code in row.key[:2]},
        "hvdc.csv": {code for row in inputs.registry.hvdc for code in (row.area, row.neighbour)},
        "meters.csv": {c for row in inputs.registry.borders for c in (row.area, row.neighbour)},
    }
    for file, codes in named.items():
        for code in sorted(codes - known):
            yield Gap(file, code, [], "not an area of areas.csv")


def _frequency(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    missing = inputs.table(kinds.FREQUENCY, [()], layout.periods)[0, 0] == MISSING
    yield from _gap(kinds.FREQUENCY.file_name, "frequency deviation", layout.periods[missing])


def _border_gap(kind: Kind, key: Key, periods: Ints, problem: str = NO_VALUE) -> Iterator[Gap]:
    if len(periods):
        name = f"border {kind.label(key)}"
        yield Gap(kind.file_name, name, spans(periods), problem, key[:2], "".join(key[2:]))


def _meters(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    """A border needs its total, or a value for each of its tie-lines that is in service."""
    meters, periods = Meters.of(inputs, layout), layout.periods
    has_total = meters.total_kwh != MISSING
    missing = layout.is_metered & ~meters.is_by_line & ~has_total
    differs = meters.is_by_line & ~meters.lacks_line & has_total
    differs &= meters.total_kwh != meters.sum_kwh
    problem = "its total is not the sum of its tie-lines"
    for n, key in enumerate(layout.borders):
        yield from _border_gap(kinds.METERS, key, periods[missing[n]])
        yield from _border_gap(kinds.METERS, key, periods[differs[n]], problem)
    lacking = layout.line_in_service & (meters.line_kwh == MISSING)
    for key, row in zip(
        layout.lines, lacking & meters.is_by_line[layout.line_borders], strict=True
    ):
        yield from _border_gap(kinds.METERS, key, periods[row])


def _schedules(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    # A ramp reaches into the periods before and after.
    wider = np.unique(np.concatenate([layout.periods + shift for shift in (-1, 0, 1)]))
    position = np.searchsorted(wider, layout.periods)
    ramped = np.zeros((len(layout.borders), len(wider)), dtype=bool)
    for shift in (-1, 0, 1):
        ramped[:, position + shift] |= layout.border_exists
    missing = ramped & (inputs.table(kinds.SCHEDULES, layout.borders, wider)[0] == MISSING)
    for key, row in zip(layout.borders, missing, strict=True):
        yield from _border_gap(kinds.SCHEDULES, key, wider[row])


def _stray_flows(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    """Energy on a border that is not settled would drop out of everyone's bill unseen."""
    exists = dict(zip(layout.borders, layout.border_exists, strict=True))
    for kind in (kinds.METERS, kinds.SCHEDULES, kinds.VIRTUAL_TIE_LINES):
        for key, series in sorted(inputs.of(kind).items()):
            border = key[:2]
            if border in exists and (kind is kinds.SCHEDULES or exists[border].all()):
                continue
            values = series.at(layout.periods)[0]
            stray = (values != MISSING) & (values != 0)
            if border in exists:
                stray &= ~exists[border]
            problem = (
                "has values, but the border or one of its areas is not registered"
                if kind is kinds.METERS or border in exists
                else "has values, but meters.csv has no such border"
            )
            yield from _border_gap(kind, key, layout.periods[stray], problem)


def _stray_meters(inputs: Inputs, layout: Layout) -> Iterator[Gap]:
    """Energy on a line that is out of service would drop out unseen too."""
    exists = dict(zip(layout.borders, layout.border_exists, strict=True))
    counts = dict(zip(layout.borders, layout.is_metered, strict=True))
    counts |= zip(layout.lines, layout.line_in_service, strict=True)
    for key, series in sorted(inputs.of(kinds.METERS).items()):
        if key[:2] in exists and (idle := exists[key[:2]] & ~counts.get(key, np.False_)).any():
            periods = layout.periods[idle]
            stray = ~np.isin(series.at(periods)[0], (MISSING, 0))
            what = "the line" if kinds.METERS.is_line(key) else "any line"
            problem = f"has values, but the registry does not have {what} in service"
            yield from _border_gap(kinds.METERS, key, periods[stray], problem)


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
            layout.registry.areas_in_zone(zone),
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
    for share in layout.zone_shares:
        for stint in layout.stints:
            if stint.area == share.area and (applies := share.applies[stint.periods]).any():
                priced[stint.block, stint.periods] |= (
                    applies & zone_priced[share.zone, stint.periods]
                )
                zones[stint.block].add(layout.zones[share.zone])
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
