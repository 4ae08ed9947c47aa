"""An auction's result as files, and its decision read back from them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from capacity.files.cells import Cells, Context
from capacity.files.tables import table_csv, written
from capacity.rules.explaining import Explainer
from capacity.rules.model import MOST_MW, PRODUCTS, Auction
from capacity.rules.pricing import ways
from capacity.rules.results import Allocation, Decision, Outcome, Substitution
from formats.cells import read_parts
from formats.output import rows_csv
from formats.reader import load
from formats.report import Report
from formats.tables.table import Table
from market.fixed import to_decimal

_SELECTED = ("bid", "mw")
_ALLOCATIONS = ("start", "zone", "neighbour", "product", "mw")
_SUBSTITUTIONS = ("start", "zone", "direction", "mw")
_RESULTS = {
    "prices": ("start", "zone", "product", "direction", "eur_per_mw_h"),
    "transfers": ("start", "product", "direction", "case", "provider", "receiver", "mw"),
    "flows": ("start", "zone", "neighbour", "mw"),
    "shifts": ("start", "zone", "mw", "eur_per_mwh"),
    "raises": ("start", "zone", "neighbour", "limit_mw", "allocated_mw"),
    "costs": ("start", "bids_eur", "energy_eur", "markup_eur"),
}
_PRICE_ORIGINS = ("start", "zone", "product", "direction", "set_in")
_BORDERS = (
    *("start", "zone", "neighbour", "product", "direction"),
    *("congested_by", "price_eur_per_mw_h", "value_eur_per_mw_h"),
)
_SHORTAGES = ("start", "zones", "product", "direction", "case", "mw", "of")
_SUMMARY = ("cost_eur", "bound_eur", "gap_pct", "hit_time_limit", "raises", "shortages", "fallback")


def decision_files(auction: Auction, decision: Decision) -> dict[str, bytes]:
    """Every bid has its row, and every direction has one for each product that is named."""
    named = {product for product, _ in auction.reserves}
    named |= {each.product for each in decision.allocations}
    allocated_mw = {each[:4]: each.mw for each in decision.allocations}
    keys = [(*each[:3], p) for each in sorted(auction.capacities) for p in PRODUCTS if p in named]
    names = (bid.name for bid in auction.bids)
    return {
        "selected.csv": rows_csv(_SELECTED, zip(names, decision.selected_mw, strict=True)),
        "allocations.csv": table_csv(
            _ALLOCATIONS, [Allocation(*key, allocated_mw.get(key, 0)) for key in keys]
        ),
        "substitutions.csv": table_csv(_SUBSTITUTIONS, decision.substitutions),
    }


def outcome_files(auction: Auction, outcome: Outcome) -> dict[str, bytes]:
    result, explainer = outcome.result, Explainer(auction, outcome.result)
    files = decision_files(auction, result.decision)
    files |= {f"{name}.csv": table_csv(h, getattr(result, name)) for name, h in _RESULTS.items()}
    shortages = [
        [*written(each), "least volume" if each.case is None else "demand"]
        for each in result.shortages
    ]
    reasons = [(bid.name, *explainer.of(n)[:2]) for n, bid in enumerate(auction.bids)]
    summary = [
        *(to_decimal(each, 5) for each in (result.cost_millicents, outcome.bound_millicents)),
        *(outcome.gap_percent, outcome.hit_time_limit, len(result.raises), len(shortages)),
        bool(shortages),
    ]
    if auction.rules.prices_are_cross_zonal:
        files["price_origins.csv"] = table_csv(_PRICE_ORIGINS, result.price_origins)
        files["borders.csv"] = table_csv(_BORDERS, list(ways(auction, outcome)))
    return files | {
        "shortages.csv": rows_csv(_SHORTAGES, shortages),
        "reasons.csv": rows_csv(("bid", "reason", "explanation"), reasons),
        "summary.csv": rows_csv(_SUMMARY, [summary]),
    }


def read_decision(folder: Path, auction: Auction) -> Decision:
    """Raises ReadError. Whether the decision is valid is for the checker to say."""
    report = Report(folder.name)
    context = Context({each.zone: "" for each in auction.forecasts})

    def rows(kind: str, names: Sequence[str], keys: Callable[[Cells], Any]) -> list[Any]:
        def read(part: Report, found: Table | bytes) -> list[Any]:
            cells = Cells(found, part, context, names)
            return [row for _, row in cells.rows(*keys(cells), cells.number("mw", 0, 0, MOST_MW))]

        source = load(folder / f"{kind}.csv")
        own = Report(source.name, report.faults)
        parts = read_parts(kind, source.content, own, context.options, names, read)
        return [row for part in parts for row in part]

    selected = rows("selected", _SELECTED, lambda c: [c.names("bid", required=True)])
    allocations = rows(
        "allocations",
        _ALLOCATIONS,
        lambda c: [c.spans()[0], c.zones(), c.zones("neighbour"), c.products()],
    )
    stand_ins = rows(
        "substitutions", _SUBSTITUTIONS, lambda c: [c.spans()[0], c.zones(), c.directions()]
    )
    if sorted(name for name, _ in selected) != sorted(bid.name for bid in auction.bids):
        report.fault("selected.csv does not have one row for each bid.")
    places = {each[:3] for each in auction.capacities}
    if len({row[:4] for row in allocations if row[:3] in places}) != len(allocations):
        report.fault("allocations.csv has a row twice, or one for which there is no capacity.")
    report.check()
    selected_mw = dict(selected)
    return Decision(
        tuple(selected_mw[bid.name] for bid in auction.bids),
        tuple(Allocation(*row) for row in allocations if row[-1]),
        tuple(Substitution(*row) for row in stand_ins if row[-1]),
    )
