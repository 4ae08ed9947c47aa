"""Findings: what is probably wrong in FSkar's agreed inputs, where, when and why.

They are guesses for people, and never change a value. docs/findings.md describes the method.
"""

from market.fixed import Ints
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.metering import in_totals
from settlement.fskar.rules.findings.borders import border_faults
from settlement.fskar.rules.findings.effects import with_effects
from settlement.fskar.rules.findings.finding import Cause, Finding, corrected, sent_and_expected
from settlement.fskar.rules.findings.frequency import frequency_faults
from settlement.fskar.rules.findings.prices import price_faults

__all__ = ["Cause", "Finding", "find", "sent_and_expected"]


def find(inputs: Inputs, periods: Ints, edition: int | None = None) -> list[Finding]:
    """Find the probable faults in these sorted periods, with the largest in euros first.

    The inputs may have gaps. Where there is too little data to tell, nothing is reported.
    """
    if not len(periods):
        return []
    layout = Layout(inputs.registry, periods, edition)
    if not layout.areas:
        return []
    inputs = in_totals(inputs, layout)  # the areas' balance cannot tell a border's lines apart
    in_frequency = frequency_faults(inputs, layout)
    # A wrong frequency would show in every area's unintended exchange.
    on_borders = border_faults(corrected(inputs, in_frequency), layout)
    faults = [*on_borders, *price_faults(inputs, layout), *in_frequency]
    findings = with_effects(inputs, layout, faults)
    return sorted(findings, key=lambda each: (-each.eur, each.span.start, each.key))
