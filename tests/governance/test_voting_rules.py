from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from governance.rules import reasons
from governance.rules.voting import Procedure, Tally, Vote, Weight, is_member_state, percent
from tests.governance import model
from tests.support.cli import rows
from tests.support.world import SHARED, needs_shared

MAJORITY, SHORT = ("adopted", "qualified_majority"), ("rejected", "qualified_majority")


@st.composite
def tallies(draw, most_countries=9):
    weights = []
    for country in range(draw(st.integers(1, most_countries))):
        population, is_in_union = draw(st.integers(1, 12)), draw(st.integers(0, 3)) > 0
        parts = draw(st.lists(st.integers(1, 3), min_size=1, max_size=2))
        weights += [
            Weight(
                f"{country}.{n}", str(country), Fraction(part, sum(parts)), population, is_in_union
            )
            for n, part in enumerate(parts)
        ]
    procedure = draw(st.sampled_from(Procedure))
    if procedure == Procedure.REGIONAL and len(weights) > 1:
        weights = weights[draw(st.integers(0, 1)) :]  # perhaps only part of a country
    votes = {each.tso: draw(st.sampled_from([Vote.FOR, *Vote, None])) for each in weights}
    cast = {tso: vote for tso, vote in votes.items() if vote}
    return Tally(procedure, weights, cast, applies_clause=draw(st.booleans()))


def count(procedure, populations, ayes, others=Vote.AGAINST):
    weights = [Weight(name, name, Fraction(1), n) for name, n in populations.items()]
    votes = {name: Vote.FOR if name in ayes else others for name in populations}
    return Tally(Procedure(procedure), weights, {tso: v for tso, v in votes.items() if v})


def equals(number):
    return {f"C{n}": 100 for n in range(number)}


@given(tallies())
def test_a_tally_agrees_with_a_plain_second_model(tally):
    tsos = {each.tso: (each.country, each.share, each.population) for each in tally.electorate}
    first = replace(tally, edition=1)
    expected = model.first_tally(tally.procedure, tsos, tally.votes)
    assert (*first.result, first.countries, first.population) == expected
    third = {each.country for each in tally.electorate if not each.is_member_state}
    expected = model.tally(tally.procedure, tsos, tally.votes, third, tally.applies_clause)
    assert (*tally.result, tally.countries, tally.population) == expected
    assert ("would pass" in reasons.sentence(tally, is_final=False)) == (expected[0] == "adopted")


@given(tallies())
def test_changing_a_ballot_to_for_never_defeats_a_motion(tally):
    for each in tally.electorate:
        assert tally.supposing({each.tso: Vote.FOR}).passes >= tally.passes


@given(tallies(most_countries=6).filter(lambda tally: len(tally.pending) <= 3))
def test_the_outcome_can_change_exactly_if_some_ballots_of_the_rest_change_it(tally):
    pending = [each.tso for each in tally.pending]
    outcomes = {
        tally.supposing({t: v for t, v in zip(pending, votes, strict=True) if v}).passes
        for votes in product([*Vote, None], repeat=len(pending))
    }
    assert tally.can_turn == (len(outcomes) == 2)


def _council():
    table = rows(SHARED / "reference" / "population.csv")
    return {row["country"]: int(row["population"]) for row in table}


POPULATIONS = [
    pytest.param(lambda: {f"C{n}": 50_000_000 // n for n in range(1, 28)}, id="ours"),
    pytest.param(_council, id="the Council's", marks=needs_shared),
]


@pytest.mark.parametrize("source", POPULATIONS)
@pytest.mark.parametrize("procedure", Procedure)
def test_65_percent_of_the_population_is_enough_and_one_inhabitant_less_is_not(procedure, source):
    """The 22 smallest are in favour, and so much of the largest's vote as makes exactly 65%."""
    populations = source()
    order, total = sorted(populations, key=populations.get), sum(populations.values())
    ayes = order[:22]
    while 100 * (sum(map(populations.get, ayes)) + populations[order[-1]]) < 65 * total:
        ayes.append(order[len(ayes)])
    while len(ayes) > 22:  # so that more than four countries are still not in favour
        ayes.pop(0)
    largest, lacking = order[-1], Fraction(65, 100) * total - sum(map(populations.get, ayes))

    def result(inhabitants):
        share, whole = inhabitants / populations[largest], populations[largest]
        assert 0 < share < 1
        rest = count(procedure, {n: p for n, p in populations.items() if n != largest}, ayes)
        halves = [Weight("yes", largest, share, whole), Weight("no", largest, 1 - share, whole)]
        votes = {**rest.votes, "yes": Vote.FOR, "no": Vote.AGAINST}
        tally = Tally(procedure, [*rest.electorate, *halves], votes)
        return (*tally.result, str(percent(tally.population)))

    assert result(lacking) == (*MAJORITY, "65.00")
    assert result(lacking - 1) == (*SHORT, "64.99")


@pytest.mark.parametrize("source", POPULATIONS)
@pytest.mark.parametrize(
    ("procedure", "countries", "needed"),
    [("committee", 20, 11), ("all_tsos", 20, 11), ("regional", 25, 18)],
)
def test_the_share_of_countries_is_enough_and_one_inhabitants_part_less_is_not(
    procedure, countries, needed, source
):
    populations = dict(sorted(source().items(), key=lambda each: -each[1])[:countries])
    exact = count(procedure, populations, list(populations)[:needed])
    assert (exact.result, exact.countries) == (MAJORITY, exact.countries_needed)
    first, *rest = exact.electorate
    one = Fraction(1, first.population)
    split = [
        Weight(tso, first.country, s, first.population)
        for tso, s in [(first.tso, 1 - one), ("one", one)]
    ]
    assert (
        Tally(exact.procedure, [*split, *rest], {**exact.votes, "one": Vote.AGAINST}).result
        == SHORT
    )


@pytest.mark.parametrize(
    ("entitled", "present", "outcome"),
    [
        (8, 4, "no_quorum"),
        (8, 5, "adopted"),
        (9, 4, "no_quorum"),
        (9, 5, "adopted"),
        (1, 0, "no_quorum"),
    ],
)
def test_the_quorum_is_more_than_half_of_the_tsos(entitled, present, outcome):
    assert count("committee", equals(entitled), equals(present), None).result[0] == outcome


def test_five_countries_need_consensus_and_six_do_not():
    assert count("regional", equals(5), equals(4)).result == ("rejected", "consensus")
    assert count("regional", equals(6), equals(5)).result == MAJORITY
    assert count("regional", equals(5), equals(4), Vote.ABSTAIN).result == ("adopted", "consensus")
    assert "too many are not in favour" in reasons.reason(
        count("regional", equals(5), equals(3), Vote.ABSTAIN)
    )
    assert "nobody voted for it" in reasons.reason(count("regional", equals(5), (), Vote.ABSTAIN))


# Four small countries of seven hold 57% of the countries, and 12% of the population.
UNEQUAL = equals(4) | dict.fromkeys("XYZ", 1000)
UNBLOCKED = ("adopted", "no_blocking_minority")


@pytest.mark.parametrize("procedure", Procedure)
def test_one_vote_among_abstentions_was_a_consensus_only_in_the_first_edition(procedure):
    tally = count(procedure, equals(9), equals(1), Vote.ABSTAIN)
    assert tally.result == SHORT
    assert replace(tally, edition=1).result == ("adopted", "consensus")


def test_it_takes_four_countries_to_block_all_tsos_if_55_percent_are_in_favour():
    assert count("all_tsos", UNEQUAL, equals(4), None).result == UNBLOCKED
    assert count("all_tsos", UNEQUAL | equals(5) | {"W": 1}, equals(5), None).result == SHORT
    half = count("all_tsos", equals(6), equals(3))
    assert (half.result, replace(half, edition=1).result) == (SHORT, UNBLOCKED)


def test_a_third_country_counts_in_the_committee_and_not_among_all_tsos():
    union = count("all_tsos", equals(3), equals(3))
    electorate = [*union.electorate, Weight("SWISSGRID", "CH", Fraction(1), 900, False)]
    tally = Tally(union.procedure, electorate, {**union.votes, "SWISSGRID": Vote.AGAINST})
    assert (tally.result, tally.population) == (("adopted", "consensus"), 1)
    assert "not counted: SWISSGRID" in reasons.remark(tally)
    assert replace(tally, procedure=Procedure.COMMITTEE).result == SHORT
    assert not reasons.remark(replace(tally, edition=1))


def test_a_member_state_with_no_tso_is_not_in_favour():
    tally = replace(count("all_tsos", equals(3), equals(3)), states_without_tso={"MT": 20})
    assert (tally.result[0], tally.countries, tally.population) == ("adopted", 0.75, 0.9375)
    assert replace(tally, edition=1).countries == 1


def test_a_code_says_whether_a_country_is_a_member_state_unless_that_is_stated():
    names = ("DE", "el", "CH", "UK", "XK", "A", "AA", "Switzerland")
    assert [name for name in names if not is_member_state(name)] == ["CH", "UK", "XK"]
    assert (is_member_state("CH", True), is_member_state("DE", False)) == (True, False)


def test_a_committees_tally_says_when_the_other_reading_would_change_it():
    without = count("committee", UNEQUAL, equals(4))
    under = replace(without, applies_clause=True)
    assert (without.result, under.result) == (SHORT, UNBLOCKED)
    assert "it would be adopted" in reasons.clause_remark(without)
    assert "it would be rejected" in reasons.clause_remark(under)
    assert not reasons.clause_remark(count("committee", equals(6), equals(3)))
    assert not reasons.clause_remark(
        replace(count("committee", equals(6), equals(5)), applies_clause=True)
    )
