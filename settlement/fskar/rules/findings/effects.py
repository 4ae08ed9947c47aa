"""What a fault does to the settlement: the same rules, run with and without its correction."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from formats import kinds
from market.fixed import MILLICENTS_PER_CENT, MISSING, Ints, TooLargeError, apportion
from market.series import Series
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import Volumes, area_volumes
from settlement.fskar.rules.amounts import area_amounts_millicents
from settlement.fskar.rules.findings.finding import Fault, Finding, corrected
from settlement.fskar.rules.prices import settlement_prices


class _Settled(NamedTuple):
    layout: Layout
    volumes: Volumes
    amounts_millicents: Ints


def with_effects(inputs: Inputs, layout: Layout, faults: list[Fault]) -> list[Finding]:
    """Estimate each fault's energy and money, as if it were the only one. A gap counts as zero."""
    if not faults:
        return []
    inputs = _with_whole_frequency(inputs, layout.periods)
    try:
        as_sent = _settle(inputs, layout, slice(None))
        return [_with_effect(inputs, as_sent, fault) for fault in faults]
    except TooLargeError:
        # Such inputs cannot be settled at all, and the findings may well say why.
        return [Finding(**vars(fault), energy_kwh=0, effects_cents={}) for fault in faults]


def _with_effect(inputs: Inputs, sent: _Settled, fault: Fault) -> Finding:
    # A schedule also changes the ramps just outside its span.
    window = slice(
        *np.searchsorted(sent.layout.periods, [fault.span.start - 1, fault.span.stop + 1])
    )
    right = _settle(corrected(inputs, [fault]), sent.layout, window)
    layout = right.layout
    areas = [sent.layout.areas.index(area) for area in layout.areas]
    changes_millicents = right.amounts_millicents - sent.amounts_millicents[areas, window]
    by_party = dict.fromkeys(layout.parties, 0)
    for stint in layout.stints:
        changes = changes_millicents[stint.area, stint.periods]
        by_party[layout.parties[stint.party]] += sum(changes.tolist())
    cents = apportion(by_party, target=0, unit=MILLICENTS_PER_CENT)

    settled_kwh = sent.volumes.settled_kwh[areas, window]
    if fault.kind.is_border:
        wrong_kwh = (settled_kwh - right.volumes.settled_kwh)[layout.areas.index(fault.area)]
    elif fault.kind == kinds.FREQUENCY:
        wrong_kwh = sent.volumes.fcp_kwh[areas, window] - right.volumes.fcp_kwh
    else:
        # All energy has one price, so a zone's price touches all that the areas export.
        in_span = np.isin(layout.periods, fault.expected.periods, kind="table")
        wrong_kwh = np.maximum(settled_kwh[:, in_span], 0)
    return Finding(
        **vars(fault),
        energy_kwh=int(np.abs(wrong_kwh).sum()),
        effects_cents={party: amount for party, amount in cents.items() if amount},
    )


def _with_whole_frequency(inputs: Inputs, periods: Ints) -> Inputs:
    deviation_uhz = inputs.table(kinds.FREQUENCY, [()], periods)[0, 0]
    whole = Series.of(periods, np.where(deviation_uhz == MISSING, 0, deviation_uhz))
    return replace(inputs, series={**inputs.series, kinds.FREQUENCY.name: {(): whole}})


def _settle(inputs: Inputs, whole: Layout, window: slice) -> _Settled:
    layout = Layout(inputs.registry, whole.periods[window], whole.edition)
    layout.k_w_per_hz[layout.k_w_per_hz == MISSING] = 0
    volumes = area_volumes(inputs, layout)
    prices = settlement_prices(inputs, layout, volumes)
    return _Settled(layout, volumes, area_amounts_millicents(volumes, prices))
