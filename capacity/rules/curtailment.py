"""What becomes of allocated capacity: curtailed (Art 9), released or used (Art 3(9), 12(3))."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from capacity.rules.model import KW_PER_MW, Auction
from capacity.rules.results import Allocation
from market.fixed import apportion

ENERGY = "energy"
Place = tuple[int, str, str]  # a period, a zone and its neighbour


class Cut(NamedTuple):
    """An emergency leaves this much of a direction's capacity."""

    periods: range
    zone: str
    neighbour: str
    remaining_kw: int


class Given(NamedTuple):
    """Allocated capacity that is released to later timeframes."""

    periods: range
    zone: str
    neighbour: str
    product: str
    kw: int
    cuts: int = 0  # how many of the day's cuts came before it


class Usage(NamedTuple):
    period: int
    zone: str
    neighbour: str
    product: str
    allocated_kw: int
    curtailed_kw: int
    released_kw: int
    used_kw: int | None  # None until it is reported

    @property
    def available_kw(self) -> int:
        return self.allocated_kw - self.curtailed_kw - self.released_kw


def pro_rata(parts_kw: Mapping[str, int], remaining_kw: int) -> dict[str, int]:
    """What each part keeps. They lose in proportion, and add up to what remains (Art 9(2))."""
    if (whole_kw := sum(parts_kw.values())) <= remaining_kw:
        return dict(parts_kw)
    exact = {name: kw * remaining_kw for name, kw in parts_kw.items()}
    return apportion(exact, target=remaining_kw, unit=whole_kw)


def division(auction: Auction, allocations: Iterable[Allocation]) -> dict[Place, dict[str, int]]:
    """Each direction's capacity in kW, by energy and the products that have any."""
    parts_kw = {each[:3]: {ENERGY: each.kw} for each in auction.capacities}
    for each in allocations:
        parts_kw[each[:3]][each.product] = each.mw * KW_PER_MW
        parts_kw[each[:3]][ENERGY] -= each.mw * KW_PER_MW
    return parts_kw


def curtailed(
    parts_kw: Mapping[Place, Mapping[str, int]], cuts: Iterable[Cut]
) -> dict[Place, dict[str, int]]:
    """What each part loses. Of cuts that overlap, the deepest counts."""
    left_kw: dict[Place, int] = {}
    for cut in cuts:
        for place in ((period, cut.zone, cut.neighbour) for period in cut.periods):
            left_kw[place] = min(cut.remaining_kw, left_kw.get(place, cut.remaining_kw))
    return {
        place: {
            name: parts_kw[place][name] - kept_kw
            for name, kept_kw in pro_rata(parts_kw[place], kw).items()
        }
        for place, kw in left_kw.items()
    }


def usage(
    auction: Auction,
    allocations: Iterable[Allocation],
    cuts: Iterable[Cut],
    releases: Iterable[Given],
    used_kw: Mapping[tuple[int, str, str, str], int],
) -> list[Usage]:
    """For each allocation. A curtailment takes its share of what was released before it."""
    allocations, cuts = sorted(allocations), list(cuts)
    parts_kw = division(auction, allocations)

    @cache
    def lost_kw(count: int) -> dict[Place, dict[str, int]]:
        return curtailed(parts_kw, cuts[:count])

    def kept_kw(place: Place, product: str, count: int) -> int:
        return parts_kw[place][product] - lost_kw(count).get(place, {}).get(product, 0)

    given_kw: dict[tuple[int, str, str, str], int] = defaultdict(int)
    for given in releases:
        for place in ((period, given.zone, given.neighbour) for period in given.periods):
            then_kw, now_kw = (kept_kw(place, given.product, n) for n in (given.cuts, len(cuts)))
            given_kw[*place, given.product] += given.kw * now_kw // max(then_kw, 1)
    rows = []
    for each in allocations:
        kw, left_kw = each.mw * KW_PER_MW, kept_kw(each[:3], each.product, len(cuts))
        released_kw = min(given_kw[each[:4]], left_kw)
        rows.append(Usage(*each[:4], kw, kw - left_kw, released_kw, used_kw.get(each[:4])))
    return rows
