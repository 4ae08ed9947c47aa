"""FSkar's results from an evidence pack again, and a TSO's own meter values against the pack."""

from collections.abc import Iterator
from pathlib import Path

from formats import kinds
from formats.folder import read_folder
from formats.reader import read
from formats.reading import Codes, Options, Source
from market.fixed import TooLargeError
from market.time import Month, as_array, iso_period
from reconciliation.rules.changes import series_changes
from reconciliation.rules.gaps import GapError
from reconciliation.rules.inputs import REQUIRED_FILES, Inputs, series_of
from reconciliation.rules.patches import Patch, patched
from settlement.fskar.rules.results import Results, settle
from settlement.rules.comparing import differences, totals_eur
from settlement.rules.verifying import Recomputed, Verdict

_KEY_COLUMNS = {
    "volumes.csv": ("start", "area"),
    "prices.csv": ("start",),
    "totals.csv": ("party",),
    "lines.csv": ("party", "line"),
}


def recompute_pack(folder: Path, month: Month, edition: int) -> Recomputed:
    """Settle the month again from a pack's inputs."""
    inputs = Inputs.from_readings(read_folder(folder, required=REQUIRED_FILES))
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
    codes = Codes(areas={row.area: row.area_eic for row in inputs.registry.areas})
    reading = read(kinds.METERS.name, source, Options(codes=codes))
    own = {key: part for key, each in series_of(reading).items() if (part := each.during(periods))}
    if not own:
        return 0, [[f"{source.name}: has no value in {verdict.month.name}"]]
    held = inputs.of(kinds.METERS)
    theirs = patched(inputs, [Patch({kinds.METERS.name: own})])
    changes = [
        change if change.key in reading.series else change.turned()
        for change in series_changes(kinds.METERS, held, theirs.of(kinds.METERS))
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
    if groups and own.keys() <= held.keys():
        groups.append(list(_worth(verdict.results, theirs)))
    return sum(map(len, own.values())), groups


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
