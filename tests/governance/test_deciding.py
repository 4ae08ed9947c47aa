import threading
from datetime import timedelta
from fractions import Fraction

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, connection, transaction

from formats.reading import Source
from governance import tasks
from governance.models import Ballot, Decision, Member, Motion, Paper, Voter
from governance.operations import drafting, meetings, members, voting
from governance.queries.standing import Standing
from governance.rules.voting import Vote
from grid.models import AuditEntry, Mail, Party
from invoicing.operations import holding, restores
from market.errors import RefusedError
from tests.governance.helpers import CLOSE, DAY, MEMBERS, SINCE, Committee, tso
from tests.support.world import NOW


def mailed(subject):
    found = Mail.objects.filter(subject__contains=subject)
    return sorted(address.split("@")[0] for each in found for address in each.recipients)


def give(committee, scope, giver, holder):
    return meetings.give_proxy(
        scope, giver=tso(giver), holder=tso(holder), act=committee.act(giver)
    )


def test_opening_freezes_the_text_the_electorate_and_the_weights(committee):
    motion, act = committee.open(), committee.act()
    members.set_population(country="FR", inhabitants=1, source="x", valid_from=SINCE, act=act)
    members.set_member(
        tso=tso("FINGRID"), party=Party.objects.get(code="FI"), valid_from=SINCE, act=act
    )
    assert Standing(motion).voters["RTE"].population == 60_000_000
    assert mailed("Please vote") == sorted(MEMBERS)
    with pytest.raises(RefusedError, match="FINGRID is not entitled"):
        committee.cast(motion, "FINGRID")
    with pytest.raises(RefusedError, match="only a draft"):
        drafting.revise(motion, drafting.Wording("Other", "text"), closes_at=CLOSE, act=act)


def test_postgresql_keeps_a_vote_from_changing(committee):
    motion = committee.draft()
    drafting.add_papers(motion, [Source("a.txt", b"a")], act=committee.act())
    drafting.open_vote(motion, act=committee.act())
    committee.carry(motion)
    ballot, paper = Ballot.objects.first(), Paper.objects.get()
    again = {"voter": ballot.voter, "user": ballot.user, "at": NOW, "is_recorded": False}
    for change in (
        lambda: Motion.objects.update(text="Other"),
        lambda: Motion.objects.update(state="open"),
        lambda: Voter.objects.update(population=1),
        lambda: Voter.objects.create(motion=motion, tso=tso("FINGRID"), population=1),
        lambda: Ballot.objects.update(vote="against"),
        lambda: Ballot.objects.create(vote="against", replaces=ballot, **again),
        lambda: Decision.objects.update(outcome="rejected"),
        lambda: Decision.objects.all().delete(),
        lambda: Paper.objects.create(motion=motion, file=paper.file),
        paper.delete,
    ):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_a_tso_has_one_ballot_and_every_change_is_kept(committee):
    motion = committee.open()
    committee.cast(motion, "RTE", "against")
    with pytest.raises(RefusedError, match="second ballot: RTE voted “against”"):
        voting.cast(motion, vote=Vote.FOR, act=committee.act("RTE"))
    committee.cast(motion, "RTE", "for")
    standing = Standing(motion)
    assert [each.vote for each in standing.history] == ["against", "for"]
    assert standing.tally.votes == {"RTE": "for"}
    assert AuditEntry.objects.filter(action__endswith=" ballot").count() == 2
    with pytest.raises(PermissionDenied):
        committee.cast(motion, "RTE-analyst")


def test_a_circular_resolution_takes_ballots_until_its_closing_time_and_then_closes(
    committee, clock
):
    motion = committee.open()
    committee.cast(motion, "RTE", at=CLOSE - timedelta(microseconds=1))
    with pytest.raises(RefusedError, match="closed on 17 Apr 2025, 10:00 CEST"):
        committee.cast(motion, "PSE", at=CLOSE)
    with pytest.raises(RefusedError, match="closes by itself"):
        voting.close(motion, act=committee.act())
    for moment in (CLOSE - 3 * DAY, CLOSE - DAY, CLOSE - DAY, CLOSE + DAY, CLOSE + DAY):
        clock.move_to(moment)
        tasks.tend_votes()
    assert mailed("Reminder") == ["CREOS", "ELIA", "PSE"]
    assert Decision.objects.values_list("outcome", "closed_at").get() == ("no_quorum", CLOSE)


def test_a_ballot_that_races_the_close_counts_or_is_refused(transactional_db, clock):
    committee = Committee()
    meeting = committee.meeting()

    def race(motion):
        start, counted = threading.Barrier(len(MEMBERS) + 1), set()

        def run(name, act):
            start.wait()
            try:
                own = Motion.objects.get(pk=motion.pk)
                if name == "operator":
                    voting.close(own, act=act)
                else:
                    counted.add(voting.cast(own, vote=Vote.FOR, act=act).voter.tso.code)
            except RefusedError as error:
                refusals.append(str(error))
            finally:
                connection.close()

        names, refusals = (*MEMBERS[:2], "operator", *MEMBERS[2:]), []
        threads = [threading.Thread(target=run, args=(n, committee.act(n))) for n in names]
        for step in (threading.Thread.start, threading.Thread.join):
            list(map(step, threads))
        return counted, refusals

    for _ in range(3):
        counted, refusals = race(motion := committee.open(meeting))
        assert set(Decision.objects.get(motion=motion).presence) == counted
        assert ["closed on" in each for each in refusals] == [True] * (len(MEMBERS) - len(counted))


def test_a_proxy_votes_only_while_it_holds_the_proxy_and_takes_part_itself(committee):
    motion = committee.open()
    with pytest.raises(RefusedError, match="holds no proxy"):
        committee.cast(motion, "ELIA", on_behalf_of="CREOS")
    proxy = give(committee, motion, "CREOS", "ELIA")
    with pytest.raises(RefusedError, match="ELIA is absent itself"):
        committee.cast(motion, "ELIA", on_behalf_of="CREOS")
    committee.cast(motion, "ELIA")
    assert committee.cast(motion, "ELIA", on_behalf_of="CREOS").manner == "by its proxy ELIA"
    meetings.revoke_proxy(proxy, act=committee.act("CREOS"))
    with pytest.raises(RefusedError, match="holds no proxy"):
        committee.cast(motion, "ELIA", "against", on_behalf_of="CREOS")
    assert Standing(motion).presence == {"ELIA": "present", "CREOS": "represented by ELIA"}


def test_a_proxy_cannot_be_passed_on_given_twice_or_overrule_its_giver(committee):
    meeting = committee.meeting()
    motion = committee.open(meeting)
    give(committee, meeting, "CREOS", "ELIA")
    for scope, giver, holder, cause in [
        (motion, "RTE", "CREOS", "CREOS is absent itself"),
        (motion, "ELIA", "RTE", "would be absent itself"),
        (meeting, "CREOS", "RTE", "Revoke that first"),
        (motion, "RTE", "FINGRID", "FINGRID is not entitled"),
        (motion, "RTE", "RTE", "another TSO"),
    ]:
        with pytest.raises(RefusedError, match=cause):
            give(committee, scope, giver, holder)
    committee.cast(motion, "ELIA")
    committee.cast(motion, "CREOS", "against")
    with pytest.raises(RefusedError, match="CREOS has voted itself"):
        committee.cast(motion, "ELIA", on_behalf_of="CREOS")


def test_those_at_a_meeting_make_the_quorum_and_a_recorded_ballot_is_marked(committee):
    meeting, act = committee.meeting(), committee.act()
    motion = committee.open(meeting)
    give(committee, meeting, "CREOS", "ELIA")
    with pytest.raises(RefusedError, match="RTE is neither present nor represented"):
        committee.cast(motion, "operator", on_behalf_of="RTE")
    meetings.record_attendance(meeting, {"RTE": True, "ELIA": True}, act=act)
    assert committee.cast(motion, "operator", on_behalf_of="RTE").is_recorded
    assert mailed("A ballot was cast") == ["RTE"]
    with pytest.raises(RefusedError, match=f"Close the vote on {motion} first"):
        meetings.close_meeting(meeting, act=act)
    assert voting.close(motion, act=act).outcome == "rejected"  # one of the three is in favour
    meetings.record_attendance(meeting, {"ELIA": False}, act=act)
    assert len(Standing(motion).tally.present) == 3
    with pytest.raises(RefusedError, match="only at a meeting"):
        committee.cast(committee.open(), "operator", on_behalf_of="RTE")


def test_a_change_of_methodology_goes_to_the_members_and_then_to_all_tsos(committee):
    with pytest.raises(RefusedError, match="steering committee first"):
        committee.draft(is_methodology=True, procedure="all_tsos")
    second, act = committee.adopt(is_methodology=True).second_stage, committee.act()
    with pytest.raises(RefusedError, match="the very text"):
        drafting.revise(second, drafting.Wording("Other", "text"), closes_at=CLOSE, act=act)
    drafting.revise(second, None, closes_at=CLOSE, act=act)
    drafting.open_vote(second, act=act)
    assert set(committee.carry(second).decision.presence) == {*MEMBERS, "FINGRID"}
    assert Motion.objects.count() == 2


def test_the_registry_refuses_what_would_spoil_a_vote_or_a_split(committee):
    act = committee.act()
    with pytest.raises(RefusedError, match="add up to 1/2, not to 1"):
        members.set_vote_split(
            country="FR", shares={"RTE": Fraction(1, 2)}, source="x", valid_from=SINCE, act=act
        )
    with pytest.raises(RefusedError, match="CREOS has appointed ELIA, which is not a member"):
        members.end(Member.objects.get(tso__code="ELIA"), valid_to=NOW.date(), act=act)
    members.end(members.VoteSplit.objects.get(country="PL"), valid_to=NOW.date(), act=act)
    with pytest.raises(RefusedError, match="No share of a country's vote is recorded for PSE"):
        committee.open()


def test_a_vote_that_ended_before_a_restore_waits_until_that_is_reconciled(committee):
    motion, act = committee.open(), committee.act(at=CLOSE + DAY)
    restore = holding.record_restore("A test.", act=act)
    voting.close_due(act=act)
    assert not Decision.objects.exists()
    restores.record_last_number(restore, last_number="0", act=act)
    restores.finish(restore, no_orders_pending=True, without_statements_because="None.", act=act)
    voting.close_due(act=act)
    assert Decision.objects.get().motion == motion
