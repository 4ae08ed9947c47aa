"""What looks wrong in an aFRR draft. The calculations of its days are frozen, and so are these."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from afrr.models import Day
from afrr.queries.days import days_of
from afrr.queries.inputs import times_out
from afrr.rules.amounts import exact_in_eur
from afrr.rules.figures import Figures
from afrr.rules.model import NETTING_ONLY
from market.fixed import Bools, Ints
from market.time import PERIOD_SECONDS
from reconciliation.rules.wording import when
from settlement.models import Run
from settlement.rules.checks import DraftWarning
from web.caching import cached_result

_HIGHEST_USUAL_PRICE_CENTS = 500_000


def _optimised(figures: Figures) -> Bools:
    return ~figures.grid.having(NETTING_ONLY)


def _has_extreme_price(figures: Figures) -> Bools:
    highest_cents = np.maximum(figures["highest_cents"], -figures["lowest_cents"])
    return np.asarray(highest_cents > _HIGHEST_USUAL_PRICE_CENTS)


def _has_no_bids(figures: Figures) -> Bools:
    has_none = figures["bids"] == figures["unavailable_bids"]
    return np.asarray(has_none & (figures["requested_kw"] > 0) & _optimised(figures))


def _has_unmet_demand(figures: Figures) -> Bools:
    return np.asarray((figures["unmet_kw"] > 0) & _optimised(figures))


def _has_no_border(figures: Figures) -> Bools:
    is_linked = np.isin(np.arange(len(figures.grid.areas)), figures.grid.tails)
    return np.broadcast_to(~is_linked, figures["bids"].shape)


def _has_no_capacity(figures: Figures) -> Bools:
    """Select the areas whose borders are all closed, both ways, for the whole day."""
    grid, is_open = figures.grid, figures["limit_kw"].any(axis=0)
    is_cut_off = ~np.isin(np.arange(len(grid.areas)), [grid.tails[is_open], grid.heads[is_open]])
    return is_cut_off & ~_has_no_border(figures)


# Each selects quarter-hours and areas. With it are the warning's kind, title and explanation.
_CHECKS: Sequence[tuple[Callable[[Figures], Bools], str, str, str]] = (
    (
        _has_extreme_price,
        "extreme_price",
        "has extreme prices",
        f"Its price is beyond ±{_HIGHEST_USUAL_PRICE_CENTS // 100:,} EUR/MWh. Check the bids.",
    ),
    (_has_no_bids, "no_bids", "has demand and no bids", "It offered no bid that was available."),
    (_has_unmet_demand, "unmet_demand", "has unmet demand", "The bids in reach did not cover it."),
    (_has_no_border, "no_border", "has no border", "So it exchanges nothing."),
    (_has_no_capacity, "no_capacity", "has no capacity", "All its borders are closed all day."),
)


def warnings_of(run: Run) -> list[DraftWarning]:
    of_days = cached_result(f"aFRR warnings of run {run.pk}", lambda: _of_days(days_of(run)))
    return [*of_days, *_fallbacks(run)]


def _of_days(days: Sequence[Day]) -> list[DraftWarning]:
    warnings = []
    for select, kind, title, explanation in _CHECKS:
        found: dict[str, list[tuple[Day, Bools]]] = defaultdict(list)
        for day in days:
            for area, quarters in zip(day.grid.areas, select(day.figures).T, strict=True):
                found[area] += [(day, quarters)] if quarters.any() else []
        for area, selected in found.items():
            if selected:
                periods = np.concatenate([day.figures["period"][q] for day, q in selected])
                exact = sum(abs(_energy_amount(day, area, q)) for day, q in selected)
                warnings.append(
                    DraftWarning(
                        kind,
                        f"{area} {title}",
                        f"{when(periods)}. {explanation}",
                        exact_in_eur(exact) or None,
                        selected[0][0].get_absolute_url(),
                    )
                )
    return warnings


def _energy_amount(day: Day, area: str, quarters: Bools) -> int:
    return int(day.figures.amounts.energy[quarters, day.grid.areas.index(area)].sum())


def _fallbacks(run: Run) -> Iterator[DraftWarning]:
    periods: dict[str, list[Ints]] = defaultdict(list)
    for area, start_s, end_s in times_out(run.month.periods):
        periods[area].append(np.arange(start_s // PERIOD_SECONDS, -(-end_s // PERIOD_SECONDS)))
    for area, touched in periods.items():
        text = f"{when(np.unique(np.concatenate(touched)))}. It exchanged nothing while it was out."
        yield DraftWarning("fallback", f"{area} was in fallback", text)
