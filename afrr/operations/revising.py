"""A document changes only the bids that it names, so the rest of each list is carried over."""

from collections.abc import Iterator, Sequence

import numpy as np

from afrr.files import bids as files
from afrr.models import BidList
from afrr.operations.uploads import Rights
from afrr.queries.bids import lists_in_force
from afrr.rules import gates
from afrr.rules.model import BID, Rows
from formats.bid_files import BidFile
from formats.entsoe.life import Ending
from formats.entsoe.reasons import GATE_CLOSED, NOT_ENTITLED, coded
from formats.report import listed_periods
from grid.acts import Act

Place = tuple[int, int]  # of a list: its period, and its area's index


def carried_over(
    file: BidFile[files.BidList],
    endings: Sequence[Ending],
    areas: Sequence[str],
    rights: Rights,
    act: Act,
) -> dict[Place, tuple[Rows, list[str]]]:
    """Return the bids that stay, with their names, of each list that the documents change.

    A list whose gate has closed stays as it is, unless an operator sends the file.
    """
    replaced, added = _places(file.of_tables), _places(file.of_documents)
    kept, closed = {}, []
    for held in _lists_reached(endings, rights, act):
        if (place := (held.period, areas.index(held.area.code))) in replaced:
            continue
        bids, is_ended = _bids_of(held, place), np.zeros(len(held.names), dtype=bool)
        for ending in endings:
            if held.period in ending.periods and held.area.code in ending.places:
                is_ended |= files.ended_by(ending, bids, held.names, areas)
        if not is_ended.any() and place not in added:
            continue
        if not act.is_operator and act.at > gates.tso_gate(held.period):
            closed.append(held.period)
        else:
            kept[place] = bids[~is_ended], [held.names[n] for n in np.flatnonzero(~is_ended)]
    if closed:
        cause = f"The gate has closed for {listed_periods(np.unique(closed))}, so those bids stay."
        if kept or added or replaced:
            endings[0].report.note(cause)
        else:
            endings[0].report.fault(coded(GATE_CLOSED, cause))
    return kept


def _places(lists: Sequence[files.BidList]) -> set[Place]:
    return {place for each in lists for place in each.bids[["period", "area"]].tolist()}


def _lists_reached(endings: Sequence[Ending], rights: Rights, act: Act) -> Iterator[BidList]:
    """Yield the sender's lists in force, in the areas and at the times that the documents cover."""
    for ending in endings:
        for area in sorted(ending.places):
            first, last = (rights.objection(area, ending.periods[n]) for n in (0, -1))
            if first and last:
                ending.report.fault(coded(NOT_ENTITLED, first.removesuffix(" Remove the row.")))
    if endings:
        first_period = min(each.periods.start for each in endings)
        lists = lists_in_force(range(first_period, max(each.periods.stop for each in endings)))
        lists = lists.filter(area__code__in={area for each in endings for area in each.places})
        own = lists if act.is_operator else lists.filter(tso=act.person.tso)
        yield from own.select_related("area").prefetch_related("changes").iterator(100)


def _bids_of(held: BidList, place: Place) -> Rows:
    """Return a list's bids, with the restrictions that were put on them."""
    bids = np.zeros(len(held.names), BID)
    bids["period"], bids["area"] = place
    bids["sign"], bids["mw"] = np.sign(held.signed_mw), np.abs(held.signed_mw)
    bids["price_cents"], bids["available"] = held.prices_cents, held.available
    for change in sorted(held.changes.all(), key=lambda each: each.pk):
        bids["mw"][change.position], bids["available"][change.position] = (
            change.mw,
            change.available,
        )
    return bids
