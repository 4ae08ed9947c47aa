"""The files of `tieline compute vote`."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from formats.countries import is_country, standard_country
from formats.declared import ListKind, Lists, Row
from formats.output import rows_csv
from formats.report import quoted
from governance.declaration import DECLARATION
from governance.rules import cells
from governance.rules.voting import (
    Procedure,
    Tally,
    Vote,
    Weight,
    check_shares,
    is_member_state,
    percent,
)
from market.schemes import FIRST_EDITION


@dataclass(frozen=True)
class CountryRecord:
    country: str
    population: int
    member_state: bool | None = None

    @property
    def is_member_state(self) -> bool:
        return is_member_state(self.country, self.member_state)


@dataclass(frozen=True)
class MemberRecord:
    tso: str
    country: str
    share: Fraction


@dataclass(frozen=True)
class MotionRecord:
    motion: str
    procedure: Procedure
    region: tuple[str, ...] = ()


@dataclass(frozen=True)
class BallotRecord:
    motion: str
    tso: str
    vote: Vote
    cast_by: str = ""


COUNTRIES = ListKind(
    "countries",
    CountryRecord,
    {"member_state": cells.member_state},
    {"population": cells.population},
    rare_columns=("member_state",),
)
MEMBERS = ListKind("members", MemberRecord, {"share": cells.share})
MOTIONS = ListKind(
    "motions",
    MotionRecord,
    {"procedure": cells.one_of(Procedure, "a procedure"), "region": cells.codes},
)
BALLOTS = ListKind("ballots", BallotRecord, {"vote": cells.one_of(Vote, "a vote")})
KINDS = (COUNTRIES, MEMBERS, MOTIONS, BALLOTS)

Ballots = dict[str, Row[BallotRecord]]  # by TSO


def tallies(
    lists: Lists, edition: int | None = None, *, applies_clause: bool = False
) -> dict[str, Tally]:
    """By motion. Raises ReadError."""
    edition = edition or DECLARATION.newest_edition
    countries = {
        name: row.record for name, row in cells.by_name(lists[COUNTRIES], "country").items()
    }
    weights = _weights(lists, countries)
    states_without_tso = _states_without_tso(lists, countries, weights, edition)
    motions = cells.by_name(lists[MOTIONS], "motion")
    electorates = {name: _electorate(row, weights) for name, row in motions.items()}
    ballots = _ballots(lists, electorates)
    lists.check()
    return {
        name: Tally(
            row.record.procedure,
            list(electorates[name].values()),
            {tso: ballot.record.vote for tso, ballot in ballots[name].items()},
            edition=edition,
            applies_clause=applies_clause,
            states_without_tso=states_without_tso,
        )
        for name, row in motions.items()
    }


def results_csv(counted: Mapping[str, Tally]) -> bytes:
    return rows_csv(
        ("motion", "outcome", "basis", "countries_pct", "population_pct"),
        (
            (name, *map(str, each.result), percent(each.countries), percent(each.population))
            for name, each in counted.items()
        ),
    )


def _weights(lists: Lists, countries: Mapping[str, CountryRecord]) -> dict[str, Weight]:
    weights, by_country = {}, defaultdict(list)
    for tso, row in cells.by_name(lists[MEMBERS], "tso").items():
        country = row.record.country
        by_country[country].append(row)
        if country not in countries:
            row.fault(f"The country {quoted(country)} has no population. Add it to countries.csv.")
        known = countries.get(country, CountryRecord(country, 0))
        weights[tso] = Weight(
            tso, country, row.record.share, known.population, known.is_member_state
        )
    for country, rows in by_country.items():
        try:
            check_shares(country, {row.record.tso: row.record.share for row in rows})
        except ValueError as error:
            rows[-1].fault(str(error))
    return weights


def _states_without_tso(
    lists: Lists,
    countries: Mapping[str, CountryRecord],
    weights: Mapping[str, Weight],
    edition: int,
) -> dict[str, int]:
    """Return the populations of the Member States that have no TSO, and note the other countries.

    A mere name is not enough here, since a row such as "Total" has no TSO either.
    """
    represented = {each.country for each in weights.values()}
    idle = [each for name, each in countries.items() if name not in represented]
    states = {
        each.country: each.population
        for each in idle
        if edition > FIRST_EDITION and each.is_member_state
        if each.member_state or is_country(standard_country(each.country.upper()))
    }
    if others := [each.country for each in idle if each.country not in states]:
        lists.notes.append(f"Countries with no TSO do not count: {', '.join(others)}.")
    return states


def _electorate(row: Row[MotionRecord], weights: dict[str, Weight]) -> dict[str, Weight]:
    name, region = quoted(row.record.motion), row.record.region
    if not weights:
        row.fault(f"Nobody is entitled to vote on {name}. Add the TSOs to members.csv.")
    if row.record.procedure != Procedure.REGIONAL:
        if region:
            row.fault(f"{name} has a region, but is not regional. Correct one of the two.")
        return weights
    if not region:
        row.fault(f"{name} is regional, but has no region. List its TSOs, separated by spaces.")
    for tso in region:
        if tso not in weights:
            row.fault(f"The region names {quoted(tso)}, which is not a member. Add or remove it.")
    return {tso: weight for tso, weight in weights.items() if tso in region}


def _ballots(lists: Lists, electorates: Mapping[str, dict[str, Weight]]) -> dict[str, Ballots]:
    cast: dict[str, Ballots] = {name: {} for name in electorates}
    for row in lists[BALLOTS]:
        motion, tso = row.record.motion, row.record.tso
        if motion not in cast:
            row.fault(f"The motion {quoted(motion)} is unknown. Add it to motions.csv.")
        elif tso not in electorates[motion]:
            row.fault(
                f"{quoted(tso)} is not entitled to vote on {quoted(motion)}: it is not a member, "
                "or not in the region. Remove its ballot."
            )
        elif (first := cast[motion].setdefault(tso, row)) is not row:
            row.fault(
                f"This is a second ballot of {quoted(tso)} on {quoted(motion)}, after row "
                f"{first.number}. A TSO cannot vote twice: keep one."
            )
    for motion, ballots in cast.items():
        for row in ballots.values():
            if fault := _proxy_fault(row.record, electorates[motion], ballots):
                row.fault(
                    f"The proxy {quoted(row.record.cast_by)} of {quoted(row.record.tso)} on "
                    f"{quoted(motion)} {fault}"
                )
    return cast


def _proxy_fault(ballot: BallotRecord, electorate: dict[str, Weight], cast: Ballots) -> str:
    """A proxy is another entitled TSO that takes part itself (Art 14(6))."""
    if not (proxy := ballot.cast_by):
        return ""
    if proxy == ballot.tso:
        return "is that TSO itself. Leave cast_by empty for a TSO's own ballot."
    if proxy not in electorate:
        return "is not entitled to vote on it. Name a TSO that is."
    if proxy not in cast or cast[proxy].record.cast_by:
        return "is absent itself: it casts no ballot of its own. Name a TSO that takes part."
    return ""
