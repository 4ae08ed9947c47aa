"""What a price case, and a receipt for prices, say about them."""

from collections.abc import Iterator

import numpy as np

from market.fixed import MISSING, Bools
from reconciliation.rules import causes
from reconciliation.rules.price_matching import PriceStanding, side_name
from reconciliation.rules.wording import when


def likely_cause(standing: PriceStanding) -> str:
    """Say who differs and when, with the pattern if there is a known one."""
    sentences, agreed = [], standing.series(standing.agreed[0])
    for side, claim, differs in zip(standing.sides, standing.claims, standing.differs, strict=True):
        if differs.any():
            found = causes.against(standing.series(np.where(differs, claim[0], MISSING)), agreed)
            pattern = f" Probably {', and '.join(each.cause for each in found)}." if found else ""
            sentences.append(
                f"The prices of {side_name(side)} differ ({when(standing.periods[differs])})."
                + pattern
            )
    return " ".join(sentences)


def what_counts(standing: PriceStanding, where: Bools) -> str:
    """Say whose prices count in these contested periods, and why."""
    return " ".join(_reasons(standing, where & standing.is_contested))


def _reasons(standing: PriceStanding, where: Bools) -> Iterator[str]:
    supports, tsos_differ = standing.supports[:-1], standing.differs[:-1].any(axis=0)
    by_tso = supports.any(axis=0)
    for during, why in (
        (where & ~tsos_differ, "a TSO's own file is the authority for its zone"),
        (where & tsos_differ, "they stood first, and no TSO's file replaces another's"),
    ):
        if tsos := [standing.sides[n] for n in np.flatnonzero((supports & during).any(axis=1))]:
            yield f"The prices of {' and '.join(tsos)} count meanwhile, because {why}."
    if (where & ~by_tso).any():
        yield (
            "The prices that were stored before count meanwhile, because fetched prices never "
            "replace those that a person has sent or decided on."
        )


def receipt_warning(side: str, after: PriceStanding, is_sent: Bools) -> Iterator[str]:
    """Warn if a side's file leaves any of its periods contested."""
    if (where := is_sent & after.is_contested).any():
        others = [e for e in after.sides if e != side and (after.has_claim(e) & where).any()]
        rival = f"those of {' and '.join(map(side_name, others))}" if others else "the stored ones"
        yield (
            f"{after.kind.label(after.key)}: These prices and {rival} are not all the same "
            f"({when(after.periods[where])}), which makes a case. {what_counts(after, where)}"
        )
