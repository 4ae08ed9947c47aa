"""From what a user types or uploads to a patch of FSkar's inputs."""

from dataclasses import replace
from typing import cast

import numpy as np

from formats import kinds
from formats.kinds import KINDS
from formats.reader import read
from formats.reading import Codes, Options, ReadError, Reading, Source
from formats.records import KFactorRecord
from market.errors import RefusedError
from market.fixed import MISSING, Ints, to_decimal, trimmed
from market.series import Key, Series, turned_key
from market.time import as_array, first_period_from
from reconciliation.rules.changes import value_texts
from reconciliation.rules.inputs import Inputs, SeriesByKind, series_of
from reconciliation.rules.layout import K_DECIMALS, Layout
from reconciliation.rules.metering import lines_by_border, lines_only_on, total_of, with_displaced
from reconciliation.rules.patches import KPatch, Patch
from reconciliation.rules.subjects import K_FACTORS, Subject, typed_file


def _both_ways(keys: list[Key]) -> list[Key]:
    return sorted([*keys, *map(turned_key, keys)])


def subjects_of(layout: Layout, hubs: list[Key]) -> list[Subject]:
    metered = [
        key
        for keys, counts in (
            (layout.borders, layout.is_metered),
            (layout.lines, layout.line_in_service),
        )
        for key, row in zip(keys, counts, strict=True)
        if row.any()
    ]
    zones = [(zone,) for zone in layout.zones]
    uses_balancing = layout.uses_balancing_prices.any()
    keys: dict[str, list[Key]] = {
        **{
            kind.name: _both_ways(metered if kind is kinds.METERS else layout.borders)
            for kind in KINDS.values()
            if kind.is_border
        },
        K_FACTORS: [(area,) for area in layout.areas],
        kinds.FREQUENCY.name: [()],
        kinds.DAY_AHEAD_PRICES.name: [*zones],
        kinds.BALANCING_PRICES.name: [*zones] if uses_balancing else [],
        kinds.IMBALANCE_PRICES.name: [(block,) for block in layout.blocks],
        kinds.HUB_PRICES.name: hubs,
        kinds.SPLITS.name: [()],
    }
    return [Subject(kind, key) for kind, each in keys.items() for key in each]


def _held(inputs: Inputs, kind: str, key: Key, periods: Ints) -> Ints:
    """Return a series by field and period. A border that came line by line has their sum."""
    if kind == kinds.METERS.name and not kinds.METERS.is_line(key):
        return total_of(inputs.of(kinds.METERS), key, periods)[np.newaxis]
    return inputs.table(KINDS[kind], [key], periods)[:, 0]


def as_typed(inputs: Inputs, subject: Subject, periods: range) -> str:
    if subject.kind == K_FACTORS:
        layout = Layout(inputs.registry, as_array(periods))
        if subject.key[0] not in layout.areas:
            return ""
        k_w_per_hz = layout.k_w_per_hz[layout.areas.index(subject.key[0]), 0]
        return f"{trimmed(to_decimal(k_w_per_hz, K_DECIMALS)):f}"
    kind = KINDS[subject.kind]
    values = _held(inputs, subject.kind, subject.stored_key, as_array(periods))
    if (values[0] == MISSING).any():
        return ""
    values = values if subject.key == subject.stored_key else -values
    return "\n".join(value_texts(kind, values)).replace(" / ", "; ")


def _read(subject: Subject, source: Source, inputs: Inputs, codes: Codes) -> Reading:
    # A download of many zones needs to be told which; other files name their series themselves.
    zone = subject.key[0] if subject.kind == kinds.DAY_AHEAD_PRICES.name else ""
    codes = replace(codes, tie_lines=inputs.registry.tie_lines)  # as the run knew them
    options = Options(zone=zone, codes=codes, parameters=inputs.registry.dated_parameters())
    try:
        return read(subject.kind, source, options)
    except ReadError as error:
        raise RefusedError(str(error)) from None


def propose(
    inputs: Inputs, subject: Subject, periods: range, values: str | Source, codes: Codes
) -> Patch:
    """Of a file, only the subject's values in the periods count, a border's lines included."""
    source = values if isinstance(values, Source) else typed_file(subject, periods, values)
    reading = _read(subject, source, inputs, codes)
    if subject.kind == K_FACTORS:
        return _k_patch(inputs, subject, periods, cast(list[KFactorRecord], reading.records))
    wanted, meters = subject.stored_key, inputs.of(kinds.METERS)
    if not KINDS[subject.kind].is_line(wanted):
        reading = lines_only_on(lines_by_border(meters), reading)
    given = {
        key: part
        for key, each in series_of(reading).items()
        if key[: len(wanted)] == wanted and (part := each.during(periods))
    }
    if not given:
        raise RefusedError(f"{source.name} has no value for {subject.name} in these periods.")
    changed = {}
    for key, each in given.items():
        differs = (_held(inputs, subject.kind, key, each.periods) != each.values).any(axis=0)
        if differs.any():
            changed[key] = Series(each.periods[differs], each.values[:, differs])
    if subject.kind == kinds.METERS.name:
        changed = with_displaced(changed, meters)
    return Patch({subject.kind: changed} if changed else {})


def _k_patch(inputs: Inputs, subject: Subject, periods: range, rows: list[KFactorRecord]) -> Patch:
    (area,) = subject.key
    rows = sorted((row for row in rows if row.area == area), key=lambda row: row.valid_from)
    starts = [min(max(first_period_from(r.valid_from), periods.start), periods.stop) for r in rows]
    stretches = zip(rows, starts, [*starts[1:], periods.stop], strict=False)
    patches = [KPatch(area, a, b, trimmed(row.k_mw_per_hz)) for row, a, b in stretches if a < b]
    if not patches:
        raise RefusedError(f"There is no K-factor for {area} in these periods.")
    return Patch(k_factors=patches)


def late_patch(run: Inputs, latest: Inputs, periods: range, *, with_registry: bool) -> Patch:
    series: SeriesByKind = {}
    wanted = as_array(periods)
    for kind in KINDS.values():
        keys = sorted(run.of(kind).keys() | latest.of(kind).keys())
        was, now = run.table(kind, keys, wanted), latest.table(kind, keys, wanted)
        for n, key in enumerate(keys):
            if (differs := np.asarray((was[:, n] != now[:, n]).any(axis=0))).any():
                series.setdefault(kind.name, {})[key] = Series(wanted[differs], now[:, n, differs])
    return Patch(series, registries=(run.registry, latest.registry) if with_registry else None)
