"""Which TSOs decide on a region's parameters. A scheme with a region of its own says so here."""

from datetime import datetime

from grid.models import Dated, Membership
from market.definitions import Authority

_regions: dict[Authority, type[Dated]] = {Authority.CONTINENTAL_TSOS: Membership}


def register_region(authority: Authority, model: type[Dated]) -> None:
    """Name a dated fact with a `tso`. The TSOs for which it holds are the region."""
    _regions[authority] = model


def region_of(authority: Authority, moment: datetime) -> list[str] | None:
    """Return the codes of the region's TSOs, in order, or None if the authority is no region."""
    if authority not in _regions:
        return None
    return sorted(set(_regions[authority].objects.at(moment).values_list("tso__code", flat=True)))
