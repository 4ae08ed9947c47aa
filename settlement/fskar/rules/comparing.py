"""Where and why two FSkar results differ."""

import numpy as np

from market.fixed import Ints
from settlement.fskar.rules.amounts import area_amounts_millicents
from settlement.fskar.rules.results import Results


def split_by_cause(before: Results, after: Results) -> tuple[dict[str, int], dict[str, int]]:
    """The change of each party's volumes at the old prices; and that of the prices, on the new."""

    def by_party(results: Results, amounts: Ints) -> dict[str, int]:
        sums = dict.fromkeys([*before.layout.parties, *after.layout.parties], 0)
        for stint in results.layout.stints:
            party = results.layout.parties[stint.party]
            sums[party] += sum(amounts[stint.area, stint.periods].tolist())
        return sums

    old, new = (
        by_party(before, before.amounts_millicents),
        by_party(after, after.amounts_millicents),
    )
    between = by_party(after, area_amounts_millicents(after.volumes, before.prices))
    return {p: between[p] - old[p] for p in old}, {p: new[p] - between[p] for p in old}


def periods_that_differ(before: Results, after: Results) -> set[int]:
    """In which any price, volume or amount is another."""
    periods = after.layout.periods
    if before.layout.areas != after.layout.areas:
        return set(periods.tolist())
    differs = (before.amounts_millicents != after.amounts_millicents).any(axis=0)
    for name, values in vars(after.volumes).items():
        differs |= (getattr(before.volumes, name) != values).any(axis=0)
    for name, values in vars(after.prices).items():
        differs |= getattr(before.prices, name) != values
    old, new = ([*each.layout.parties, ""] for each in (before, after))
    differs |= (
        np.array(old)[before.layout.party_index()] != np.array(new)[after.layout.party_index()]
    ).any(axis=0)
    return set(periods[differs].tolist())
