"""The rules once more, plainly and sharing no code with the product."""

from fractions import Fraction as F
from math import floor


def tally(procedure, tsos, votes, third_countries=(), clause=False):
    """The second edition. `tsos`: the entitled, as {code: (country, share, population)}."""
    if procedure == "all_tsos":
        tsos = {tso: each for tso, each in tsos.items() if each[0] not in third_countries}
        votes = {tso: vote for tso, vote in votes.items() if tso in tsos}
    outcome, _, countries, people = first_tally(procedure, tsos, votes)
    enough = 100 * countries >= (72 if procedure == "regional" else 55) and 100 * people >= 65
    base = tsos if procedure == "all_tsos" else votes
    few_others = sum(tsos[tso][1] for tso in base if votes.get(tso) != "for") < 4
    has_clause = procedure == "all_tsos" or (clause and procedure == "committee")
    if outcome == "no_quorum":
        result = "no_quorum", "quorum"
    elif enough and "against" not in votes.values() and len(votes) == len(base):
        result = "adopted", "consensus"
    elif procedure == "regional" and len({each[0] for each in tsos.values()}) < 6:
        result = "rejected", "consensus"
    elif enough:
        result = "adopted", "qualified_majority"
    elif has_clause and 100 * countries >= 55 and few_others:
        result = "adopted", "no_blocking_minority"
    else:
        result = "rejected", "qualified_majority"
    return (*result, countries, people)


def first_tally(procedure, tsos, votes):
    """The first edition."""
    base = list(tsos) if procedure == "all_tsos" else list(votes)
    ayes = [tso for tso in votes if votes[tso] == "for"]

    def part(weigh):
        whole = sum(weigh(*tsos[tso]) for tso in base)
        return F(sum(weigh(*tsos[tso]) for tso in ayes)) / whole if whole else F(0)

    countries, people = part(lambda _, share, __: share), part(lambda _, share, n: share * n)
    everyone = procedure != "all_tsos" or len(votes) == len(tsos)
    if procedure != "all_tsos" and 2 * len(votes) <= len(tsos):
        result = "no_quorum", "quorum"
    elif ayes and "against" not in votes.values() and everyone:
        result = "adopted", "consensus"
    elif procedure == "regional" and len({each[0] for each in tsos.values()}) < 6:
        result = "rejected", "consensus"
    elif 100 * countries >= (72 if procedure == "regional" else 55) and 100 * people >= 65:
        result = "adopted", "qualified_majority"
    elif procedure == "all_tsos" and sum(tsos[tso][1] for tso in tsos if tso not in ayes) < 4:
        result = "adopted", "no_blocking_minority"
    else:
        result = "rejected", "qualified_majority"
    return (*result, countries, people)


def exact_shares(cents, kind, region, members):
    payers = [m for m in members if not region or m.tso in region]
    payers = [m for m in payers if kind == "establishing" or m.participating]

    def use(payer):
        others = [m for m in members if m.appointed_tso == payer.tso and kind == "operating"]
        return sum(F(m.consumption_mwh) for m in [payer, *others])

    shares = {}
    for m in payers:
        home = sum(F(other.consumption_mwh) for other in payers if other.country == m.country)
        share = F(1, 8) / len({other.country for other in payers}) * F(m.consumption_mwh) / home
        share += F(5, 8) * use(m) / sum(map(use, payers))
        if not m.appointed_tso:
            share += F(2, 8) / len([other for other in payers if not other.appointed_tso])
        shares[m.tso] = cents * share
    return shares


def rounded(exact):
    cents = {tso: floor(share) for tso, share in exact.items()}
    order = sorted(exact, key=lambda tso: (cents[tso] - exact[tso], tso))
    for tso in order[: int(sum(exact.values())) - sum(cents.values())]:
        cents[tso] += 1
    return cents
