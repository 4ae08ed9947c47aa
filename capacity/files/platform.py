"""Capacity allocated to aFRR, in the forms that the aFRR platform reads (Art 3(8)(b))."""

from collections.abc import Iterable
from itertools import groupby

from capacity.rules.curtailment import Usage
from capacity.rules.model import AFRR
from capacity.rules.terms import Terms
from formats.output import rows_csv
from market.fixed import to_decimal, trimmed
from market.time import day_periods, start_of

_PLACE = ("start", "end", "area", "neighbour")


def platform_files(terms: Terms, usage: Iterable[Usage]) -> dict[str, bytes]:
    """Less what is curtailed or released. Zeros are spelt out, to replace an earlier export."""
    kw = {each[:3]: each.available_kw for each in usage if each.product == AFRR}
    rows = []
    for arc in (arc for arc in terms.arcs if set(arc) <= set(terms.members)):
        values_kw = ((period, kw.get((period, *arc), 0)) for period in day_periods(terms.day))
        for value_kw, run in groupby(values_kw, key=lambda pair: pair[1]):
            periods = [period for period, _ in run]
            place = (start_of(periods[0]), start_of(periods[-1] + 1), *arc)
            rows.append((place, trimmed(to_decimal(value_kw, 3))))
    return {
        "capacity.csv": rows_csv((*_PLACE, "part", "mw"), ((*p, "allocated", v) for p, v in rows)),
        "limits.csv": rows_csv((*_PLACE, "mw", "allocated_mw"), ((*p, v, v) for p, v in rows)),
    }
