"""Which zone draws on which, in one case: as much as can be covered, from as near as possible."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

Link = tuple[str, str]  # provider and receiver


class Cover(NamedTuple):
    transfers_kw: dict[Link, int]
    short_kw: dict[str, int]


def cover(
    needs_kw: Mapping[str, int],
    offered_kw: Mapping[str, int],
    links_kw: Mapping[Link, int],
    price_cents: Mapping[str, int],
) -> Cover:
    """A min-cost flow by shortest paths: the fewest borders, and then the cheapest zone."""
    spare = Counter(offered_kw) - Counter(needs_kw)
    short = Counter(needs_kw) - Counter(offered_kw)
    sent: Counter[Link] = Counter()
    while short and (path := _shortest(spare, short, links_kw, sent, price_cents)):
        steps = list(pairwise(path))
        room = (sent[b, a] or links_kw[a, b] - sent[a, b] for a, b in steps)
        kw = min(spare[path[0]], short[path[-1]], *room)
        for a, b in steps:
            if sent[b, a]:
                sent[b, a] -= kw
            else:
                sent[a, b] += kw
        spare -= Counter({path[0]: kw})
        short -= Counter({path[-1]: kw})
    return Cover(dict(sorted((+sent).items())), dict(sorted(short.items())))


def _shortest(
    spare: Counter[str],
    short: Counter[str],
    links_kw: Mapping[Link, int],
    sent: Counter[Link],
    price_cents: Mapping[str, int],
) -> tuple[str, ...]:
    lengths = {link: 1 for link, kw in links_kw.items() if sent[link] < kw}
    lengths |= {(b, a): -1 for (a, b), kw in sent.items() if kw}
    best: dict[str, tuple[int, int, tuple[str, ...]]]
    best = {zone: (0, price_cents.get(zone, 0), (zone,)) for zone in sorted(spare)}
    changed = True
    while changed:
        changed = False
        for (a, b), length in lengths.items():
            if a in best and (b not in best or (best[a][0] + length, best[a][1]) < best[b][:2]):
                best[b] = (best[a][0] + length, best[a][1], (*best[a][2], b))
                changed = True
    return min((best[zone] for zone in short if zone in best), default=(0, 0, ()))[2]
