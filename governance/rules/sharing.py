"""Splitting a cost (Art 15), exactly, and then to the cent."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from market.errors import RefusedError
from market.fixed import apportion

FIRST_COST_DAY = date(2018, 1, 1)  # Art 15(13)
PARTS = {"country": Fraction(1, 8), "consumption": Fraction(5, 8), "equal": Fraction(2, 8)}


class CostKind(StrEnum):
    ESTABLISHING = "establishing"
    OPERATING = "operating"


@dataclass(frozen=True)
class Sharer:
    """A member TSO, with what the keys need of it."""

    tso: str
    country: str
    consumption_mwh: Decimal
    participating: bool
    appointed_tso: str = ""


@dataclass(frozen=True)
class Keys:
    """A payer's fraction of each part, and the figures that it comes from."""

    countries: int
    own_mwh: Decimal
    country_mwh: Decimal
    counted_mwh: Decimal  # for an operating cost, with that of those who appointed it
    total_mwh: Decimal
    equals: int
    fractions: Mapping[str, Fraction]  # by the names of PARTS


@dataclass(frozen=True)
class Share:
    keys: Keys
    parts_cents: Mapping[str, int]

    @property
    def amount_cents(self) -> int:
        return sum(self.parts_cents.values())


def appointment_fault(member: Sharer, members: Mapping[str, Sharer]) -> str:
    """What is wrong with whom a member appointed to run its aFRR, if anything."""
    tso, other = member.tso, member.appointed_tso
    if not other:
        return ""
    if other == tso:
        return f"{tso} has appointed itself. Leave that empty where a TSO runs its own aFRR."
    if other not in members:
        return f"{tso} has appointed {other}, which is not a member. Name a member."
    if third := members[other].appointed_tso:
        return f"{tso} has appointed {other}, which has appointed {third}. Name who runs the aFRR."
    if member.participating:
        return (
            f"{tso} is participating, yet has appointed {other}. Only the appointed TSO "
            "participates (Art 2), or its consumption would count twice. Correct one of the two."
        )
    return ""


def _payers(kind: CostKind, region: Collection[str], members: Sequence[Sharer]) -> list[Sharer]:
    if strangers := sorted(set(region) - {each.tso for each in members}):
        raise RefusedError(f"Its region names {', '.join(strangers)}: not a member. Name members.")
    inside = [each for each in members if not region or each.tso in region]
    payers = [each for each in inside if each.participating or kind == CostKind.ESTABLISHING]
    if not inside:
        raise RefusedError("It has no payer: there is no member. Add the members.")
    if not payers:
        raise RefusedError(
            "It has no payer: only participating TSOs bear an operating cost (Art 15(4), (8)), "
            f"and none of {', '.join(each.tso for each in inside)} participates. "
            "Correct its kind or its region."
        )
    if all(each.appointed_tso for each in payers):
        raise RefusedError(
            "Its equal part has no payer: each of its TSOs has appointed another (Art 15(15)). "
            "Add an appointed TSO to its region."
        )
    return sorted(payers, key=lambda each: each.tso)


def keys_of(kind: CostKind, region: Collection[str], members: Sequence[Sharer]) -> dict[str, Keys]:
    """By payer. Raises RefusedError."""
    payers = _payers(kind, region, members)
    counted_mwh = {each.tso: each.consumption_mwh for each in payers}
    for each in members:
        if kind == CostKind.OPERATING and each.appointed_tso in counted_mwh:  # Art 15(17)
            counted_mwh[each.appointed_tso] += each.consumption_mwh
    if not (total_mwh := sum(counted_mwh.values(), Decimal(0))):
        raise RefusedError("Its payers have no consumption to split it by. Give their consumption.")
    by_country = defaultdict(list)
    for each in payers:
        by_country[each.country].append(each.consumption_mwh)
    equals = sum(not each.appointed_tso for each in payers)

    def keys(payer: Sharer) -> Keys:
        own_mwh, compatriots = payer.consumption_mwh, by_country[payer.country]
        country_mwh = sum(compatriots, Decimal(0))
        within = (  # Art 15(16)
            Fraction(own_mwh) / Fraction(country_mwh)
            if country_mwh
            else Fraction(1, len(compatriots))
        )
        fractions = {
            "country": within / len(by_country),
            "consumption": Fraction(counted_mwh[payer.tso]) / Fraction(total_mwh),
            "equal": Fraction(0 if payer.appointed_tso else 1, equals),  # Art 15(15)
        }
        counted = counted_mwh[payer.tso]
        return Keys(len(by_country), own_mwh, country_mwh, counted, total_mwh, equals, fractions)

    return {each.tso: keys(each) for each in payers}


def _rounded(exact_cents: Mapping[str, Fraction], target_cents: int) -> dict[str, int]:
    unit = math.lcm(*(each.denominator for each in exact_cents.values()))
    scaled = {name: int(each * unit) for name, each in exact_cents.items()}
    return apportion(scaled, target=target_cents, unit=unit)


def split(
    amount_cents: int,
    kind: CostKind,
    region: Collection[str],
    members: Sequence[Sharer],
    edition: int | None = None,
) -> dict[str, Share]:
    """The payers' totals are rounded to add up to the cost, and each one's parts to its total.

    All editions of the rules so far split alike.
    """
    keys = keys_of(kind, region, members)
    exact = {
        tso: {part: amount_cents * size * each.fractions[part] for part, size in PARTS.items()}
        for tso, each in keys.items()
    }
    totals = {tso: sum(parts.values(), Fraction(0)) for tso, parts in exact.items()}
    return {
        tso: Share(keys[tso], _rounded(exact[tso], total_cents))
        for tso, total_cents in _rounded(totals, amount_cents).items()
    }
