"""What a fault does to the settlement: the same rules, run with and without its correction."""

from dataclasses import replace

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


def with_effect(inputs: Inputs, whole: Layout, fault: Fault) -> Finding:
    """Estimate a fault's energy and money. A gap in the inputs counts as zero."""
    periods = whole.periods
    # A schedule also changes the ramps just outside its span.
    near = periods[(periods >= fault.span.start - 1) & (periods <= fault.span.stop)]
    layout = Layout(inputs.registry, near, whole.edition)
    layout.k_w_per_hz[layout.k_w_per_hz == MISSING] = 0
    inputs = _with_whole_frequency(inputs, near)
    try:
        sent, sent_millicents = _settle(inputs, layout)
        right, right_millicents = _settle(corrected(inputs, [fault]), layout)
    except TooLargeError:
        return Finding(**vars(fault), energy_kwh=0, effects_cents={})
    changes = dict.fromkeys(layout.parties, 0)
    for stint in layout.stints:
        for sign, amounts in ((1, right_millicents), (-1, sent_millicents)):
            total = sum(amounts[stint.area, stint.periods].tolist())
            changes[layout.parties[stint.party]] += sign * total
    cents = apportion(changes, target=0, unit=MILLICENTS_PER_CENT)
    return Finding(
        **vars(fault),
        energy_kwh=_energy_kwh(fault, layout, sent, right),
        effects_cents={party: amount for party, amount in cents.items() if amount},
    )


def _with_whole_frequency(inputs: Inputs, periods: Ints) -> Inputs:
    deviation_uhz = inputs.table(kinds.FREQUENCY, [()], periods)[0, 0]
    whole = Series.of(periods, np.where(deviation_uhz == MISSING, 0, deviation_uhz))
    return replace(inputs, series={**inputs.series, kinds.FREQUENCY.name: {(): whole}})


def _settle(inputs: Inputs, layout: Layout) -> tuple[Volumes, Ints]:
    volumes = area_volumes(inputs, layout)
    return volumes, area_amounts_millicents(volumes, settlement_prices(inputs, layout, volumes))


def _energy_kwh(fault: Fault, layout: Layout, sent: Volumes, right: Volumes) -> int:
    if fault.kind.is_border:
        wrong_kwh = (sent.settled_kwh - right.settled_kwh)[layout.areas.index(fault.area)]
    elif fault.kind == kinds.FREQUENCY:
        wrong_kwh = sent.fcp_kwh - right.fcp_kwh
    else:
        # All energy has one price, so a zone's price touches all that the areas export.
        in_span = np.isin(layout.periods, fault.expected.periods)
        wrong_kwh = np.maximum(sent.settled_kwh[:, in_span], 0)
    return int(np.abs(wrong_kwh).sum())
