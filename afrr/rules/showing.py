"""One cycle's outputs (Art 3(8)), as pages and the API show them: numbers are decimal strings."""

from typing import Any

import numpy as np

from afrr.rules.model import Outcome, Problem
from afrr.rules.prices import binding_arcs
from market.fixed import MISSING, Ints, to_decimal
from market.money import plain_cents_text


def _mw(kw: Any) -> str:
    return f"{to_decimal(kw, 3):f}"


def cycle_result(
    problem: Problem, outcome: Outcome, cycle: int, adjusted_kw: Ints
) -> dict[str, Any]:
    grid, exchange_kw = problem.grid, outcome.flows_kw + outcome.netted_kw
    prices_cents, limits_kw = outcome.prices_cents[cycle].tolist(), problem.limits_kw[cycle]
    satisfied_kw, selected_kw = outcome.satisfied_kw[cycle], outcome.selected_kw[cycle]
    is_binding = np.any(binding_arcs(problem, exchange_kw)[cycle].reshape(-1, 2), axis=1)
    areas = [
        {
            "area": area,
            "demand_mw": _mw(problem.demands_kw[cycle, n]),
            "satisfied_mw": _mw(satisfied_kw[n]),
            "selected_mw": _mw(selected_kw[n]),
            "import_mw": _mw(satisfied_kw[n] - selected_kw[n]),
            "price_eur_per_mwh": plain_cents_text(prices_cents[n]),
        }
        for n, area in enumerate(grid.areas)
    ]
    sides = [[prices_cents[n] for n in ends] for ends in grid.ends]
    borders = [
        {
            "area": area,
            "neighbour": neighbour,
            "flow_mw": _mw(exchange_kw[cycle, n]),
            "netted_mw": _mw(outcome.netted_kw[cycle, n]),
            "frce_adjusted_mw": _mw(adjusted_kw[n]),
            "limit_mw": _mw(limits_kw[2 * n]),
            "limit_back_mw": _mw(limits_kw[2 * n + 1]),
            "is_binding": bool(is_binding[n]),
            "capacity_eur_per_mwh": None
            if MISSING in sides[n]
            else plain_cents_text(sides[n][1] - sides[n][0]),
        }
        for n, (area, neighbour) in enumerate(grid.borders)
    ]
    return {"areas": areas, "borders": borders}
