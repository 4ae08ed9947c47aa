"""Bids of several TSOs in one auction, with no name shared and none given away."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from capacity.rules.model import Bid

GROUPS = ("exclusive_group", "linked_group", "multipart_group")
SHARED_NAMES = (*GROUPS, "resource")


def _renamed(bid: Bid, name: str, rename: Callable[[str, str], str]) -> Bid:
    names: dict[str, Any] = {f: rename(f, old) for f in SHARED_NAMES if (old := getattr(bid, f))}
    return bid._replace(name=name, **names)


def numbered(bids: Sequence[tuple[str, Bid]]) -> tuple[Bid, ...]:
    """Of bids with their TSOs. Every name becomes a number, in the order of first use."""
    numbers: dict[str, dict[tuple[str, str], int]] = {field: {} for field in SHARED_NAMES}

    def label(tso: str, field: str, name: str) -> str:
        number = numbers[field].setdefault((tso, name), len(numbers[field]) + 1)
        return f"{field.removesuffix('_group')}-{number}"

    return tuple(
        _renamed(bid, f"bid-{n}", partial(label, tso)) for n, (tso, bid) in enumerate(bids, 1)
    )


def qualified(tso: str, bid: Bid) -> Bid:
    """No code and no numbered name has a slash, so these names clash with no others."""
    return _renamed(bid, f"{tso}/{bid.name}", lambda _, name: f"{tso}/{name}")


def revealed(bids: Sequence[Bid], known: Mapping[int, tuple[str, Bid]]) -> tuple[Bid, ...]:
    """Numbered bids, with the names of those at the known places."""
    return tuple(qualified(*known[n]) if n in known else bid for n, bid in enumerate(bids))
