"""Prices that one TSO sent, and that another TSO replaced. Several TSOs can share a zone."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from market.fixed import MISSING, Ints
from market.series import Series


@dataclass(frozen=True)
class Overwrite:
    by: str
    of: str
    replaced: Series  # the values of the TSO `of`


def overwrites(
    periods: Ints, versions: Iterable[tuple[str, Ints]], used: Ints
) -> Iterator[Overwrite]:
    """Yield the overwrites that still stand in the values that a run `used`.

    `versions` are one series' values by field and period, the oldest first. Each comes with the
    TSO that sent it, or "" for the operator, whose values settle the matter.
    """
    held, replaced = np.full((2, *used.shape), MISSING, dtype=np.int64)
    owner, loser = np.full((2, len(periods)), "", dtype=object)
    for sender, values in versions:
        is_changed = (values != held).any(axis=0)
        is_restored = is_changed & (loser != "") & (values == replaced).all(axis=0)
        is_taken = is_changed & ~is_restored & (owner != sender)
        new_owner = np.where(is_restored, loser, np.where(is_changed, sender, owner))
        loser[is_taken] = np.where(held[0] != MISSING, owner, "")[is_taken] if sender else ""
        replaced[:, is_taken] = held[:, is_taken]
        loser[is_restored] = ""
        owner, held = new_owner, values
    stands = (loser != "") & (held == used).all(axis=0)
    for by, of in sorted(set(zip(owner[stands], loser[stands], strict=True))):
        own = stands & (owner == by) & (loser == of)
        yield Overwrite(by, of, Series(periods[own], replaced[:, own]))
