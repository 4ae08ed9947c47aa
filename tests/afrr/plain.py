"""A second model: a plain sequence of linear programmes in HiGHS, and seeded random grids."""

from itertools import combinations

import highspy
import numpy as np

from afrr.rules.model import BID, BOTH, Grid, Member, Problem


class Programme:
    """In kW. After each objective, what has a dual value is held: that leaves its optima."""

    def __init__(self, problem, cycle, among=None, *, whole=False):
        self.whole, grid = whole, problem.grid
        among = set(range(len(grid.members)) if among is None else among)
        self.highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("mip_rel_gap", 0)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
        self.places = np.flatnonzero(problem.bids["available"]).tolist()
        self.bids = [b for b in problem.bids if b["available"] and b["area"] in among]
        self.demands = [int(d) * (n in among) for n, d in enumerate(problem.demands_kw[cycle])]
        self.selected = [highs.addVariable(0, 1000 * int(bid["mw"])) for bid in self.bids]
        self.satisfied = [highs.addVariable(0, abs(demand)) for demand in self.demands]
        arcs = list(zip(grid.tails, grid.heads, problem.limits_kw[cycle], strict=True))
        self.flows = [highs.addVariable(0, int(kw) * ({a, b} <= among)) for a, b, kw in arcs]
        self.nothing = highs.addVariable(0, 0)
        for area, demand in enumerate(self.demands):
            own = [int(bid["sign"]) * (int(bid["area"]) == area) for bid in self.bids]
            inward = [int(b == area) - int(a == area) for a, b, _ in arcs]
            supplied = self.total(self.selected, own) + self.total(self.flows, inward)
            highs.addConstr(supplied - int(np.sign(demand)) * self.satisfied[area] == 0)
        for members, limit in zip(problem.sets, problem.set_limits_kw[cycle], strict=True):
            highs.addConstr(self.total(self.flows, members) <= int(limit))
        for each in (*self.flows, *self.satisfied, *self.selected) if whole else ():
            highs.setInteger(each)

    def total(self, variables, weights=None):
        weights = [1] * len(variables) if weights is None else weights
        pairs = zip(weights, variables, strict=True)
        return sum((float(weight) * each for weight, each in pairs if weight), 1.0 * self.nothing)

    def least(self, expression, *, hold=True):
        self.highs.minimize(expression)
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        value = self.highs.getObjectiveValue()
        if hold and self.whole:
            self.highs.addConstr(expression <= value + 0.004)  # under a kW, and under a cent
        elif hold:
            at = self.highs.getSolution()
            for change, values, duals in (
                (self.highs.changeColBounds, at.col_value, at.col_dual),
                (self.highs.changeRowBounds, at.row_value, at.row_dual),
            ):
                for n in np.flatnonzero(np.abs(duals) > 1e-6):
                    change(n, values[n], values[n])
        return value

    def most_satisfied(self):
        return -self.least(-1 * self.total(self.satisfied))

    def least_volume(self):
        return self.least(self.total(self.selected))

    def least_cost(self):
        prices = [int(bid["sign"]) * int(bid["price_cents"]) / 100 for bid in self.bids]
        return 100 * self.least(self.total(self.selected, prices))

    def least_exchange(self):
        return self.least(self.total(self.flows))

    def shared(self, floors):
        """Raises everyone's share of what remains, and fixes those who can get no more."""
        got = dict(floors)
        for area, floor in floors.items():
            self.highs.addConstr(self.satisfied[area] >= floor - 1e-5)
        rest = {n: abs(self.demands[n]) - floor for n, floor in floors.items()}
        waiting = [area for area in rest if rest[area] > 1e-3]
        while waiting:
            share = self.highs.addVariable(0, 1e5)
            for area in waiting:
                self.highs.addConstr(
                    self.satisfied[area] - rest[area] / 1e5 * share >= floors[area] - 1e-5
                )
            level = -self.least(-1 * share) / 1e5
            for area in list(waiting):
                got[area] = floors[area] + level * rest[area]
                if -self.least(-1 * self.satisfied[area], hold=False) < got[area] + 1e-2:
                    waiting.remove(area)
        return got


def fair_shares_kw(problem, cycle):
    """Each area alone, then each control area, each block, and all: unrounded sizes."""
    members = problem.grid.members
    got = dict.fromkeys(range(len(members)), 0)
    for level in ("area", "control_area", "block", None):
        names = [getattr(member, level) if level else "" for member in members]
        for name in set(names):
            among = [n for n, each in enumerate(names) if each == name]
            got |= Programme(problem, cycle, among).shared({n: got[n] for n in among})
    return list(got.values())


def walked(problem, area, selected_kw):
    """The bids that a plain walk along an area's merit order takes, each with its volume."""
    sign, left = np.sign(selected_kw), abs(int(selected_kw))
    own = [b for b in problem.bids if b["available"] and b["area"] == area and b["sign"] == sign]
    for bid in sorted(own, key=lambda bid: sign * bid["price_cents"]):
        if taken := min(left, 1000 * int(bid["mw"])):
            yield bid, taken
        left -= taken
    assert left == 0


def cost_of(problem, selected_kw):
    taken = (each for area, kw in enumerate(selected_kw) for each in walked(problem, area, kw))
    return sum(int(bid["sign"]) * int(bid["price_cents"]) * kw for bid, kw in taken)


def prices_cents(problem, cycle, selected_kw, flows_kw):
    regions = [{n} for n in range(len(selected_kw))]
    limits = problem.limits_kw[cycle].reshape(-1, 2)
    for (a, b), flow, (ahead, back) in zip(problem.grid.ends, flows_kw, limits, strict=True):
        if -back < flow < ahead:
            joined = regions[a] | regions[b]
            regions = [joined if n in joined else each for n, each in enumerate(regions)]
    return [_price(problem, region, selected_kw) for region in regions]


def _price(problem, region, selected_kw):
    taken = [bid for area in region for bid, _ in walked(problem, area, selected_kw[area])]
    assert len({bid["sign"] for bid in taken}) < 2
    if taken:
        return (max if taken[0]["sign"] > 0 else min)(bid["price_cents"] for bid in taken)
    offered = [bid for bid in problem.bids if bid["available"] and bid["area"] in region]
    up, down = ([int(b["price_cents"]) for b in offered if b["sign"] == s] for s in (1, -1))
    if up and down:
        both = min(up) + max(down)
        return np.sign(both) * ((abs(both) + 1) // 2)
    return min(up) if up else max(down, default=0)


def bids_of(*rows):
    """Each is (area's place, sign, MW, EUR/MWh)."""
    return np.array([(0, area, sign, True, mw, 100 * eur) for area, sign, mw, eur in rows], BID)


def random_problem(seed, *, cycles=4, roles=(BOTH,)):
    """With ties, zero limits, islands, negative prices, shortage, and areas with no bids."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 9))
    control_areas = random.integers(0, count, count)
    members = [
        Member(f"A{n}", f"C{each}", f"B{each // 3}", str(random.choice(roles)))
        for n, each in enumerate(control_areas)
    ]
    density = random.uniform(0.2, 0.9)
    pairs = [(a.area, b.area) for a, b in combinations(members, 2) if random.random() < density]
    grid = Grid.of(members, pairs)
    bids = np.zeros(int(random.integers(0, 6 * count)), BID)
    bids["area"] = random.integers(random.integers(0, 2), count, len(bids))
    bids["sign"] = random.choice([1, -1], len(bids))
    bids["available"] = random.random(len(bids)) < 0.9
    bids["mw"] = random.choice([1, 5, 10, 20, 40], len(bids))
    prices = random.integers(-20_000, 20_000, 30) if seed % 2 else [-1501, 0, 5000, 5000, 5001]
    bids["price_cents"] = random.choice(prices, len(bids))
    limits_kw = random.choice([0, 0, 5000, 10_000, 17_321, 99_999_000], (cycles, len(grid.arcs)))
    limits_kw = np.where(random.random(limits_kw.shape) < 0.8, limits_kw[0], limits_kw)
    demands_kw = random.integers(-60_000, 60_000, (cycles, count)) // random.choice([1, 3])
    demands_kw -= demands_kw % random.choice([1, 5000])
    demands_kw *= random.random(demands_kw.shape) < 0.85
    return Problem.plain(grid, bids, demands_kw, limits_kw)
