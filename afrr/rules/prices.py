"""One price for each uncongested area. The rule is assumed: Art 1 leaves it to another text."""

from collections.abc import Mapping

import numpy as np

from afrr.rules.kernels.regions import SIDE, price
from afrr.rules.merit import Ladders
from afrr.rules.model import DOWN, NETTING_ONLY, UP, Problem, by_arc
from market.fixed import MISSING, Bools, Ints


def binding_arcs(problem: Problem, exchange_kw: Ints) -> Bools:
    """The arcs that can carry no more, for their own limit or that of a set."""
    flows_kw = by_arc(exchange_kw)
    binding = flows_kw >= problem.limits_kw
    if len(problem.sets):
        is_full = problem.set_use_kw(exchange_kw) >= problem.set_limits_kw
        binding |= (is_full @ problem.sets) & (flows_kw >= 0)
    return np.asarray(binding)


def free_borders(problem: Problem, exchange_kw: Ints) -> Bools:
    """Strictly inside both limits, between two aFRR participants."""
    grid = problem.grid
    free = ~binding_arcs(problem, exchange_kw) & grid.between(~grid.having(NETTING_ONLY))
    return np.ascontiguousarray(free[:, ::2] & free[:, 1::2])


def region_prices_cents(
    problem: Problem, ladders: Mapping[int, Ladders], selected_kw: Ints, regions: Ints
) -> Ints:
    up, down = ((e.starts, e.before_kw, e.prices_cents) for e in (ladders[UP], ladders[DOWN]))
    prices_cents, sides = np.empty_like(regions), np.zeros((2, regions.shape[1]), SIDE)
    price(up, down, np.ascontiguousarray(selected_kw), regions, sides, prices_cents)
    prices_cents[:, problem.grid.having(NETTING_ONLY)] = MISSING
    return prices_cents
