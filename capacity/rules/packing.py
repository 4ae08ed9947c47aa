"""Auctions and outcomes as plain JSON, a list for each row. New fields go last, with a default."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from capacity.rules import model, results
from market.schemes import FIRST_EDITION


def as_json(value: Any) -> Any:
    """Of an Auction, a Decision, a Result or an Outcome."""
    if hasattr(value, "__dataclass_fields__"):
        return {each.name: as_json(getattr(value, each.name)) for each in fields(value)}
    return [as_json(each) for each in value] if isinstance(value, tuple) else value


def _rows(kind: Any, rows: Iterable[list[Any]]) -> tuple[Any, ...]:
    return tuple(kind(*(tuple(c) if isinstance(c, list) else c for c in row)) for row in rows)


def auction_from(data: dict[str, Any]) -> model.Auction:
    return model.Auction(
        _rows(model.Forecast, data["forecasts"]),
        _rows(model.Capacity, data["capacities"]),
        _rows(model.Demand, data["demands"]),
        _rows(model.Bid, data["bids"]),
        _rows(model.Bound, data["bounds"]),
        _rows(model.Reduction, data["reductions"]),
        data["substitution"],
        data.get("edition", FIRST_EDITION),
        tuple(data.get("received", ())),
    )


def decision_from(data: dict[str, Any]) -> results.Decision:
    return results.Decision(
        tuple(data["selected_mw"]),
        _rows(results.Allocation, data["allocations"]),
        _rows(results.Substitution, data["substitutions"]),
    )


def outcome_from(data: dict[str, Any]) -> results.Outcome:
    given = data["result"]
    result = results.Result(
        decision_from(given["decision"]),
        _rows(results.Transfer, given["transfers"]),
        _rows(results.Price, given["prices"]),
        _rows(results.Flow, given["flows"]),
        _rows(results.Shift, given["shifts"]),
        _rows(results.Raise, given["raises"]),
        _rows(results.Shortage, given["shortages"]),
        _rows(results.Cost, given["costs"]),
        _rows(results.Congestion, given.get("congestions", ())),
        _rows(results.PriceOrigin, given.get("price_origins", ())),
    )
    values = _rows(results.CapacityValue, data.get("values", ()))
    return results.Outcome(result, data["bound_millicents"], data["hit_time_limit"], values)
