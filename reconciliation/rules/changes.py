"""Where two sets of inputs differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from formats.kinds import KINDS, METERS, Kind
from market.fixed import MISSING, Ints, to_decimal, trimmed
from market.parameters import DEFINITIONS
from market.series import Key, Series, turned_key
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import K_DECIMALS, Layout

# The inputs of the calculation. The other parameters govern what happens around it.
_CALCULATING = (
    "lower_threshold_mhz",
    "upper_threshold_mhz",
    "slope_eur_per_mwh_per_mhz",
    "price_source",
    "ramp_minutes",
)


@dataclass(frozen=True)
class Change:
    """One series or registry fact, in the periods where it differs, with the values as text."""

    kind: str
    key: Key
    periods: Ints
    before: list[str]
    after: list[str]

    @property
    def name(self) -> str:
        if kind := KINDS.get(self.kind):
            return f"{kind.title}, {kind.label(self.key)}"
        return f"{_TITLES[self.kind]}, {METERS.label(self.key)}"

    def turned(self) -> "Change":
        """A border's change, as seen from its other end."""
        before, after = (
            [text and f"{-Decimal(text):f}" for text in side] for side in (self.before, self.after)
        )
        return Change(self.kind, turned_key(self.key), self.periods, before, after)

    @property
    def unit(self) -> str:
        if kind := KINDS.get(self.kind):
            return kind.fields[0].unit
        return "MW/Hz" if self.kind == "k_factors" else ""


_TITLES = {
    "areas": "Block, party and zone",
    "k_factors": "K-factor",
    "borders": "Border",
    "tie_lines": "Tie-line",
    "zone_weights": "Zone weights",
    "parameters": "Parameter",
}


def value_texts(kind: Kind, values: Ints) -> list[str]:
    def text(scaled: int, decimals: int, shown: int) -> str:
        value = to_decimal(scaled, decimals)
        return f"{round(value, shown) if round(value, shown) == value else trimmed(value):f}"

    return [
        " / ".join(
            text(scaled, field.decimals, field.shown)
            for scaled, field in zip(column, kind.fields, strict=True)
            if scaled != MISSING
        )
        for column in values.T.tolist()
    ]


def series_changes(kind: Kind, old: dict[Key, Series], new: dict[Key, Series]) -> Iterator[Change]:
    nothing = Series(np.empty(0, np.int64), np.empty((len(kind.fields), 0), np.int64))
    for key in sorted(old.keys() | new.keys()):
        was, now = old.get(key, nothing), new.get(key, nothing)
        if was == now:
            continue
        periods = np.union1d(was.periods, now.periods)
        before, after = was.at(periods), now.at(periods)
        differs = (before != after).any(axis=0)
        texts = (value_texts(kind, values[:, differs]) for values in (before, after))
        yield Change(kind.name, key, periods[differs], *texts)


def _facts(layout: Layout) -> dict[tuple[str, Key], np.ndarray]:
    """The registry as one text per fact and period."""

    def spelt(values: Ints, decimals: int) -> np.ndarray:
        distinct, index = np.unique(values, return_inverse=True)
        texts = ["" if v == MISSING else f"{trimmed(to_decimal(v, decimals)):f}" for v in distinct]
        return np.array(texts, dtype=object)[index]

    facts: dict[tuple[str, Key], np.ndarray] = {}
    for area, k_w_per_hz in zip(layout.areas, layout.k_w_per_hz, strict=True):
        facts["k_factors", (area,)] = spelt(k_w_per_hz, K_DECIMALS)
        facts["areas", (area,)] = np.full(len(layout.periods), "", dtype=object)
    for stint in layout.stints:
        zone = "no zone" if stint.zone is None else layout.zones[stint.zone]
        text = f"{layout.blocks[stint.block]}, {layout.parties[stint.party]}, {zone}"
        facts["areas", (layout.areas[stint.area],)][stint.periods] = text
    currents = np.array(["", "AC", "HVDC"], dtype=object)
    for n, key in enumerate(layout.borders):
        facts["borders", key] = currents[layout.border_exists[n] * 1 + layout.is_hvdc[n]]
        facts["borders", key][layout.border_exists[n] & ~layout.is_metered[n]] += ", no line"
    for n, key in enumerate(layout.lines):
        facts["tie_lines", key] = currents[layout.line_in_service[n] * (1 + layout.line_is_hvdc[n])]
    for share in layout.zone_shares:
        if (applies := share.applies & layout.has_weights[share.area]).any():
            nothing = np.full(len(layout.periods), "", dtype=object)
            texts = facts.setdefault(("zone_weights", (layout.areas[share.area],)), nothing)
            texts[applies & (texts != "")] += ", "
            texts[applies] += f"{layout.zones[share.zone]} {trimmed(share.weight):f}"
    for name in _CALCULATING:
        values, definition = layout.parameters.over(name, layout.periods), DEFINITIONS[name]
        choices = np.array(definition.choices, dtype=object)
        facts["parameters", (name,)] = (
            choices[values] if definition.choices else spelt(values, definition.decimals)
        )
    return facts


def changes_between(old: Inputs, new: Inputs, periods: Ints) -> list[Change]:
    changes = [
        change
        for kind in KINDS.values()
        for change in series_changes(kind, old.of(kind), new.of(kind))
    ]
    if old.registry != new.registry:
        was, now = (_facts(Layout(inputs.registry, periods)) for inputs in (old, new))
        nothing = np.full(len(periods), "", dtype=object)
        for fact in sorted(was.keys() | now.keys()):
            before, after = was.get(fact, nothing), now.get(fact, nothing)
            if (differs := before != after).any():
                texts = before[differs].tolist(), after[differs].tolist()
                changes.append(Change(*fact, periods[differs], *texts))
    return changes
