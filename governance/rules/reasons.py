"""A tally in words."""

from fractions import Fraction

from formats.countries import MEMBER_STATES
from governance.rules.voting import (
    POPULATION_NEEDED,
    Basis,
    Outcome,
    Procedure,
    Tally,
    Vote,
    percent,
)
from market.fixed import to_decimal, trimmed
from market.schemes import FIRST_EDITION

ARTICLES = {
    Procedure.COMMITTEE: "Art 14(8)",
    Procedure.REGIONAL: "Art 14(9)",
    Procedure.ALL_TSOS: "EBGL Art 4(3)",
}


def mixed(value: Fraction) -> str:
    """Exact, and easy to compare: `5.75`, or `5 1/3`."""
    if (value * 10_000).denominator == 1:
        return str(trimmed(to_decimal(int(value * 10_000), 4)))
    whole, rest = divmod(value, 1)
    return f"{whole} {rest}" if whole and rest else str(value)


def _majorities(tally: Tally) -> str:
    def measured(part: Fraction, needed: Fraction, of: str) -> str:
        verdict = "reaching" if part >= needed else "short of"
        return f"{percent(part)}% of the {of}, {verdict} the {needed * 100}% needed"

    whole = "Member States" if tally.counts_the_union else "countries"
    countries = measured(tally.countries, tally.countries_needed, whole)
    population = measured(tally.population, POPULATION_NEEDED, "population")
    return f"those in favour hold {countries}, and {population}"


def reason(tally: Tally) -> str:
    """Why it passes or fails, to follow the word "because"."""
    article, against = ARTICLES[tally.procedure], [e.tso for e in tally.voting(Vote.AGAINST)]
    match tally.result:
        case _, Basis.QUORUM:
            return (
                f"the quorum is {tally.quorum} of the {len(tally.electorate)} TSOs present or "
                f"represented, and the count is {len(tally.present)} (Art 14(6))"
            )
        case Outcome.ADOPTED, Basis.CONSENSUS:
            return (
                f"there is consensus, with {len(tally.voting(Vote.FOR))} in favour and "
                "none against (Art 14(7))"
            )
        case _, Basis.CONSENSUS:
            lack = f"{', '.join(against)} voted against" if against else "nobody voted for it"
            if tally.voting(Vote.FOR) and not against:
                lack = f"too many are not in favour: {_majorities(tally)}"
            return f"a region of five countries or fewer needs consensus, and {lack} (Art 14(10))"
        case _, Basis.NO_BLOCKING_MINORITY:
            enough = f"{percent(tally.countries)}% of the countries are in favour, "
            return (
                f"{enough if tally.edition > FIRST_EDITION else ''}"
                "it takes four countries to block, and those not in favour add up to "
                f"{mixed(tally.countries_not_in_favour)} ({ARTICLES[Procedure.ALL_TSOS]})"
            )
    return f"{_majorities(tally)} ({article})"


def sentence(tally: Tally, *, is_final: bool) -> str:
    if is_final:
        return f"The motion {'passed' if tally.passes else 'failed'} because {reason(tally)}."
    return f"The motion would {'pass' if tally.passes else 'fail'} because {reason(tally)}."


def clause_remark(tally: Tally) -> str:
    """Say so if the other reading of Art 14(8) would change the outcome."""
    if tally.rests_on_clause:
        return (
            "Without the blocking-minority clause of EBGL Art 4(3) it would be rejected: those in "
            f"favour hold {percent(tally.population)}% of the population, short of 65%. "
            "The platform reads Art 14(8) with that clause."
        )
    if not tally.clause_would_adopt:
        return ""
    why_not = (
        "Art 14(8) leaves that clause out, so it is not applied."
        if tally.edition == FIRST_EDITION
        else "The platform reads Art 14(8) without that clause."
    )
    return (
        "Under the blocking-minority clause of EBGL Art 4(3) it would be adopted: the countries "
        f"present and not in favour add up to {mixed(tally.countries_not_in_favour)}, under four. "
        f"{why_not}"
    )


def union_remark(tally: Tally) -> str:
    """Say where those who are counted differ from the electorate, or from the Union."""
    if not tally.counts_the_union:
        return ""
    sentences = []
    if third := [each.tso for each in tally.electorate if not tally.counts(each)]:
        sentences.append(
            f"Ballots of third countries are recorded, not counted: {', '.join(third)}."
        )
    if idle := ", ".join(sorted(tally.states_without_tso)):
        sentences.append(f"Member States with no TSO count as not in favour: {idle}.")
    if (known := len({each.country for each in tally.counted})) < len(MEMBER_STATES):
        sentences.append(
            f"Only {known} of the Union's {len(MEMBER_STATES)} Member States have a population "
            "on record, so the count leaves out the rest."
        )
    return " ".join(sentences)


def remark(tally: Tally) -> str:
    return clause_remark(tally) or union_remark(tally)


def outlook(tally: Tally) -> str:
    if not tally.pending:
        return "Everyone has voted. The outcome changes only if a TSO changes its ballot."
    if tally.can_turn:
        return "The outcome can still change: those yet to vote can turn it."
    way = "defeat" if tally.passes else "carry"
    return f"Those yet to vote cannot {way} it any more. Only a changed ballot could."
