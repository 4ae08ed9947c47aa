"""A vote as bars and tables."""

import math
from collections.abc import Container
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from governance.models import Meeting, Motion, MotionState
from governance.queries.meetings import ABSENT, REPRESENTED, Participation, participation_in
from governance.queries.standing import Standing
from governance.rules import voting
from governance.rules.effects import Accession, CostProposal, ParameterChange, is_retroactive
from governance.rules.reasons import mixed
from governance.rules.voting import Tally, Vote, percent
from market.parameters import DEFINITIONS
from market.schemes import FIRST_EDITION
from market.time import Month
from web.tables import Badge, Column, Money, Table
from web.templatetags.figures import day, moment, number

_TONES = {Vote.FOR: "good", Vote.AGAINST: "bad", Vote.ABSTAIN: "warn"}


@dataclass(frozen=True)
class Gauge:
    title: str
    figure: str
    detail: str
    part: Fraction
    needed: Fraction | None

    @property
    def width_pct(self) -> Decimal:
        return percent(self.part)

    @property
    def mark_pct(self) -> Decimal | None:
        return None if self.needed is None else percent(self.needed)

    @property
    def is_reached(self) -> bool:
        return self.needed is None or self.part >= self.needed


def _people(inhabitants: Fraction) -> str:
    return number(math.floor(inhabitants))


def gauges(tally: Tally) -> list[Gauge]:
    present, entitled, in_favour = len(tally.present), len(tally.electorate), tally.voting(Vote.FOR)
    whose = "in all" if tally.procedure == voting.Procedure.ALL_TSOS else "present"
    whose = "in the Union" if tally.counts_the_union else whose

    def majority(title: str, part: Fraction, needed: Fraction, figures: str) -> Gauge:
        rule = f"{needed * 100}% needed"
        if tally.is_small_region and tally.edition == FIRST_EDITION:
            return Gauge(
                title, f"{percent(part)}%", f"{figures} {whose}; consensus decides", part, None
            )
        rule += ", and none against" if tally.is_small_region else ""
        return Gauge(title, f"{percent(part)}%", f"{figures} {whose}; {rule}", part, needed)

    groups = (in_favour, tally.counted)
    countries = " of ".join(mixed(voting.countries_of(each)) for each in groups)
    people = " of ".join(_people(voting.inhabitants_of(each)) for each in groups)
    return [
        Gauge(
            "Quorum" if tally.quorum else "Taking part",
            f"{present} of {entitled} TSOs",
            f"{tally.quorum} needed" if tally.quorum else "no quorum is needed",
            Fraction(present, entitled),
            Fraction(tally.quorum, entitled) if tally.quorum else None,
        ),
        majority("Countries in favour", tally.countries, tally.countries_needed, countries),
        majority("Population in favour", tally.population, voting.POPULATION_NEEDED, people),
    ]


def _vote_badge(vote: str) -> Badge:
    return Badge(vote.capitalize(), _TONES[Vote(vote)])


def ballots_table(standing: Standing) -> Table:
    is_open = standing.motion.state == MotionState.OPEN
    rows = []
    for tso, voter in standing.voters.items():
        ballot, proxy = standing.ballots.get(tso), standing.proxies.get(tso)
        absence = (
            f"proxy given to {proxy.holder}" if proxy and is_open else "" if is_open else "absent"
        )
        presence = standing.presence.get(tso, absence)
        if not standing.tally.counts(voter.weight):
            presence = "; ".join(filter(None, [presence, "third country, not counted"]))
        is_recorded = ballot and ballot.is_recorded
        rows.append(
            [
                tso,
                _vote_badge(ballot.vote) if ballot else Badge("Yet to vote" if is_open else "None"),
                voter.country,
                voter.share,
                math.floor(voter.weight.inhabitants),
                f"{presence}; recorded by the secretariat" if is_recorded else presence,
            ]
        )
    columns = [
        *map(Column, ("TSO", "Ballot", "Country")),
        Column("Share", numeric=True),
        Column("Population", numeric=True),
        Column("Takes part"),
    ]
    return Table("ballots", columns, rows, "Ballots and weights")


def history_table(standing: Standing) -> Table:
    counting = {each.pk for each in standing.ballots.values()}
    rows = [
        [e.at, e.voter.tso.code, _vote_badge(e.vote), e.manner, e.user.username, e.pk in counting]
        for e in standing.history
    ]
    columns = list(map(Column, ("Time", "TSO", "Ballot", "How", "Entered by", "Counts")))
    return Table("history", columns, rows, "Every ballot, in order", "No ballot was cast.")


def sources_table(standing: Standing) -> Table:
    rows = {
        each.country: [each.country, each.population, each.population_source, each.share_source]
        for each in standing.voters.values()
    }
    for country, population in standing.motion.states_without_tso.items():
        rows[country] = [country, population, "", "No TSO holds its vote"]
    columns = [
        Column("Country"),
        Column("Population", numeric=True),
        *map(Column, ("Source of the population", "Source of the shares")),
    ]
    title = f"Weights as frozen on {moment(standing.motion.opened_at)}"
    return Table("weights", columns, list(rows.values()), title)


def attendance_table(meeting: Meeting, shown: Container[Motion] | None = None) -> Table:
    """Build the list of attendance. With `shown`, it names only those motions."""

    def state(each: Participation) -> Badge:
        if each.state == ABSENT:
            return Badge("Absent" if meeting.closed_at else "Not present")
        tone = "info" if each.state == REPRESENTED else "good"
        return Badge(f"{each.state.capitalize()} {each.detail}".strip(), tone)

    rows = [
        [
            each.tso.code,
            each.tso.name,
            state(each),
            each.proxy_holder,
            ", ".join(str(m) for m in each.counted_in if shown is None or m in shown),
        ]
        for each in participation_in(meeting)
    ]
    columns = list(map(Column, ("TSO", "Name", "Attendance", "Proxy to", "Took part in")))
    return Table("attendance", columns, rows, "Attendance", "The platform has no members yet.")


def effect_facts(motion: Motion) -> list[tuple[str, str]]:
    match motion.effect:
        case ParameterChange() as change:
            values = change.values.items()
            listed = [(name, f"{value} ({DEFINITIONS[name].title})") for name, value in values]
            return [*listed, ("From", day(change.valid_from))]
        case CostProposal() as cost:
            scope = "regional" if motion.region else "common"
            pays = is_retroactive(cost.kind, cost.purpose, is_common=not motion.region)
            early = "; before the framework's approval (Art 5(2))" if cost.is_historical else ""
            return [
                ("Cost", f"{number(cost.amount_eur)} EUR before VAT"),
                ("Kind", ", ".join(filter(None, [scope, cost.kind, cost.purpose]))),
                ("Incurred on", f"{day(cost.incurred_on)}{early}"),
                ("Late joiners", "pay their share (Art 15(14))" if pays else "pay no share"),
            ]
        case Accession() as accession:
            return [
                ("Accession of", f"{accession.tso}, billed as {accession.party}"),
                ("Joins on", day(accession.joins_on)),
                ("Participates from", day(accession.participates_on)),
                ("Has appointed", accession.appointed_tso or "nobody"),
            ]
    return []


def impact_table(motion: Motion, own: set[str]) -> Table:
    """The difference in each month, and the totals that it is the difference of."""
    months = [each for each in reversed(motion.impact_json) if each["parties"]]
    figures: dict[str, dict[str, tuple[Decimal, Decimal]]] = {}
    for each in months:
        for row in each["parties"]:
            pair = Decimal(row["before_eur"]), Decimal(row["after_eur"])
            figures.setdefault(row["party"], {})[each["month"]] = pair
    rows, nothing = [], (Decimal("0.00"), Decimal("0.00"))
    for party in sorted(figures, key=lambda party: (party not in own, party)):
        pairs = [figures[party].get(each["month"], nothing) for each in months]
        before, after = (sum(side, Decimal(0)) for side in zip(*pairs, strict=True))
        amounts = [before, after, *(new - old for old, new in pairs), after - before]
        rows.append([party, *(Money(amount, party in own) for amount in amounts)])
    changes = [f"Change in {Month.parse(each['month']).name}" for each in months]
    titles = ("Published", "Would have been", *changes, "Change in all")
    columns = [Column("Party"), *(Column(title, "EUR") for title in titles)]
    empty = "There is no published month that it could be tried on."
    return Table("impact", columns, rows, "What it would have done in past months", empty)
