from datetime import date
from fractions import Fraction

import pytest

from governance.declaration import DECLARATION
from governance.models import Motion
from governance.operations import drafting, effects, members, voting
from governance.queries.standing import Standing
from governance.rules.effects import ParameterChange
from grid import attention, queries
from grid.authorities import region_of
from grid.models import AuditEntry, DirectChange, Parameter, User
from grid.operations import registry
from market.definitions import Authority
from market.errors import RefusedError
from market.parameters import DEFINITIONS
from market.time import midnight
from tests.governance import helpers
from tests.governance.helpers import CLOSE, DAY, SINCE, Committee
from tests.support import world

LOWER, LIMIT = "lower_threshold_mhz", "afrr_price_limit_eur_per_mwh"
CLAUSE, MAY = "blocking_minority_clause", date(2025, 5, 1)
CONTINENT = ["AMPRION", "ELIA", "RTE", "SWISSGRID", "TRANSNETBW"]


def change(*names, value="30", since=MAY):
    return ParameterChange(dict.fromkeys(names, value), since)


@pytest.fixture
def continent(imported, clock):
    """The platform, and the three other TSOs of the test world, each with a delegate."""
    committee = Committee()
    dated = {"source": "Test", "valid_from": SINCE, "act": committee.act()}
    for country, codes in (("CH", ["SWISSGRID"]), ("DE", ["AMPRION", "TRANSNETBW"])):
        members.set_population(country=country, inhabitants=9_000_000, **dated)
        shares = dict.fromkeys(codes, Fraction(1, len(codes)))
        members.set_vote_split(country=country, shares=shares, **dated)
        for code in codes:
            User.objects.create(username=code, role="delegate", tso=helpers.tso(code))
    return committee


def test_each_parameter_has_the_body_that_the_texts_give_it():
    def names(authority):
        return {name for name, each in DEFINITIONS.items() if each.changed_by == authority}

    assert names(Authority.CONTINENTAL_TSOS) == {
        LOWER, "upper_threshold_mhz", "slope_eur_per_mwh_per_mhz", "price_source", "review_months"
    }  # fmt: skip
    assert names(Authority.ALL_TSOS) == {LIMIT, "afrr_ramp_seconds"}
    assert "capacity_gate_closure_hour" in names(Authority.BALTIC_TSOS)
    assert CLAUSE in names(Authority.COMMITTEE)
    own = {"vat_percent", "payment_days", "meter_tolerance_mwh", "day_data_working_days", "set_off"}
    assert own < names(Authority.OPERATORS)


def test_a_motion_for_the_wrong_body_is_refused(continent):
    continental = "is changed by the TSOs of Continental Europe"
    for wording, said in (
        ({"effect": change(LOWER)}, continental),
        ({"effect": change(LOWER), "is_methodology": True}, continental),
        ({"effect": change(LOWER), "procedure": "all_tsos"}, continental),
        ({"effect": change(LOWER), "procedure": "regional", "region": ["RTE"]}, "AMPRION, ELIA"),
        ({"effect": change(LIMIT)}, "and then all TSOs"),
        ({"effect": change(LIMIT), "procedure": "all_tsos"}, "and then all TSOs"),
        ({"effect": change(LOWER, LIMIT), "procedure": ""}, "a motion each"),
        ({"effect": change("payment_days")}, "takes no motion"),
        ({"effect": change("capacity_substitution", value="on"), "procedure": ""}, "Baltic"),
    ):
        with pytest.raises(RefusedError, match=said):
            continent.draft(**wording)
    assert region_of(Authority.BALTIC_TSOS, CLOSE) == []


def test_a_threshold_takes_the_continents_vote_and_waits_for_the_regulators(continent, clock):
    operator, form = (
        continent.client(),
        {"title": "t", "text": "t", "closes_at": "2025-04-17T10:00"},
    )
    form |= {f"effect-{LOWER}": "30", "effect-valid_from": "2025-04-15"}
    operator.post("/governance/motions/new/?carries=parameters", form)
    motion = Motion.objects.get()
    assert (motion.procedure, motion.region) == ("regional", CONTINENT)
    drafting.open_vote(motion, act=continent.act())
    with pytest.raises(RefusedError, match="does not wait"):
        effects.record_regulators_answer(
            motion, reference="A", decided_on=SINCE, act=continent.act()
        )
    continent.carry(motion)
    act = continent.act(at=CLOSE + 9 * DAY)
    with pytest.raises(RefusedError, match="waits for the regulators"):
        effects.enact(motion, act=act)
    assert not Parameter.objects.exists()
    assert (
        "waits for the regulators"
        in continent.client("SWISSGRID").get(motion.get_absolute_url()).text
    )
    titles = [each.title for each in attention.items_for(act.user, act.at)]
    assert [each for each in titles if str(motion) in each] == [
        f"Record the regulators' answer to {motion.name}"
    ]

    for day in (date(2025, 4, 16), MAY):
        with pytest.raises(RefusedError, match="from 17 Apr 2025, when it was adopted, to today"):
            effects.record_regulators_answer(motion, reference="A-7", decided_on=day, act=act)
    effects.record_regulators_answer(motion, reference="A-7", decided_on=date(2025, 4, 22), act=act)
    row = Parameter.objects.get()
    assert (row.value, row.valid_from) == ("30", midnight(date(2025, 4, 22)))
    assert (
        f"Motion {motion}; approved on 22 Apr 2025, A-7"
        in operator.get("/registry/parameters/").text
    )
    assert not DirectChange.objects.exists()


def test_what_the_regulators_refuse_changes_nothing(continent):
    motion = continent.adopt(effect=change(LOWER), procedure="regional")
    answer = {"reference": "R-1", "decided_on": CLOSE.date(), "is_approved": False}
    effects.record_regulators_answer(motion, **answer, act=continent.act(at=CLOSE))
    assert motion.enactment.note == "It changes nothing: the regulators have refused it."
    assert not Parameter.objects.exists()


def test_a_committees_vote_that_was_open_at_the_upgrade_moves_no_threshold(committee, monkeypatch):
    with monkeypatch.context() as first_release:
        first_release.setattr(effects, "_check_body", lambda *_: None)
        motion = committee.open(effect=change(LOWER))
    assert "It changes nothing: lower_threshold_mhz is" in committee.carry(motion).enactment.note
    assert not Parameter.objects.exists()


def test_a_vote_keeps_the_reading_and_the_member_states_of_its_opening(committee):
    def voted_on(**wording):
        motion = committee.open(**wording)
        for code in Standing(motion).voters:
            committee.cast(motion, code, "against" if code == "RTE" else "for")
        return motion

    before, union = voted_on(), voted_on(procedure="all_tsos")
    committee.adopt(effect=change(CLAUSE, value="on", since=world.NOW.date()))
    dated = {"source": "Test", "valid_from": SINCE, "act": committee.act()}
    members.set_population(country="FR", inhabitants=60_000_000, member_state=False, **dated)
    members.set_population(country="MT", inhabitants=500_000, **dated)
    motions = (before, voted_on(), union, voted_on(procedure="all_tsos"))
    decisions = [voting.close(each, act=committee.act(at=CLOSE)) for each in motions]
    assert [(each.outcome, each.basis, str(each.population_pct)) for each in decisions] == [
        ("rejected", "qualified_majority", "45.30"),
        ("adopted", "no_blocking_minority", "45.30"),
        ("adopted", "no_blocking_minority", "47.68"),
        ("adopted", "consensus", "99.09"),
    ]
    page = committee.client("RTE").get(motions[3].get_absolute_url()).text
    assert "third country, not counted" in page
    assert "Member States with no TSO count as not in favour: MT." in page


def test_a_decision_of_the_first_edition_shows_as_it_was_counted(committee, monkeypatch):
    motion = committee.open()
    for code in helpers.MEMBERS:
        committee.cast(motion, code, "for" if code == "CREOS" else "abstain")
    with monkeypatch.context() as first_release:
        first_release.setitem(vars(DECLARATION), "editions", ("The first.",))
        voting.close(motion, act=committee.act(at=CLOSE))
    client, said = committee.client("RTE"), "passed because there is consensus, with 1 in favour"
    tally = client.get(f"/api/v1/motions/{motion.pk}/tally/").json()
    assert (tally["outcome"], tally["basis"], tally["remark"]) == ("adopted", "consensus", "")
    assert said in client.get(motion.get_absolute_url()).text
    assert said in helpers.text_of(client.get(f"{motion.get_absolute_url()}record/").content)


def test_an_operator_must_cite_the_decision_on_the_page(db, clock, signed_in):
    client, path = signed_in("operator"), "/registry/parameters/new/"
    form = {"name": LOWER, "value": "30", "valid_from": "2025-05-01T00:00"}
    cited = {"decision": "Minutes 4", "approval_reference": "A-7", "approved_on": "2025-04-01"}
    for given, said in (
        ({}, "Draft a motion under Governance"),
        ({"decision": "Minutes 4"}, "with the reference and date of the approval"),
        (cited | {"approved_on": "2025-04-20"}, "in the future"),
        (cited | {"valid_from": "2025-03-01T00:00"}, "cannot start before its approval"),
        ({"name": "payment_days"}, "Nothing is saved yet"),
    ):
        assert said in client.post(path, form | {"preview": "1"} | given).text

    # A program that posts the fields alone keeps working, but not in silence.
    page = client.post(path, form, follow=True).text
    assert "This change cites no decision" in page
    assert "No decision is cited" in page
    page = client.post(path, form | cited, follow=True).text
    assert "Minutes 4; approved on 1 Apr 2025, A-7" in page
    assert "No decision is cited" not in page


def test_an_import_or_an_ending_with_no_decision_is_applied_and_put_on_record(imported, clock, act):
    values = {LOWER: "25", "upper_threshold_mhz": "100", "payment_days": "20"}
    lines = [f"{name},2025-01-01T00:00Z,{value}" for name, value in values.items()]
    done = world.import_files({"parameters.csv": "\n".join(["name,valid_from,value", *lines])})
    (note,) = [each for each in done.notes if "cites no decision" in each]
    assert note.startswith(f"parameters.csv: {LOWER} is changed by the TSOs of Continental Europe")
    assert queries.parameters().at(LOWER, CLOSE) == "25"
    registry.end(Parameter.objects.get(name=LOWER), valid_to=CLOSE, act=act("operator"))
    assert [each.value for each in DirectChange.objects.filter(decision="")] == ["25", "20"]
    assert AuditEntry.objects.filter(action="changed parameter without a decision").count() == 2
