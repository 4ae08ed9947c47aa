"""In aFRR, capacity and costs, too, one thing alone moves only its effect."""

from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from afrr.rules import statement
from afrr.rules.change import AfrrBreakdown
from afrr.rules.figures import Figures
from afrr.rules.model import Grid, Member
from capacity.rules.change import CapacityBreakdown
from capacity.rules.money_days import DayTotals
from capacity.rules.money_month import MoneyMonth
from governance.rules.change import CostBreakdown
from governance.rules.sharing import CostKind
from governance.rules.statement import Basis, Item, Key
from settlement.rules.change import split


def moved(earlier, later):
    effects = split(earlier, later)
    assert sum(each.amount_eur for each in effects) == later.total_eur - earlier.total_eur
    return {each.code: each.amount_eur for each in effects if each.amount_eur}


def afrr(mw=(40, -20), eur=(100, 60), neighbour_more_eur=0):
    """Return BE's part of two quarter-hours, each of one cycle, in which it exports to FR."""
    grid = Grid.of([Member(area, area, area) for area in ("BE", "FR")], [("BE", "FR")])
    quarters = []
    for period, (kw, cents) in enumerate(
        zip(np.array(mw) * 1000, np.array(eur) * 100, strict=True)
    ):
        prices, kws = np.array([cents, cents + 100 * neighbour_more_eur]), np.array([kw, -kw]) * 900
        quarters.append(
            {
                "period": np.array(period),
                "values": (prices * kws[0])[:, None],
                "shares": np.array([5000]),
                "export_kws": np.maximum(kws, 0),
                "import_kws": np.maximum(-kws, 0),
                "price_cents": prices,
                "cycles": np.array(1),
            }
        )
    parties = {area: (area, area) for area in grid.areas}
    days = [statement.SettledDay(date(1970, 1, 1), Figures.of(grid, quarters), parties)]
    return AfrrBreakdown.of(days, "BE", statement.positions(days)[0].lines)


@pytest.mark.parametrize(
    ("changed", "effects"),
    [
        ({"mw": (80, -40)}, {"volume": 700}),
        ({"eur": (110, 70)}, {"price_level": 50}),
        ({"mw": (-20, 40)}, {"timing": -600}),
        ({"neighbour_more_eur": 8}, {"congestion": 20}),
    ],
)
def test_afrr(changed, effects):
    assert moved(afrr(), afrr(**changed)) == effects


def capacity(day_count=2, **eur):
    """Return EE's part of equal days, on which LV has the opposite amounts."""
    own = {name: 100_000 * each for name, each in ({"afrr": 30, "mfrr": -8} | eur).items()}
    own["reserves"] = own["afrr"] + own["mfrr"]
    other = {name: -each for name, each in own.items()}
    if income := own.get("income"):
        other |= {"income": 0, "reserves": other["reserves"] - income}
    if "day_ahead" in own:
        other |= {"day_ahead": 0, "alone": 1}
    parties, tsos = {"EE": own, "LV": other}, {"EE": ["E"], "LV": ["L"]}
    days = [DayTotals(date(2025, 1, n + 1), parties, {}, tsos, [*tsos]) for n in range(day_count)]
    month = MoneyMonth(days)
    return CapacityBreakdown.of(month, "EE", month.positions()[0].lines)


@pytest.mark.parametrize(
    ("changed", "effects"),
    [
        ({"day_count": 3}, {"days": 22}),
        ({"afrr": 35}, {"afrr_reserves": 10}),
        ({"mfrr": -9}, {"mfrr_reserves": -2}),
        ({"income": 4}, {"congestion": 8}),
        ({"curtailment": 6}, {"curtailment": 12}),
        ({"day_ahead": 7}, {"compensation": 14}),
    ],
)
def test_capacity(changed, effects):
    assert moved(capacity(), capacity(**changed)) == effects


def costs(establishing_eur=800, operating_eur=1600, own_mwh=1, is_shared_anew=False):
    """Return the part of A, which is one of two members."""
    keys = {tso: Key(tso, tso, Decimal(mwh), True) for tso, mwh in (("A", own_mwh), ("B", 1))}
    amounts = {CostKind.ESTABLISHING: establishing_eur, CostKind.OPERATING: operating_eur}
    items = [Item(kind, "", kind, eur * 100, [], keys) for kind, eur in amounts.items() if eur]
    if is_shared_anew:
        items.append(Item("old", "", CostKind.ESTABLISHING, 6000, [], keys, {"A": 6000}))
    basis = Basis(items, {"A": "A", "B": "B"})
    return CostBreakdown.of(basis, "A", basis.positions()[0].lines)


@pytest.mark.parametrize(
    ("changed", "effects"),
    [
        ({"establishing_eur": 1000}, {"establishing_costs": -100}),
        ({"operating_eur": 0}, {"operating_costs": 800}),
        ({"own_mwh": 3}, {"share": -375}),
        ({"is_shared_anew": True}, {"retroactive": 30}),
    ],
)
def test_costs(changed, effects):
    assert moved(costs(), costs(**changed)) == effects
    assert moved(costs(**changed), costs()) == {code: -eur for code, eur in effects.items()}
