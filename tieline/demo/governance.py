"""A year of the platform: decisions, shared costs, a late joiner, open votes and meetings."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal

from formats.reading import Source
from governance.models import Meeting, Motion, Scope
from governance.operations import costs, drafting, meetings, voting
from governance.operations.agenda import add_action, add_item
from governance.operations.drafting import Wording
from governance.rules.effects import Accession, CostProposal, ParameterChange, Purpose
from governance.rules.sharing import CostKind
from governance.rules.statement_files import SCHEME
from governance.rules.voting import Procedure, Vote
from grid.acts import Act
from grid.models import Role, Tso, User
from market.time import Month, market_date, midnight
from settlement.operations import publishing, runs
from tieline.demo import platform

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_PRESENT = ("RTE", "PSE", "AMPRION", "TENNET_DE", "APG", "CEPS")
_ALL_FOR = dict.fromkeys(_PRESENT, Vote.FOR)
_OPINION = "The expert group has examined it, and recommends it."


class Year:
    def __init__(self, now: datetime) -> None:
        self.now, self.today = now, market_date(now)
        self.month = Month.of(self.today)
        self._operator = User.objects.get(username="operator")

    def act(self, at: datetime) -> Act:
        return Act(self._operator, at)

    def day(self, months_ago: int) -> date:
        return (self.month + -months_ago).first_day

    def cost(
        self, title: str, eur: str, months_ago: int, purpose: str = "", region: str = ""
    ) -> Wording:
        kind = CostKind.ESTABLISHING if purpose else CostKind.OPERATING
        return Wording(
            title,
            f"The costs of “{title}” are shared under Article 15 of the framework.",
            Procedure.REGIONAL if region else Procedure.COMMITTEE,
            region.split(),
            expert_opinion=_OPINION,
            effect=CostProposal(kind, Decimal(eur), self.day(months_ago), purpose),
        )

    def vote(self, motion: Motion, votes: Mapping[str, Vote], at: datetime) -> None:
        people = User.objects.filter(role=Role.DELEGATE, tso__code__in=list(votes))
        entitled = people.filter(tso__in=motion.voters.values("tso")).select_related("tso")
        for n, person in enumerate(entitled):
            voting.cast(motion, vote=votes[str(person.tso)], act=Act(person, at + n * _HOUR / 60))

    def minute_action(self, meeting: Meeting, owner: Tso, at: datetime) -> None:
        """Give a recent meeting an action that is still to do."""
        if _DAY < self.now - at < 100 * _DAY:
            text, due_on = "Send the expert group a note on late meter values", self.day(-2)
            add_action(meeting, text=text, owner=owner, due_on=due_on, act=self.act(at))

    def meet(self, months_ago: int, agenda: list[tuple[Wording, Mapping[str, Vote]]]) -> Motion:
        """Returns the last motion. CREOS is represented by the TSO that it appointed."""
        start = midnight(self.day(months_ago) + 14 * _DAY) + 10 * _HOUR
        before, tsos = self.act(start - 10 * _DAY), Tso.objects.in_bulk(field_name="code")
        title = f"Steering committee of {Month.of(market_date(start)).name}"
        meeting = meetings.convene(
            kind=Meeting.Kind.MEETING, title=title, starts_at=start, place="Brussels", act=before
        )
        meetings.give_proxy(meeting, giver=tsos["CREOS"], holder=tsos["AMPRION"], act=before)
        meetings.record_attendance(meeting, dict.fromkeys(_PRESENT, True), act=self.act(start))
        for wording, votes in agenda:
            motion = drafting.draft(wording, meeting=meeting, act=before)
            drafting.open_vote(motion, act=before)
            self.vote(motion, votes, start + _HOUR)
            if not wording.region:
                voting.cast(motion, vote=Vote.FOR, tso="CREOS", act=self.act(start + 2 * _HOUR))
            voting.close(motion, act=self.act(start + 3 * _HOUR))
        self.minute_action(meeting, tsos["APG"], start + 3 * _HOUR)
        notes = "The committee heard the expert group, and went through the accession roadmap."
        meetings.close_meeting(meeting, notes=notes, act=self.act(start + _DAY))
        return motion


def add(now: datetime) -> None:
    year = Year(now)
    platform.add(year.today, year.act(now - 400 * _DAY))
    approved = _decide(year)
    platform.seat(platform.JOINER, year.day(1), year.act(now))
    platform.keep_calendar(year.today, year.act(now))
    _share_costs(year)
    _open_votes(year, approved.second_stage)
    _steepen_slope(year)
    _convene_next(year)


def _decide(year: Year) -> Motion:
    build, study, against = Purpose.IMPLEMENTATION, Purpose.STUDY, Vote.AGAINST
    divided = _ALL_FOR | {"PSE": against, "CEPS": Vote.ABSTAIN}
    year.meet(11, [
        (year.cost("A new function for the optimiser", "880000.00", 11, build), divided),
        (year.cost("Hosting, first half-year", "240000.00", 11), _ALL_FOR),
        (year.cost("A study of shorter periods", "95000.00", 8, study), divided | {"RTE": against}),
        (year.cost("A regional study of limits", "42000.00", 7, study, "APG CEPS PSE"), _ALL_FOR),
    ])  # fmt: skip
    accession = Wording(
        "Fingrid joins the platform",
        "Fingrid becomes a member, and pays its share of implementing the platform.",
        effect=Accession(platform.JOINER, "FI", year.day(1)),
    )
    price_limit = Wording(
        "A higher price limit for aFRR",
        "The limit on the price of an aFRR bid rises from 15,000 to 20,000 EUR/MWh.",
        is_methodology=True,
        expert_opinion=_OPINION,
        effect=ParameterChange({"afrr_price_limit_eur_per_mwh": "20000"}, year.day(-6)),
    )
    return year.meet(2, [
        (year.cost("Hosting, second half-year", "252000.00", 5), _ALL_FOR),
        (year.cost("The project office", "64000.00", 0, Purpose.SUPPORT), _ALL_FOR),
        (accession, _ALL_FOR),
        (price_limit, _ALL_FOR | {"APG": against}),
    ])  # fmt: skip


def _share_costs(year: Year) -> None:
    """One statement invoiced; and one with the late joiner's share, left as a draft."""
    act = year.act(year.now)
    budgets_eur = {
        (Scope.COMMON, CostKind.ESTABLISHING): 1_000_000,
        (Scope.COMMON, CostKind.OPERATING): 500_000,
        (Scope.REGIONAL, CostKind.ESTABLISHING): 50_000,
        (Scope.NATIONAL, CostKind.ESTABLISHING): 150_000,
    }
    for number in sorted({year.day(11).year, year.today.year}):
        for (scope, kind), eur in budgets_eur.items():
            costs.set_budget(year=number, scope=scope, kind=kind, amount_eur=Decimal(eur), act=act)
    costs.add_national_cost(
        tso=Tso.objects.get(code="PSE"),
        title="Adapting the load-frequency controller",
        kind=CostKind.ESTABLISHING,
        amount_eur=Decimal("130000.00"),
        incurred_on=year.day(4),
        act=act,
    )
    run = runs.finish(runs.start_run(SCHEME, year.month + -2, act=act), act=act)
    publishing.publish(run, act=act)
    runs.finish(runs.start_run(SCHEME, year.month, act=act), act=act)


def _open_votes(year: Year, second_stage: Motion) -> None:
    act, closes_at = year.act(year.now - 3 * _DAY), midnight(year.today + 12 * _DAY) + 17 * _HOUR
    drafting.revise(second_stage, None, closes_at=closes_at, act=act)
    drafting.open_vote(second_stage, act=act)
    votes = dict.fromkeys(("AMPRION", "TENNET_DE", "CEPS", "TERNA", "REE", "MAVIR"), Vote.FOR)
    year.vote(second_stage, votes | {"APG": Vote.AGAINST}, year.now - 2 * _DAY)
    wording = year.cost("A second data centre", "410000.00", 0, Purpose.IMPLEMENTATION)
    offer = Source(
        "offer.txt", b"An offer for a second data centre, made up for the demonstration.\n"
    )
    motion = drafting.draft(wording, closes_at=closes_at - 5 * _DAY, papers=[offer], act=act)
    drafting.open_vote(motion, act=act)
    votes = dict.fromkeys(("AMPRION", "TENNET_DE", "50HERTZ", "ELIA"), Vote.FOR)
    year.vote(motion, votes | {"CEPS": Vote.AGAINST, "APG": Vote.ABSTAIN}, year.now - _DAY)


def _steepen_slope(year: Year) -> None:
    """The TSOs of Continental Europe have adopted a change, which waits for the regulators."""
    wording = Wording(
        "A steeper frequency component",
        "The slope of the frequency component rises from 2 to 2.5 EUR/MWh per mHz.",
        Procedure.REGIONAL,
        expert_opinion=_OPINION,
        effect=ParameterChange({"slope_eur_per_mwh_per_mhz": "2.5"}, year.day(-2)),
    )
    act, closes_at = year.act(year.now - 9 * _DAY), year.now - 4 * _DAY
    motion = drafting.draft(wording, closes_at=closes_at, act=act)
    drafting.open_vote(motion, act=act)
    taking_part = motion.region[: len(motion.region) // 2 + 2]
    votes = dict.fromkeys([*taking_part, "RTE"], Vote.FOR) | {"APG": Vote.AGAINST}
    year.vote(motion, votes, closes_at - _DAY)
    voting.close(motion, act=year.act(closes_at))


def _convene_next(year: Year) -> None:
    start, act = midnight(year.day(-1) + 14 * _DAY) + 10 * _HOUR, year.act(year.now)
    meeting = meetings.convene(
        kind=Meeting.Kind.MEETING,
        title=f"Steering committee of {(year.month + 1).name}",
        starts_at=start,
        place="Vienna",
        items=["Late data, cases, reviews and arrears"],
        act=act,
    )
    paper = Source("roadmap.txt", b"A note on the roadmap, made up for the demonstration.\n")
    add_item(meeting, title="The accession roadmap", papers=[paper], act=act)
