"""From batches to one series per key: repeats become one, and contradictions are refused."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from formats import limits
from formats.batches import LONG, SHORT, Batch, Stage, run_starts
from formats.entsoe.reasons import WRONG_POSITION, WRONG_QUANTITY, coded
from formats.kinds import SPLITS, VIRTUAL_TIE_LINES, Kind
from formats.report import listed_periods
from market.fixed import MISSING, Ints, to_decimal, trimmed
from market.series import Key, Series, turned_key
from market.time import iso_period, local


def merge(kind: Kind, batches: Iterable[Batch]) -> dict[Key, Series]:
    """A border keeps the direction in which it first appears."""
    staged = {key: _by_stage(kind, key, each) for key, each in _grouped(kind, batches).items()}
    merged = {key: _agreed(kind, key, e) if e[1:] else e[0] for key, e in staged.items()}
    return {
        key: Series(each.periods, each.values)
        for key, each in merged.items()
        if len(each.rows) or kind.is_line(key)  # a line with no value at all is still missing
    }


def early_stages(kind: Kind, batches: Iterable[Batch]) -> dict[Key, Series]:
    """Return the stage of each merged value that is not final."""
    found: dict[Key, Series] = {}
    for key, group in _grouped(kind, batches).items():
        if any(batch.stage < Stage.FINAL for batch in group):
            for each in _by_stage(kind, key, group):
                if each.stage < Stage.FINAL and len(each.periods):
                    own = Series.of(each.periods, np.full_like(each.periods, each.stage))
                    found[key] = found[key].overlaid(own) if key in found else own
    return found


def _grouped(kind: Kind, batches: Iterable[Batch]) -> dict[Key, list[Batch]]:
    grouped: dict[Key, list[Batch]] = {}
    for batch in batches:
        turned = kind.is_border and turned_key(batch.key) in grouped
        grouped.setdefault(turned_key(batch.key) if turned else batch.key, []).append(batch)
    return grouped


def _by_stage(kind: Kind, key: Key, batches: list[Batch]) -> list[Batch]:
    """Merge each stage by itself, and keep its values only where no later stage has any."""
    found: list[Batch] = []
    for stage in sorted({batch.stage for batch in batches}, reverse=True):
        own = _merge_one(kind, key, [batch for batch in batches if batch.stage == stage])
        for later in found:
            if (is_replaced := np.isin(own.periods, later.periods)).any():
                own.report.note("Provisional values were left out where there are later ones.")
                own = own.where(~is_replaced)
        found.append(replace(own, stage=stage))
    return found


def cuts_within_hours(series: Mapping[Key, Series], batches: Iterable[Batch]) -> dict[Key, Ints]:
    """Where rows or values change off the full hour. An hourly series has no such period."""
    found = {key: [_changes(each.periods, each.values[0])] for key, each in series.items()}
    for batch in batches:
        if batch.key in found and not batch.is_fallback:
            found[batch.key].append(_changes(batch.periods, batch.rows))
    cuts = {key: np.unique(np.concatenate(parts)) for key, parts in found.items()}
    return {key: periods[periods % 4 != 0] for key, periods in cuts.items()}


def _changes(periods: Ints, values: Ints) -> Ints:
    starts = run_starts(values)
    return np.concatenate([periods[starts], periods[starts - 1] + 1])


def _merge_one(kind: Kind, key: Key, batches: list[Batch]) -> Batch:
    whole = [batch for batch in batches if batch.part is None]
    if parts := [batch for batch in batches if batch.part is not None]:
        whole.append(_border_total(kind, key, parts) if kind.is_border else _dual(kind, key, parts))
    if kind is VIRTUAL_TIE_LINES:
        for batch in batches:
            _refuse_missing(kind, batch)
    best = [batch for batch in whole if not batch.is_fallback]
    return _agreed(kind, key, [*best, *_fallbacks(whole, best)])


def _fallbacks(batches: list[Batch], best: list[Batch]) -> list[Batch]:
    fallbacks = [batch for batch in batches if batch.is_fallback]
    if not best or not fallbacks:
        return fallbacks
    taken = np.concatenate([batch.periods[batch.values[0] != MISSING] for batch in best])
    kept = [batch.where(~np.isin(batch.periods, taken)) for batch in fallbacks]
    if any(len(a.rows) != len(b.rows) for a, b in zip(kept, fallbacks, strict=True)):
        best[0].report.note(
            "Before 1 October 2025 the coupled auction was hourly, so the hourly prices were "
            "taken where there are also quarter-hourly ones."
        )
    return kept


def _refuse_missing(kind: Kind, batch: Batch) -> None:
    """Here an absent row means 0, so a value marked as missing cannot just be left out."""
    batch.report.each(
        batch.rows,
        batch.values[0] == MISSING,
        lambda n: (
            f"{kind.label(batch.key)} has no value at {iso_period(batch.periods[n])}. "
            "Give it, or 0 if nothing was exchanged."
        ),
    )


def _turned(key: Key, batch: Batch) -> Ints:
    return batch.values if batch.key == key else -batch.values


def _agreed(kind: Kind, key: Key, batches: Sequence[Batch]) -> Batch:
    """The known values, sorted and distinct, in the direction of `key`."""
    known = [_known(batch) for batch in batches]
    joined = Batch(
        batches[0].report,
        key,
        np.concatenate([batch.periods for batch in known]),
        np.concatenate([_turned(key, batch) for batch in known], axis=1),
        np.concatenate([batch.rows for batch in known]),
        in_xml=batches[0].in_xml,
    )
    if (np.diff(joined.periods) > 0).all():
        return joined
    largest_first = (-joined.values[0],) if kind is SPLITS else ()
    order = np.lexsort((*largest_first, joined.periods))
    joined = joined.where(order)
    is_first = np.diff(joined.periods, prepend=-1) != 0
    if kind is not SPLITS:
        origin = np.repeat(np.arange(len(known)), [len(batch.rows) for batch in known])[order]
        first = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
        _refuse_differences(kind, joined, first, known, origin)
    return joined.where(is_first)


def _known(batch: Batch) -> Batch:
    known = batch.values[0] != MISSING
    return batch if known.all() else batch.where(known)


def _refuse_differences(
    kind: Kind, joined: Batch, first: Ints, batches: Sequence[Batch], origin: Ints
) -> None:
    differs = np.flatnonzero((joined.values != joined.values[:, first]).any(axis=0))
    # Two hourly rows contradict each other once, not four times.
    entries = np.vstack([origin, joined.rows, joined.values[0]])
    pairs = np.vstack([entries[:, differs], entries[:, first[differs]]])
    differs = differs[np.sort(np.unique(pairs, axis=1, return_index=True)[1])]

    def written(n: int) -> str:
        batch = batches[origin[n]]
        sign = 1 if batch.key == joined.key else -1
        text = _shown(kind, [sign * int(value) for value in joined.values[:, n]])
        return f"{text} for {kind.label(batch.key)}" if kind.keys else text

    for n in differs[: limits.LISTED_ROWS]:
        here, there = batches[origin[n]], batches[origin[first[n]]]
        file = "" if here.report.file == there.report.file else f" of {there.report.file}"
        remedy = "Keep the right one."
        if here.key != there.key:
            remedy = "The two sides of a border must be equal and opposite. Correct one."
        period = joined.periods[n]
        cause = (
            f"There are two values at {iso_period(period)} ({local(period):%H:%M} market time): "
            f"{written(n)} here, and {written(first[n])} in row {joined.rows[first[n]]}{file}. "
            f"{remedy}"
        )
        # In a document, two points then stand at one position.
        here.report.fault(coded(WRONG_POSITION, cause) if here.in_xml else cause, joined.rows[n])
    if rest := len(differs[limits.LISTED_ROWS :]):
        joined.report.fault(f"{kind.label(joined.key)} has {rest:,} more such contradictions.")


def _shown(kind: Kind, values: list[int]) -> str:
    texts = []
    for field, value in zip(kind.fields, values, strict=False):
        if value != MISSING:
            number = trimmed(to_decimal(value, field.decimals))
            decimals = max(field.shown, len(f"{number:f}".partition(".")[2]))
            texts.append(f"{number:.{decimals}f} {field.unit}")
    return " / ".join(texts)


def _common(kind: Kind, key: Key, parts: list[Batch], what: str) -> list[Batch]:
    """The parts at the periods that all of them have."""
    periods, counts = np.unique(np.concatenate([p.periods for p in parts]), return_counts=True)
    if len(partial := periods[counts < len(parts)]):
        report = parts[0].report
        tell = report.fault if kind is VIRTUAL_TIE_LINES else report.note
        tell(f"{kind.label(key)} has no value where {what} is missing: {listed_periods(partial)}.")
    return [part.where(~np.isin(part.periods, partial)) for part in parts]


def _border_total(kind: Kind, key: Key, batches: list[Batch]) -> Batch:
    """Add up a border's lines or trades. A total beside them must be their sum, and counts once."""
    totals, shares = [e for e in batches if not e.part], [e for e in batches if e.part]
    if not totals or not shares:
        return _net_flow(kind, key, batches)
    total, added = _net_flow(kind, key, totals), _net_flow(kind, key, shares)
    _, in_total, in_added = np.intersect1d(total.periods, added.periods, return_indices=True)
    rounding = len({batch.part for batch in shares}) // 2
    differs = abs(total.values[0, in_total] - added.values[0, in_added]) > rounding
    for n, m in zip(in_total[differs][:1], in_added[differs], strict=False):
        given, sum_ = _shown(kind, [total.values[0, n]]), _shown(kind, [added.values[0, m]])
        cause = (
            f"The total of {kind.label(key)} is not the sum of its lines or trades for "
            f"{listed_periods(total.periods[in_total[differs]])}. At "
            f"{iso_period(total.periods[n])} it is {given}, and they add up to {sum_}. "
            "Correct one, or send only one of the two."
        )
        total.report.fault(coded(WRONG_QUANTITY, cause), total.rows[n])
    if len(in_total):
        total.report.note(f"{kind.label(key)} has a total beside its parts. It was counted once.")
    return _agreed(kind, key, [total, added.where(~np.isin(added.periods, total.periods))])


def _net_flow(kind: Kind, key: Key, batches: list[Batch]) -> Batch:
    """The sum over a border's lines, with flows in opposite directions netted."""
    signed = {
        batch.part for batch in batches if not batch.directed or (_known(batch).values < 0).any()
    }
    groups = defaultdict(list)
    for batch in batches:
        groups[batch.part, key if batch.part in signed else batch.key].append(batch)
    report = batches[0].report
    if any((part, turned_key(direction)) in groups for part, direction in groups):
        report.note(f"The flows in the two directions of {kind.label(key[:2])} were netted.")
    elif not signed and len({direction for _, direction in groups}) == 1:
        report.note(
            f"It holds only the direction {kind.label(batches[0].key[:2])}, taken as the net flow. "
            "If the opposite direction is in another file, send both in one zip."
        )
    parts = [_one_flow(kind, direction, group) for (_, direction), group in groups.items()]
    parts = _common(kind, key, parts, "one direction or line")
    return replace(parts[0], key=key, values=np.sum([_turned(key, p) for p in parts], axis=0))


def _one_flow(kind: Kind, key: Key, batches: list[Batch]) -> Batch:
    """Merge one flow. If a negative value made two directions into one flow, say so in a fault."""
    faults = batches[0].report.faults
    count, flow = len(faults), _agreed(kind, key, batches)
    if len(faults) > count and len({batch.key for batch in batches if batch.directed}) > 1:
        for batch in map(_known, batches):
            if (is_negative := batch.values[0] < 0).any():
                cause = (
                    f"{kind.label(batch.key)} has a negative value, and the other direction has a "
                    "series too. Give each direction with no sign, or only one, with signs."
                )
                del faults[count:]
                batch.report.fault(coded(WRONG_QUANTITY, cause), batch.rows[is_negative.argmax()])
                break
    return flow


def _dual(kind: Kind, key: Key, batches: list[Batch]) -> Batch:
    """Short and long prices side by side. Either alone, throughout, is a single price."""
    groups = ([batch for batch in batches if batch.part == part] for part in (SHORT, LONG))
    sides = [_agreed(kind, key, group) for group in groups if group]
    sides = [side for side in sides if len(side.rows)] or sides[:1]
    sides = _common(kind, key, sides, "one of its two prices")
    long = sides[1].values if len(sides) > 1 else np.full_like(sides[0].values, MISSING)
    return replace(sides[0], values=np.vstack([sides[0].values, long]))
