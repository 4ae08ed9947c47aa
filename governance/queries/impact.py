"""What other parameters would have done to months that are published."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from formats.records import ParameterRecord
from market.fixed import TooLargeError
from market.time import as_array
from reconciliation.queries.basis import inputs_of
from reconciliation.rules.gaps import GapError
from settlement.fskar.declaration import DECLARATION, FSKAR
from settlement.fskar.queries.results import basis_of
from settlement.fskar.rules.results import settle
from settlement.models import Run
from settlement.queries.reviews import totals_of
from settlement.queries.runs import runs_in_force
from settlement.rules.comparing import totals_eur

MONTHS = 3


def reaches_fskar(names: Iterable[str]) -> bool:
    return any(map(DECLARATION.has_parameter, names))


def impact(values: Mapping[str, str], known: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each of the last months, every party's total before and after. `known` is reused."""
    if not reaches_fskar(values):
        return []
    done = {each["run"]: each for each in known if each["values"] == values}
    return [done.get(run.pk) or _of_run(run, values) for run in runs_in_force(FSKAR)[:MONTHS]]


def _of_run(run: Run, values: Mapping[str, str]) -> dict[str, Any]:
    inputs = inputs_of(basis_of(run))
    parameters = [
        *(each for each in inputs.registry.parameters if each.name not in values),
        *(ParameterRecord(name, run.month.start, value) for name, value in values.items()),
    ]
    changed = replace(inputs, registry=replace(inputs.registry, parameters=parameters))
    found = {"run": run.pk, "month": str(run.month), "values": dict(values), "problem": ""}
    try:
        after = totals_eur(settle(changed, as_array(run.month.periods)).positions)
    except (GapError, TooLargeError) as error:
        return found | {"problem": " ".join(str(error).split())[:300], "parties": []}
    parties = [
        {"party": party, "before_eur": str(before), "after_eur": str(after[party])}
        for party, before in sorted(totals_of(run).items())
    ]
    return found | {"parties": parties}
