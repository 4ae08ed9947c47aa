from datetime import date
from decimal import Decimal

import pytest

from governance.models import Cost, Enactment, Member
from governance.operations import drafting, effects, members, voting
from governance.rules.effects import Accession, ParameterChange
from grid import attention, queries
from grid.models import Parameter, Party
from market.errors import RefusedError
from settlement.queries.reviews import totals_of
from tests.governance.helpers import CLOSE, SINCE, Committee, cost, tso
from tests.support import world

RAMP, LIMIT = "ramp_minutes", "afrr_price_limit_eur_per_mwh"
APRIL = world.MARCH + 1


def test_a_parameter_motion_shows_its_effect_and_never_reaches_a_published_month(imported, clock):
    committee, change = Committee(), ParameterChange({RAMP: "4.0"}, world.MARCH.first_day)
    early = committee.open(effect=change)
    published = totals_of(world.publish(world.settle()))
    with pytest.raises(RefusedError, match="Start on 1 Apr 2025 or later"):
        committee.draft(effect=change)

    motion = committee.open(effect=ParameterChange({RAMP: "4"}, APRIL.first_day))
    (month,) = motion.impact_json
    before, after = (
        {row["party"]: Decimal(row[name]) for row in month["parties"]}
        for name in ("before_eur", "after_eur")
    )
    assert before == published != after
    assert sum(after.values()) == 0
    assert "Change in March 2025" in committee.client("RTE").get(motion.get_absolute_url()).text

    assert "no change reaches a published month" in committee.carry(early).enactment.note
    values = queries.parameters()
    assert [values.at(RAMP, each.start) for each in (world.MARCH, APRIL)] == ["10", "4"]
    link = f'href="{early.get_absolute_url()}"'
    assert link in committee.client("RTE").get("/registry/parameters/").text
    assert link not in committee.client("RTE-analyst").get("/registry/parameters/").text


def test_a_methodology_takes_effect_only_after_its_second_stage_and_the_regulators(committee):
    change = ParameterChange({LIMIT: "3"}, APRIL.first_day)
    second = committee.adopt(effect=change, is_methodology=True).second_stage
    effects.enact(second.first_stage, act=committee.act())
    assert not Parameter.objects.exists()
    drafting.revise(second, None, closes_at=CLOSE, act=committee.act())
    drafting.open_vote(second, act=committee.act())
    committee.carry(second)
    assert not Parameter.objects.exists()
    act = committee.act(at=CLOSE)
    effects.record_regulators_answer(second, reference="A-1", decided_on=CLOSE.date(), act=act)
    assert Parameter.objects.get().value == "3"


def test_only_an_adopted_cost_is_booked_and_only_once(committee):
    voting.close(committee.open(effect=cost()), act=committee.act(at=CLOSE))
    assert not Cost.objects.exists()
    motion = committee.adopt(effect=cost(), procedure="regional", region=["RTE", "PSE"])
    effects.enact(motion, act=committee.act())
    assert Cost.objects.values_list("scope", "motion").get() == ("regional", motion.pk)


def test_a_cost_with_no_payer_is_refused_as_a_draft(committee):
    with pytest.raises(RefusedError, match="no payer"):
        committee.draft(effect=cost(purpose=""), procedure="regional", region=["PSE"])


def test_an_accession_makes_a_member_only_once_it_is_adopted(committee):
    motion = committee.open(effect=Accession("FINGRID", "FI", date(2025, 5, 1), date(2025, 9, 1)))
    rows = Member.objects.current().filter(tso__code="FINGRID")
    assert not rows.exists()
    committee.carry(motion)
    assert [each.is_participating for each in rows] == [False, True]
    with pytest.raises(RefusedError, match="RTE is a member already"):
        committee.draft(effect=Accession("RTE", "FR", date(2025, 5, 1)))


def test_a_decision_stands_even_if_it_cannot_be_applied_yet(committee):
    motion = committee.open(effect=Accession("FINGRID", "FI", date(2025, 6, 1), None, "PSE"))
    act = committee.act()
    members.end(Member.objects.get(tso__code="PSE"), valid_to=date(2025, 5, 1), act=act)
    assert committee.carry(motion).decision.outcome == "adopted"
    assert f"Put {motion.name} into effect" in [
        e.title for e in attention.items_for(act.user, act.at)
    ]
    members.set_member(
        tso=tso("PSE"), party=Party.objects.get(code="PL"), valid_from=SINCE, act=act
    )
    members.set_member(
        tso=tso("PSE"), party=Party.objects.get(code="PL"), valid_from=date(2025, 5, 1), act=act
    )
    effects.enact(motion, act=act)
    assert Enactment.objects.get().note == "FINGRID is a member from 1 Jun 2025."
