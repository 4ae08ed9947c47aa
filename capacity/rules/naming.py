"""Bids of several TSOs in one auction, with no name shared and none given away."""

from collections.abc import Mapping, Sequence

from capacity.rules.model import Bid

_LABELS = {"exclusive_group": "exclusive", "linked_group": "linked", "resource": "resource"}


def numbered(bids: Sequence[tuple[str, Bid]]) -> tuple[Bid, ...]:
    """Of bids with their TSOs. Every name becomes a number, in the order of first use."""
    numbers: dict[str, dict[tuple[str, str], int]] = {field: {} for field in _LABELS}

    def label(field: str, tso: str, name: str) -> str:
        known = numbers[field]
        return name and f"{_LABELS[field]}-{known.setdefault((tso, name), len(known) + 1)}"

    return tuple(
        bid._replace(
            name=f"bid-{n}",
            exclusive_group=label("exclusive_group", tso, bid.exclusive_group),
            linked_group=label("linked_group", tso, bid.linked_group),
            resource=label("resource", tso, bid.resource),
        )
        for n, (tso, bid) in enumerate(bids, 1)
    )


def qualified(tso: str, bid: Bid) -> Bid:
    """No code and no numbered name has a slash, so these names clash with no others."""

    def own(name: str) -> str:
        return name and f"{tso}/{name}"

    return bid._replace(
        name=own(bid.name),
        exclusive_group=own(bid.exclusive_group),
        linked_group=own(bid.linked_group),
        resource=own(bid.resource),
    )


def revealed(bids: Sequence[Bid], known: Mapping[int, tuple[str, Bid]]) -> tuple[Bid, ...]:
    """Numbered bids, with the names of those at the known places."""
    return tuple(qualified(*known[n]) if n in known else bid for n, bid in enumerate(bids))
