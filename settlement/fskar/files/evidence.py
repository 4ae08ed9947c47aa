"""FSkar's results from an evidence pack again, and a TSO's own meter values against the pack."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from formats import kinds
from formats.reader import read
from formats.reading import Codes, Options, Source
from market.fixed import MISSING, TooLargeError
from market.series import Key, Series
from market.time import Month, as_array, iso_period
from reconciliation.rules.changes import series_changes
from reconciliation.rules.gaps import GapError
from reconciliation.rules.inputs import Inputs, series_of
from reconciliation.rules.metering import lines_by_border, lines_only_on, total_of, with_displaced
from reconciliation.rules.patches import Patch, patched
from settlement.fskar.files.folder import read_input_folder
from settlement.fskar.rules.results import Results, settle
from settlement.rules.comparing import differences, totals_eur
from settlement.rules.verifying import Recomputed, Verdict

_KEY_COLUMNS = {
    "volumes.csv": ("start", "area"),
    "prices.csv": ("start",),
    "totals.csv": ("party",),
    "lines.csv": ("party", "line"),
    "fallbacks.csv": ("start", "area"),
}


def recompute_pack(folder: Path, month: Month, edition: int) -> Recomputed:
    """Settle the month again from a pack's inputs."""
    inputs = Inputs.from_readings(read_input_folder(folder, edition))
    try:
        results = settle(inputs, as_array(month.periods), edition)
    except GapError as error:
        raise ValueError(str(error)) from None
    return Recomputed(results.files(), _KEY_COLUMNS, inputs, results)


def meter_differences(verdict: Verdict, source: Source) -> tuple[int, list[list[str]]]:
    """How many of a TSO's own values were compared; where they differ, and what that is worth."""
    if not (verdict.inputs and verdict.results and verdict.month):
        return 0, []
    inputs, periods = verdict.inputs, verdict.month.periods
    areas, held = {row.area: row.area_eic for row in inputs.registry.areas}, inputs.of(kinds.METERS)
    codes = Codes(areas=areas, tie_lines=inputs.registry.tie_lines)
    reading = read(kinds.METERS.name, source, Options(codes=codes))
    reading = lines_only_on(lines_by_border(held), reading)
    own = {key: part for key, each in series_of(reading).items() if (part := each.during(periods))}
    if not own:
        return 0, [[f"{source.name}: has no value in {verdict.month.name}"]]
    theirs = patched(inputs, [Patch({kinds.METERS.name: with_displaced(own, held)})])
    packed = {key: _packed(verdict.results, held, key, each) for key, each in own.items()}
    changes = [
        change if change.key in (reading.by_line or reading.series) else change.turned()
        for change in series_changes(kinds.METERS, packed, own)
    ]
    groups = [
        [
            f"{kinds.METERS.label(change.key)} at {iso_period(period)}: "
            f"the pack has {was or 'no value'}, {source.name} has {now} MWh"
            for period, was, now in zip(
                change.periods.tolist(), change.before, change.after, strict=True
            )
        ]
        for change in changes
    ]
    if groups and {key[:2] for key in own} <= {key[:2] for key in held}:
        groups.append(list(_worth(verdict.results, theirs)))
    return sum(map(len, own.values())), groups


def _packed(results: Results, held: dict[Key, Series], key: Key, own: Series) -> Series:
    """Return what the pack has for a series of a TSO's own. With no line in service, that is 0."""
    layout = results.layout
    if kinds.METERS.is_line(key):
        values = held[key].at(own.periods)[0] if key in held else np.full(len(own), MISSING)
        idle = dict(zip(layout.lines, ~layout.line_in_service, strict=True))
    else:
        values = total_of(held, key, own.periods)
        idle = dict(zip(layout.borders, layout.border_exists & ~layout.is_metered, strict=True))
    if key in idle:
        values[np.isin(own.periods, layout.periods[idle[key]])] = 0
    return Series.of(own.periods, values)


def _worth(published: Results, inputs: Inputs) -> Iterator[str]:
    try:
        positions = settle(inputs, published.layout.periods, published.layout.edition).positions
    except (GapError, TooLargeError) as error:
        yield f"With your values the month cannot be settled: {error}"
        return
    found = differences(totals_eur(published.positions), totals_eur(positions), {}, {})
    for each in sorted(found, key=lambda each: -abs(each.difference_eur)):
        if each.difference_eur:
            yield f"with your values, {each.party} has {each.after_eur} EUR, not {each.before_eur}"
