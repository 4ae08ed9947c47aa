"""Counting a vote (Art 14; EBGL Art 4(3), (5)), in exact fractions."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

from formats.countries import MEMBER_STATES, is_country, standard_country
from governance.declaration import DECLARATION
from market.fixed import to_decimal
from market.schemes import FIRST_EDITION

SMALL_REGION_COUNTRIES = 5
BLOCKING_COUNTRIES = 4
POPULATION_NEEDED = Fraction(65, 100)


class Procedure(StrEnum):
    COMMITTEE = "committee"
    REGIONAL = "regional"
    ALL_TSOS = "all_tsos"


class Vote(StrEnum):
    FOR = "for"
    AGAINST = "against"
    ABSTAIN = "abstain"


class Outcome(StrEnum):
    ADOPTED = "adopted"
    REJECTED = "rejected"
    NO_QUORUM = "no_quorum"


class Basis(StrEnum):
    QUORUM = "quorum"
    CONSENSUS = "consensus"
    QUALIFIED_MAJORITY = "qualified_majority"
    NO_BLOCKING_MINORITY = "no_blocking_minority"


@dataclass(frozen=True)
class Weight:
    """A TSO's share applies to its country's vote and to its population alike (assumed)."""

    tso: str
    country: str
    share: Fraction
    population: int  # of the whole country
    is_member_state: bool = True

    @property
    def inhabitants(self) -> Fraction:
        return self.share * self.population


def is_member_state(country: str, stated: bool | None = None) -> bool:
    """Return what is stated, or else look up an ISO code. Any other name is a Member State."""
    if stated is not None:
        return stated
    code = standard_country(country.upper())
    return code in MEMBER_STATES or not is_country(code)


def percent(part: Fraction) -> Decimal:
    """Rounded down, so that a miss never shows as the threshold."""
    return to_decimal(math.floor(part * 10_000), 2)


def countries_of(weights: Iterable[Weight]) -> Fraction:
    return sum((each.share for each in weights), Fraction(0))


def inhabitants_of(weights: Iterable[Weight]) -> Fraction:
    return sum((each.inhabitants for each in weights), Fraction(0))


def _ratio(part: Fraction, whole: Fraction) -> Fraction:
    return part / whole if whole else Fraction(0)


@dataclass(frozen=True)
class Tally:
    procedure: Procedure
    electorate: Sequence[Weight]
    votes: Mapping[str, Vote]
    attending: Collection[str] = ()  # present or represented, even with no ballot
    edition: int = field(default_factory=lambda: DECLARATION.newest_edition)  # of the rules
    applies_clause: bool = False  # the platform reads Art 14(8) with the blocking-minority clause
    # The populations of the Member States that have no TSO in the electorate.
    states_without_tso: Mapping[str, int] = field(default_factory=dict)

    @property
    def counts_the_union(self) -> bool:
        """Say whether it counts all Member States, and no third country (EBGL Art 4(3))."""
        return self.procedure == Procedure.ALL_TSOS and self.edition > FIRST_EDITION

    def counts(self, weight: Weight) -> bool:
        return weight.is_member_state or not self.counts_the_union

    def voting(self, vote: Vote) -> list[Weight]:
        """Return those whose ballot is this, and counts."""
        return [e for e in self.electorate if self.votes.get(e.tso) == vote and self.counts(e)]

    @cached_property
    def present(self) -> list[Weight]:
        return [e for e in self.electorate if e.tso in self.votes or e.tso in self.attending]

    @property
    def pending(self) -> list[Weight]:
        return [each for each in self.electorate if each.tso not in self.votes]

    @property
    def counted(self) -> Sequence[Weight]:
        """Those against whom the majorities are measured."""
        if not self.counts_the_union:
            return self.electorate if self.procedure == Procedure.ALL_TSOS else self.present
        without_tso = (Weight("", c, Fraction(1), n) for c, n in self.states_without_tso.items())
        return [*filter(self.counts, self.electorate), *without_tso]

    @property
    def quorum(self) -> int:
        """More than half of the TSOs entitled (Art 14(6))."""
        return 0 if self.procedure == Procedure.ALL_TSOS else len(self.electorate) // 2 + 1

    @cached_property
    def countries(self) -> Fraction:
        return _ratio(countries_of(self.voting(Vote.FOR)), countries_of(self.counted))

    @cached_property
    def population(self) -> Fraction:
        return _ratio(inhabitants_of(self.voting(Vote.FOR)), inhabitants_of(self.counted))

    @property
    def countries_needed(self) -> Fraction:
        return Fraction(72 if self.procedure == Procedure.REGIONAL else 55, 100)

    @property
    def is_small_region(self) -> bool:
        count = len({each.country for each in self.electorate})
        return self.procedure == Procedure.REGIONAL and count <= SMALL_REGION_COUNTRIES

    @property
    def countries_not_in_favour(self) -> Fraction:
        return countries_of(self.counted) - countries_of(self.voting(Vote.FOR))

    @property
    def reaches_thresholds(self) -> bool:
        return self.countries >= self.countries_needed and self.population >= POPULATION_NEEDED

    @property
    def _has_consensus(self) -> bool:
        if self.procedure == Procedure.ALL_TSOS and any(map(self.counts, self.pending)):
            return False
        is_first_edition = self.edition == FIRST_EDITION
        has_support = bool(self.voting(Vote.FOR)) if is_first_edition else self.reaches_thresholds
        return has_support and not self.voting(Vote.AGAINST)

    @property
    def _lacks_blocking_minority(self) -> bool:
        """Apply the clause of EBGL Art 4(3). It makes up only for a lack of population."""
        has_countries = self.edition == FIRST_EDITION or self.countries >= self.countries_needed
        return has_countries and self.countries_not_in_favour < BLOCKING_COUNTRIES

    @property
    def _is_under_clause(self) -> bool:
        if self.procedure == Procedure.COMMITTEE:
            return self.applies_clause and self.edition > FIRST_EDITION
        return self.procedure == Procedure.ALL_TSOS

    @cached_property
    def result(self) -> tuple[Outcome, Basis]:
        if len(self.present) < self.quorum:
            return Outcome.NO_QUORUM, Basis.QUORUM
        if self._has_consensus:
            return Outcome.ADOPTED, Basis.CONSENSUS
        if self.is_small_region:
            return Outcome.REJECTED, Basis.CONSENSUS
        if self.reaches_thresholds:
            return Outcome.ADOPTED, Basis.QUALIFIED_MAJORITY
        if self._is_under_clause and self._lacks_blocking_minority:
            return Outcome.ADOPTED, Basis.NO_BLOCKING_MINORITY
        return Outcome.REJECTED, Basis.QUALIFIED_MAJORITY

    @property
    def passes(self) -> bool:
        return self.result[0] == Outcome.ADOPTED

    @property
    def clause_would_adopt(self) -> bool:
        """Say whether the committee rejects it only because it does not apply the clause."""
        return (
            self.procedure == Procedure.COMMITTEE
            and self.result[0] == Outcome.REJECTED
            and self._lacks_blocking_minority
        )

    @property
    def rests_on_clause(self) -> bool:
        """Say whether the committee adopts it only because it applies the clause."""
        is_by_clause = self.result[1] == Basis.NO_BLOCKING_MINORITY
        return self.procedure == Procedure.COMMITTEE and is_by_clause

    def supposing(self, votes: Mapping[str, Vote]) -> Tally:
        return replace(self, votes={**self.votes, **votes})

    @property
    def can_turn(self) -> bool:
        """Whether those yet to vote can turn it. All voting the other way is their best try."""
        other_way = Vote.AGAINST if self.passes else Vote.FOR
        return self.supposing({each.tso: other_way for each in self.pending}).passes != self.passes


def check_shares(country: str, shares: Mapping[str, Fraction]) -> None:
    """A country has one vote (EBGL Art 4(5)). Raises ValueError."""
    if (total := sum(shares.values(), Fraction(0))) != 1:
        given = ", ".join(f"{tso} {share}" for tso, share in shares.items())
        raise ValueError(
            f"The shares of {country} add up to {total}, not to 1 ({given}). "
            "Correct them; write a third as 1/3."
        )
