"""The money's formulas, with the numbers filled in."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from capacity.rules.model import PRODUCT_NAMES, rules_of
from capacity.rules.money_days import (
    ALONE,
    BORNE,
    COVER,
    DAY_AHEAD,
    INCOME,
    PAID,
    Figures,
    MoneyDay,
)
from capacity.rules.money_month import (
    BY_DEMAND,
    COMPENSATION,
    DEFICIT,
    EQUALLY,
    MoneyMonth,
    amount_millicents,
    savings_millicents,
)
from capacity.rules.money_reserves import Earning, Pool, Stake, arc_of
from capacity.rules.publications import mw, percent
from capacity.rules.terms import Arc, arc_name
from market.fixed import to_decimal, trimmed
from market.money import exact_eur
from web.templatetags.figures import term


class Formula(NamedTuple):
    group: str
    title: str
    article: str
    rule: str
    filled: str
    eur: Decimal
    is_amount: bool = False  # paid or received, rather than a step on the way


def _term(millicents: int) -> str:
    return term(exact_eur(millicents))


def _mwh(kw_periods: int) -> str:
    return term(trimmed(to_decimal(25 * kw_periods, 5)))


def _price(cents: int) -> str:
    return term(to_decimal(cents, 2))


def _sum(terms: Iterable[str]) -> str:
    return " + ".join(terms) or "0"


def _paid(stake: Stake) -> str:
    own = f"{stake.selected_mw + min(stake.substituted_mw, 0):,} × {_price(stake.price_cents)} / 4"
    taken = f" + {stake.substituted_mw:,} × {_price(stake.afrr_price_cents)} / 4"
    return own + taken * (stake.substituted_mw > 0)


def _difference(earning: Earning) -> str:
    difference = f"{_price(earning.receiver_cents)} − {_price(earning.provider_cents)}"
    is_negative = earning.receiver_cents < earning.provider_cents
    return f"max({difference}, 0)" if is_negative else f"({difference})"


def _borne(pool: Pool, stake: Stake) -> tuple[str, str]:
    if len(pool.stakes) == 1:
        return "what it pays, as it draws on no zone and none on it", _term(stake.paid_millicents)
    by_value = any(each.weight for each in pool.stakes)

    def part(with_price: bool) -> str:
        weights = {
            each.zone: term(mw(each.covered_kw)) + f" × {_price(each.price_cents)}" * with_price
            for each in pool.stakes
        }
        return f"{weights[stake.zone]} / ({_sum(weights.values())})"

    key = "demand × price" if by_value else "demand"
    rule = f"the pool's cost × own {key} / the pool's {key}"
    filled = f"{_term(pool.cost_millicents)} × {part(by_value)}"
    if pool.premium_millicents:
        rule += " + what substituted aFRR costs beyond the mFRR price × own demand / the pool's"
        filled += f" + {_term(pool.premium_millicents)} × {part(False)}"
    return rule, filled


def _share(day: MoneyDay, zone: str, arc: Arc) -> str:
    return f"{percent(day.cleared.terms.arcs[arc if arc[0] == zone else arc[::-1]].share_bp)} %"


def _of_pool(day: MoneyDay, pool: Pool, stake: Stake) -> Iterator[Formula]:
    zone, zones = stake.zone, ", ".join(each.zone for each in pool.stakes)
    group = f"{zone}: {PRODUCT_NAMES[pool.product]} {pool.direction}"
    rule = "selected MW × price / 4"
    rule += ", where aFRR that stands in for mFRR counts as mFRR, at its own price" * bool(
        stake.substituted_mw
    )
    paid = exact_eur(stake.paid_millicents)
    yield Formula(group, "Paid to providers", "Art 3(5)", rule, _paid(stake), paid)
    if len(pool.stakes) > 1:
        terms = [
            f"{each.selected_mw + each.substituted_mw:,} × {_price(each.price_cents)}"
            for each in pool.stakes
        ] + [f"{each.mw:,} × {_difference(each)}" for each in pool.earnings]
        rule = f"(MW × price in {zones} + MW carried × price difference on each border) / 4"
        cost = exact_eur(pool.cost_millicents)
        yield Formula(group, "The pool's cost", "", rule, f"({_sum(terms)}) / 4", cost)
    yield Formula(
        group, "Cost borne", "", *_borne(pool, stake), exact_eur(pool.borne_millicents[zone])
    )
    for each in (e for e in pool.earnings if zone in e[:2]):
        arc = arc_of(pool, each)
        yield Formula(
            *(group, f"Congestion income, {arc_name(arc)}", "Art 10(3), 11(1)"),
            f"MW carried × (price in {each.receiver} − price in {each.provider}, if positive) "
            "/ 4 × share",
            f"{each.mw:,} × {_difference(each)} / 4 × {_share(day, zone, arc)}",
            exact_eur(day.cleared.halves(arc, each.millicents)[zone]),
        )


def _for_comparison(day: MoneyDay, period: int, zone: str) -> Iterator[Formula]:
    group, figures = f"{zone}: for the month's comparison", day.periods[period][zone]
    for each in (e for e in day.forgone(period) if zone in e[:2]):
        spread = f"max({_price(each.neighbour_cents)} − {_price(each.zone_cents)}, 0)"
        yield Formula(
            *(group, f"Day-ahead would earn, {arc_name(each[:2])}", "Art 11(2)"),
            "MW allocated × the actual spread, if positive / 4 × share",
            f"{each.mw:,} × {spread} / 4 × {_share(day, zone, each[:2])}",
            exact_eur(day.cleared.halves(each[:2], each.millicents)[zone]),
        )
    alone, together = (
        [s for pool in pools if pool.period == period for s in pool.stakes if s.zone == zone]
        for pools in (day.cleared.pools_alone, day.cleared.pools)
    )
    rule, filled = "selected MW × price / 4, for each reserve", _sum(map(_paid, alone))
    yield Formula(group, "Cost with no exchange", "", rule, filled, exact_eur(figures[ALONE]))
    if figures[COVER] and not rules_of(day.edition).saves_only_money:
        short = [term(mw(sum(each.short_kw for each in side))) for side in (alone, together)]
        yield Formula(
            *(group, "Shortage avoided", "Art 7(8)"),
            "(MW short with no exchange − MW short with it) × the price limit / 4",
            f"({' − '.join(short)}) × {_price(day.cleared.terms.price_limit_cents)} / 4",
            exact_eur(figures[COVER]),
        )
    yield _savings(group, figures, day.edition)


def _savings(group: str, figures: Figures, edition: int) -> Formula:
    rule, filled = "cost with no exchange", _term(figures[ALONE])
    if not rules_of(edition).saves_only_money:
        rule, filled = f"{rule} + shortage avoided", f"{filled} + {_term(figures[COVER])}"
    return Formula(
        *(group, "Procurement savings", "Art 11(3)"),
        *(f"{rule} − cost borne", f"{filled} − {_term(figures[BORNE])}"),
        exact_eur(savings_millicents(figures, edition)),
    )


def of_period(day: MoneyDay, period: int, zone: str) -> list[Formula]:
    figures = day.periods[period][zone]
    total = Formula(
        *(f"Zone {zone}", "Amount", "", "paid to providers − cost borne + congestion income"),
        f"{_term(figures[PAID])} − {_term(figures[BORNE])} + {_term(figures[INCOME])}",
        exact_eur(amount_millicents(figures)),
        is_amount=True,
    )
    stakes = ((p, s) for p in day.cleared.pools if p.period == period for s in p.stakes)
    parts = (each for pool, s in stakes if s.zone == zone for each in _of_pool(day, pool, s))
    return [total, *parts, *_for_comparison(day, period, zone)]


def of_month(month: MoneyMonth) -> Iterator[Formula]:
    day_ahead, income = (_term(month.total_millicents(name)) for name in (DAY_AHEAD, INCOME))
    deficit, (basis, key) = month.deficit_millicents, month.paying_key
    yield Formula(
        *("All borders", "Deficit", "Art 11(2)"),
        "what day-ahead would earn − congestion income, if positive",
        *(f"max({day_ahead} − {income}, 0)", exact_eur(deficit)),
    )
    writers: dict[str, Callable[[int], str]] = {EQUALLY: str, BY_DEMAND: _mwh}
    shown = writers.get(basis, _term)
    for party, each in month.parties.items():
        lines, lost = month.lines_millicents[party], month.lost_millicents
        if not any(each.values()) and not lines[DEFICIT]:
            continue
        yield _savings(party, each, month.edition)
        yield Formula(
            *(party, "Income lost", "Art 11(3)"),
            "its share of what day-ahead would earn − its congestion income, if positive",
            *(f"max({_term(each[DAY_AHEAD])} − {_term(each[INCOME])}, 0)", exact_eur(lost[party])),
        )
        if deficit:
            yield Formula(
                *(party, "Share of the deficit", "Art 11(3)"),
                f"the deficit, in proportion to {basis}"
                + (" in MW × h" if basis == BY_DEMAND else "; what is negative counts as 0"),
                f"{_term(deficit)} × {shown(key[party])} / {shown(sum(key.values()))}",
                *(exact_eur(lines[DEFICIT]), True),
            )
            yield Formula(
                *(party, "Compensation", "Art 11(3)", "the deficit, in proportion to income lost"),
                f"{_term(deficit)} × {_term(lost[party])} / {_term(sum(lost.values()))}",
                *(exact_eur(lines[COMPENSATION]), True),
            )
