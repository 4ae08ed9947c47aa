"""The announcement (Art 4), the default limits (Art 12(7)) and a month's comparison (Art 11(2))."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from capacity.rules.model import DIRECTIONS, PRODUCT_NAMES, rules_of
from capacity.rules.money_days import DAY_AHEAD, INCOME
from capacity.rules.money_month import COMPENSATION, DEFICIT, MoneyMonth, savings_millicents
from capacity.rules.publications import Cell, Content, Part, percent
from capacity.rules.terms import Terms, border_name
from market.money import eur
from market.time import Month

RESERVES = [f"{name} {direction}" for name in PRODUCT_NAMES.values() for direction in DIRECTIONS]
_ALGORITHM = (
    "For each delivery day the algorithm minimises the cost of the selected bids, the forecast "
    "cost to the day-ahead market of the capacity that it loses, and a mark-up on each allocated "
    "MW. Allocations are whole MW and nothing is netted; a MW that is worth the same to both "
    "markets goes to energy. Where demand cannot be met, the limit is raised no further than "
    "needed, then back-up resources are used, and then the fallback starts."
)


@dataclass(frozen=True)
class Plan:
    """What the TSOs say of their intention. The rest of an announcement is the market's set-up."""

    first_day: date
    reserves: Sequence[str]
    expected_mw: Decimal
    most_mw: Decimal
    costs_and_benefits: str
    specification: str = ""


def paragraphs(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def announcement(plan: Plan, terms: Terms) -> Content:
    start = f"{plan.first_day.day} {plan.first_day:%B %Y}"
    timeframe = (
        "Capacity is allocated day-ahead, for each quarter-hour of the market day, in one auction. "
        f"Its gate closes at {terms.gate_time:%H:%M} market time on the day before, and results "
        f"are published by {terms.results_due:%H:%M}. Bids are paid as cleared, up to "
        f"{terms.price_limit_cents // 100:,} EUR/MW/h. aFRR may "
        f"{'' if terms.substitution else 'not '}stand in for mFRR."
    )
    parts = [
        Part(
            "tsos",
            "(a) The TSOs involved",
            columns=[("TSO", ""), ("Bidding zone", ""), ("EIC of the zone", "")],
            rows=[[terms.zones[code].tso, code, terms.zones[code].eic] for code in terms.members],
        ),
        Part("start", "(b) The expected start", [f"The first delivery day is {start}."]),
        Part(
            "specification",
            "(c) Specification and market timeframe",
            [timeframe, *paragraphs(plan.specification)],
        ),
        Part(
            "interchange",
            "(d) Expected interchange",
            [
                f"Activating reserves across zones is expected to move {plan.expected_mw:,f} MW on "
                "average."
            ],
        ),
        Part(
            "limits",
            "(e) Limits",
            [f"At most {plan.most_mw:,f} MW of reserves are exchanged or shared."],
            [("Border", ""), ("Default limit", "%"), ("Raised limit", "%")],
            [
                [border_name(arc), percent(each.limit_bp), percent(each.raised_limit_bp)]
                for arc, each in terms.arcs.items()
                if arc in terms.borders
            ],
        ),
        Part("products", "(f) Products and directions", [f"{', '.join(plan.reserves)}."]),
        Part(
            "benefits", "Expected costs and benefits, Art 4(3)", paragraphs(plan.costs_and_benefits)
        ),
        Part("algorithm", "Requirements of the algorithm, Art 12(5)", [_ALGORITHM]),
    ]
    lead = (
        "The TSOs below intend to allocate cross-zonal capacity to balancing by market, Art 4(1)."
    )
    return Content(f"Market-based allocation from {start}", lead, parts)


class LimitRow(NamedTuple):
    """A border's limits from a day on, until its next row. With none, it has left the market."""

    first_day: date
    border: str
    base_bp: int | None
    default_bp: int | None
    raised_bp: int | None


def limits(rows: Sequence[LimitRow]) -> Content:
    part = Part(
        "limits",
        "Default limits",
        [
            "Shares of each direction's day-ahead capacity. The default is the base limit of "
            "Art 5(1)(a) with the steps of Art 5(1)(c). A row holds until the border's next; "
            "one with no limits ends the border's part in the market."
        ],
        [("Border", ""), ("From", ""), ("Base", "%"), ("Default", "%"), ("Raised at most to", "%")],
        [
            [each.border, each.first_day, *(None if bp is None else percent(bp) for bp in each[2:])]
            for each in sorted(rows, key=lambda each: (each.border, each.first_day))
        ],
    )
    lead = "The most capacity that may be allocated to balancing by default, Art 12(7)."
    return Content("Overview of the default limits", lead, [part])


def comparison(month: Month, run_number: int, money: MoneyMonth) -> Content:
    income, day_ahead = (eur(money.total_millicents(name)) for name in (INCOME, DAY_AHEAD))
    finding = (
        f"The deficit of {eur(money.deficit_millicents):,} EUR is paid in proportion to "
        f"{money.paying_key[0]}, and received in proportion to the income lost."
        if money.deficit_millicents
        else "There is no deficit, and so no compensation."
    )
    earned = [("Congestion income", "EUR"), ("Day-ahead would earn", "EUR")]
    borders = Part(
        "borders",
        "By border",
        [
            f"The allocated capacity earned {income:,} EUR, and would have earned "
            f"{day_ahead:,} EUR in the day-ahead market. {finding}"
        ],
        [("Border", ""), *earned],
        [[name, eur(each[INCOME]), eur(each[DAY_AHEAD])] for name, each in money.borders.items()],
    )
    rows: list[list[Cell]] = [
        [
            party,
            *map(eur, (each[INCOME], each[DAY_AHEAD], money.lost_millicents[party])),
            *map(
                eur, (savings_millicents(each, money.edition), -lines[DEFICIT], lines[COMPENSATION])
            ),
        ]
        for (party, each), lines in zip(
            money.parties.items(), money.lines_millicents.values(), strict=True
        )
    ]
    titles = ("Income lost", "Procurement savings", "Pays", "Receives")
    savings = (
        "Savings are the fall in the money paid for reserves, with no value put on a shortage."
        if rules_of(money.edition).saves_only_money
        else "Savings include the demand that only exchange covers, at the price limit."
    )
    parties = Part(
        "parties",
        "By party",
        [f"{savings} Each figure is rounded on its own, and may be a cent from the statement's."],
        [("Party", ""), *earned, *((title, "EUR") for title in titles)],
        rows,
    )
    lead = f"Congestion income against the day-ahead market's, from run {run_number}, Art 11(2)."
    return Content(f"Comparison with day-ahead, {month.name}", lead, [borders, parties])
