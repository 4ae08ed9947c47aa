from datetime import date
from decimal import Decimal

from formats.reading import Source
from governance import models
from governance.operations import agenda, costs, drafting, duties, meetings, members, voting
from governance.rules.effects import ParameterChange
from tests.governance.helpers import MEMBERS, SINCE, Committee, cost


def _adopt_in_two_stages(committee, meeting):
    def carry(motion):
        for voter in motion.voters.all():
            committee.cast(motion, voter.tso.code)
        voting.close(motion, act=committee.act())

    change = ParameterChange({"afrr_ramp_seconds": "200"}, date(2025, 9, 1))
    carry(first := committee.open(meeting, effect=change, is_methodology=True))
    drafting.revise(first.second_stage, None, meeting=meeting, act=committee.act())
    drafting.open_vote(first.second_stage, act=committee.act())
    carry(first.second_stage)
    return first.second_stage


def make(made):
    committee = Committee()
    act = committee.act()
    made.meeting, made.past_meeting = committee.meeting(), committee.meeting()
    for meeting in (made.meeting, made.past_meeting):
        meetings.record_attendance(meeting, dict.fromkeys(MEMBERS, True), act=act)
    made.decided = committee.open(made.past_meeting, effect=cost())
    for code in MEMBERS:
        committee.cast(made.decided, code)
    voting.close(made.decided, act=act)
    meetings.close_meeting(made.past_meeting, act=act)
    made.cost = models.Cost.objects.get()
    made.vote, made.circular = committee.open(made.meeting), committee.open()
    made.empty_meeting = committee.meeting()
    paper = Source("paper.html", b"<p>")
    made.item = agenda.add_item(made.empty_meeting, title="t", papers=[paper], act=act)
    made.item_paper = made.item.papers.get()
    made.action = agenda.add_action(made.empty_meeting, text="t", due_on=date(2025, 6, 1), act=act)
    made.regulated = _adopt_in_two_stages(committee, made.meeting)
    made.motion = committee.draft(by="RTE")
    drafting.add_papers(made.motion, [Source("paper.html", b"<p>")], act=act)
    made.paper, made.text = made.motion.papers.get(), b"text"
    made.proxy = meetings.give_proxy(
        made.empty_meeting, giver=made.tso, holder=made.neighbour, act=act
    )
    delegate = committee.user("RTE")
    members.set_representative(person=delegate, body="committee", valid_from=SINCE, act=act)
    made.budget = costs.set_budget(
        year=2025, scope="common", kind="operating", amount_eur=Decimal(1), act=act
    )
    made.duty = models.Duty.objects.first()
    made.milestone = duties.plan_milestone(
        tso=made.tso, kind="terms", due_on=date(2025, 6, 1), act=act
    )
    made.national_cost = costs.add_national_cost(
        tso=made.tso,
        title="t",
        kind="operating",
        amount_eur=Decimal(1),
        incurred_on=date(2025, 1, 1),
        act=act,
    )
    made.platform = models.Platform.objects.get()
    made.representative = models.Representative.objects.get()
    made.member = models.Member.objects.current().get(tso__code="PSE")
    made.population = models.Population.objects.first()
    made.consumption = models.Consumption.objects.first()
    made.split = models.VoteSplit.objects.first()


TABLE = """
anon oper audi own  othr dele admn
in   200  200  404  404  200  404  GET /governance/
in   200  200  404  404  200  404  GET /governance/decisions/
in   200  403  404  404  200  404  GET /governance/motions/new/
in   302  403  404  404  302  404  POST /governance/motions/new/
     title=t&text=t&procedure=committee&closes_at=2025-05-01T12:00
in   200  200  404  404  200  404  GET /governance/motions/$circular/
in   200  200  404  404  200  404  GET /governance/motions/$motion/
in   200  403  404  404  200  404  GET /governance/motions/$motion/edit/
in   302  403  404  404  302  404  POST /governance/motions/$motion/edit/
     title=t&text=t&procedure=committee&closes_at=2025-05-01T12:00
in   no   403  404  404  302  404  POST /governance/motions/$circular/ballot/
     vote=for&tso=RTE
in   302  403  404  404  302  404  POST /governance/motions/$circular/proxy/
     giver=RTE&holder=ELIA
in   200  200  404  404  200  404  GET /governance/motions/$decided/record/
in   200  200  404  404  200  404  GET /governance/motions/$motion/papers/$paper/
in   302  403  404  404  302  404  POST /governance/motions/$motion/papers/$paper/
in   200  403  404  404  403  404  GET /governance/motions/$motion/open/
in   302  403  404  404  403  404  POST /governance/motions/$motion/open/
in   302  403  404  404  302  404  POST /governance/motions/$motion/withdraw/
in   302  403  404  404  403  404  POST /governance/motions/$vote/close/
in   200  403  404  404  403  404  GET /governance/motions/$circular/call-off/
in   302  403  404  404  403  404  POST /governance/motions/$circular/call-off/
     reason=r
in   200  403  404  404  403  404  GET /governance/meetings/$empty_meeting/move/
in   302  403  404  404  403  404  POST /governance/meetings/$empty_meeting/move/
     starts_at=2025-05-01T12:00
in   302  403  404  404  302  404  POST /governance/proxies/$proxy/revoke/
in   200  200  404  404  200  404  GET /governance/meetings/
in   200  403  404  404  403  404  GET /governance/meetings/new/
in   302  403  404  404  403  404  POST /governance/meetings/new/
     kind=call&title=t&starts_at=2025-05-01T12:00
in   200  200  404  404  200  404  GET /governance/meetings/$meeting/
in   302  403  404  404  403  404  POST /governance/meetings/$meeting/attendance/
     present=RTE
in   302  403  404  404  302  404  POST /governance/meetings/$meeting/proxy/
     giver=RTE&holder=ELIA
in   200  403  404  404  403  404  GET /governance/meetings/$empty_meeting/close/
in   302  403  404  404  403  404  POST /governance/meetings/$empty_meeting/close/
     notes=n
in   200  200  404  404  200  404  GET /governance/meetings/$past_meeting/minutes/
in   200  403  404  404  403  404  GET /governance/motions/$regulated/regulators/
in   302  403  404  404  403  404  POST /governance/motions/$regulated/regulators/
     is_approved=yes&reference=r&decided_on=2025-04-10
in   302  403  404  404  403  404  POST /governance/meetings/$meeting/invite/
in   200  200  404  404  200  404  GET /governance/meetings/$meeting/calendar/
in   200  403  404  404  403  404  GET /governance/meetings/$meeting/items/new/
in   302  403  404  404  403  404  POST /governance/meetings/$meeting/items/new/
     title=t&papers=@text
in   200  403  404  404  403  404  GET /governance/meetings/$empty_meeting/items/$item/papers/
in   302  403  404  404  403  404  POST /governance/meetings/$empty_meeting/items/$item/papers/
     papers=@text
in   200  403  404  404  403  404  GET /governance/meetings/$empty_meeting/items/$item/remove/
in   302  403  404  404  403  404  POST /governance/meetings/$empty_meeting/items/$item/remove/
in   200  200  404  404  200  404  GET /governance/meetings/$empty_meeting/papers/$item_paper/
in   200  403  404  404  403  404  GET /governance/meetings/$meeting/actions/new/
in   302  403  404  404  403  404  POST /governance/meetings/$meeting/actions/new/
     text=t&owner=RTE&due_on=2025-06-01
in   200  403  404  404  403  404  GET /governance/meetings/$empty_meeting/actions/$action/remove/
in   302  403  404  404  403  404  POST /governance/meetings/$empty_meeting/actions/$action/remove/
in   200  200  404  404  200  404  GET /governance/report/
in   200  200  404  404  200  404  GET /governance/report/xlsx/
in   200  200  404  404  200  404  GET /governance/costs/
in   200  403  404  404  200  404  GET /governance/costs/new/
in   302  403  404  404  302  404  POST /governance/costs/new/
     tso=RTE&title=t&kind=operating&amount_eur=1&incurred_on=2025-03-01
in   200  200  404  404  200  404  GET /governance/costs/$cost/
in   200  200  404  404  200  404  GET /governance/costs/years/2025/
in   200  403  404  404  403  404  GET /governance/costs/years/2025/budget/
in   302  403  404  404  403  404  POST /governance/costs/years/2025/budget/
     year=2025&scope=common&kind=operating&amount_eur=1
in   200  200  404  404  200  404  GET /governance/costs/years/2025/report/xlsx/
in   200  200  404  404  200  404  GET /governance/duties/
in   200  200  404  404  200  404  GET /governance/duties/$milestone/
in   302  403  404  404  302  404  POST /governance/duties/$milestone/
     done_on=2025-04-01
in   302  403  404  404  403  404  POST /governance/duties/$duty/owner/
     owner=RTE
in   200  200  404  404  200  404  GET /governance/roadmap/
in   200  403  404  404  200  404  GET /governance/roadmap/new/
in   302  403  404  404  302  404  POST /governance/roadmap/new/
     tso=RTE&kind=terms&due_on=2025-07-01
in   200  403  404  404  403  404  GET /governance/platform/
in   302  403  404  404  403  404  POST /governance/platform/
     name=n&approved_on=2020-01-24
in   200  200  404  404  200  404  GET /governance/members/
in   200  200  404  404  200  404  GET /governance/members/populations/
in   200  403  404  404  403  404  GET /governance/members/populations/new/
in   302  403  404  404  403  404  POST /governance/members/populations/new/
     country=FR&inhabitants=1&source=s&valid_from=2025-06-01
in   200  403  404  404  403  404  GET /governance/members/populations/$population/
in   302  403  404  404  403  404  POST /governance/members/populations/$population/
     country=FR&inhabitants=1&source=s&valid_from=2025-06-01
in   200  403  404  404  403  404  GET /governance/members/members/$member/end/
in   302  403  404  404  403  404  POST /governance/members/members/$member/end/
     valid_to=2025-06-01

401  200  200  nil  nil  200  nil  GET /api/v1/platform/
401  200  200  404  404  200  404  GET /api/v1/platform/$platform/
401  200  200  nil  nil  200  nil  GET /api/v1/members/
401  200  200  404  404  200  404  GET /api/v1/members/$member/
401  200  200  nil  nil  200  nil  GET /api/v1/representatives/
401  200  200  404  404  200  404  GET /api/v1/representatives/$representative/
401  200  200  nil  nil  200  nil  GET /api/v1/populations/
401  200  200  404  404  200  404  GET /api/v1/populations/$population/
401  200  200  nil  nil  200  nil  GET /api/v1/consumption/
401  200  200  404  404  200  404  GET /api/v1/consumption/$consumption/
401  200  200  nil  nil  200  nil  GET /api/v1/vote-splits/
401  200  200  404  404  200  404  GET /api/v1/vote-splits/$split/
401  200  200  nil  nil  200  nil  GET /api/v1/meetings/
401  200  200  404  404  200  404  GET /api/v1/meetings/$meeting/
401  200  200  nil  nil  200  nil  GET /api/v1/motions/
401  200  200  404  404  200  404  GET /api/v1/motions/$motion/
401  200  200  nil  nil  200  nil  GET /api/v1/proxies/
401  200  200  404  404  200  404  GET /api/v1/proxies/$proxy/
401  200  200  nil  nil  200  nil  GET /api/v1/costs/
401  200  200  404  404  200  404  GET /api/v1/costs/$cost/
401  200  200  nil  nil  200  nil  GET /api/v1/budgets/
401  200  200  404  404  200  404  GET /api/v1/budgets/$budget/
401  200  200  nil  nil  200  nil  GET /api/v1/duties/
401  200  200  404  404  200  404  GET /api/v1/duties/$duty/
401  201  403  403  403  403  403  POST /api/v1/platform/
     name=n&approved_on=2020-01-24
401  201  403  403  403  403  403  POST /api/v1/members/
     tso=RTE&party=FR&valid_from=2025-06-01
401  204  403  404  404  403  404  POST /api/v1/members/$member/end/
     valid_to=2025-06-01
401  201  403  403  403  403  403  POST /api/v1/representatives/
     person=RTE&body=experts&valid_from=2025-06-01
401  204  403  404  404  403  404  POST /api/v1/representatives/$representative/end/
     valid_to=2025-06-01
401  201  403  403  403  403  403  POST /api/v1/populations/
     country=FR&inhabitants=1&source=s&valid_from=2025-06-01
401  201  403  403  403  403  403  POST /api/v1/consumption/
     tso=RTE&consumption_mwh=1&source=s&valid_from=2025-06-01
401  201  403  403  403  403  403  POST /api/v1/vote-splits/
     country=FR&shares.RTE=1&source=s&valid_from=2025-06-01
401  204  403  404  404  403  404  POST /api/v1/vote-splits/$split/end/
     valid_to=2025-06-01
401  201  403  403  403  403  403  POST /api/v1/meetings/
     kind=call&title=t&starts_at=2025-05-01T12:00Z
401  200  403  404  404  403  404  POST /api/v1/meetings/$meeting/attendance/
     present.RTE=false
401  200  403  404  404  403  404  POST /api/v1/meetings/$empty_meeting/close/
401  200  200  404  404  200  404  GET /api/v1/meetings/$past_meeting/minutes/
401  200  200  404  404  200  404  GET /api/v1/meetings/$meeting/participation/
401  200  403  404  404  403  404  POST /api/v1/meetings/$meeting/invite/
401  200  200  404  404  200  404  GET /api/v1/meetings/$meeting/calendar/
401  200  200  404  404  200  404  GET /api/v1/meetings/$empty_meeting/items/
401  201  403  404  404  403  404  POST /api/v1/meetings/$meeting/items/
     title=t
401  204  403  404  404  403  404  DELETE /api/v1/meetings/$empty_meeting/items/$item/
401  200  403  404  404  403  404  POST /api/v1/meetings/$empty_meeting/items/$item/papers/
     file=@text
401  200  200  404  404  200  404  GET /api/v1/meetings/$empty_meeting/papers/$item_paper/
401  200  200  404  404  nil  404  GET /api/v1/meetings/$empty_meeting/actions/
401  201  403  404  404  403  404  POST /api/v1/meetings/$meeting/actions/
     text=t&owner=RTE&due_on=2025-06-01
401  204  403  404  404  404  404  DELETE /api/v1/meetings/$empty_meeting/actions/$action/
401  200  200  404  404  200  404  GET /api/v1/committee-report/figures/
401  200  200  404  404  200  404  GET /api/v1/committee-report/xlsx/
401  200  403  404  404  403  404  POST /api/v1/motions/$regulated/regulators/
     reference=r&decided_on=2025-04-10
401  201  403  403  403  201  403  POST /api/v1/motions/
     title=t&text=t&procedure=committee&closes_at=2025-05-01T12:00
401  200  403  404  404  200  404  PUT /api/v1/motions/$motion/
     {"title": "t", "text": "t", "closes_at": "2025-05-01T12:00Z"}
401  200  403  404  404  200  404  POST /api/v1/motions/$motion/schedule/
     meeting=$meeting
401  200  403  404  404  200  404  POST /api/v1/motions/$motion/papers/
     file=@text
401  200  200  404  404  200  404  GET /api/v1/motions/$motion/papers/$paper/
401  200  403  404  404  403  404  POST /api/v1/motions/$motion/open/
401  200  403  404  404  200  404  POST /api/v1/motions/$motion/withdraw/
401  200  403  404  404  200  404  GET /api/v1/motions/$motion/take-back/
401  201  403  404  404  201  404  POST /api/v1/motions/$motion/take-back/
     reason=r
401  200  403  404  404  403  404  GET /api/v1/meetings/$empty_meeting/take-back/
401  201  403  404  404  403  404  POST /api/v1/meetings/$empty_meeting/take-back/
     reason=r
401  200  403  404  404  200  404  GET /api/v1/costs/$national_cost/take-back/
401  201  403  404  404  201  404  POST /api/v1/costs/$national_cost/take-back/
     reason=r
401  200  403  404  404  200  404  GET /api/v1/duties/$milestone/take-back/
401  201  403  404  404  201  404  POST /api/v1/duties/$milestone/take-back/
     reason=r
401  200  200  404  404  200  404  GET /api/v1/motions/$decided/ballots/
401  409  403  404  404  201  404  POST /api/v1/motions/$circular/ballots/
     vote=for&tso=RTE
401  200  200  404  404  200  404  GET /api/v1/motions/$circular/tally/
401  nil  nil  404  404  nil  404  GET /api/v1/motions/$circular/impact/
401  200  403  404  404  403  404  POST /api/v1/motions/$vote/close/
401  200  403  404  404  403  404  POST /api/v1/motions/$circular/call-off/
     reason=r
401  200  403  404  404  403  404  POST /api/v1/meetings/$empty_meeting/move/
     starts_at=2025-05-01T12:00Z
401  200  403  404  404  403  404  POST /api/v1/motions/$decided/enact/
401  200  200  404  404  200  404  GET /api/v1/motions/$decided/record/
401  201  403  404  404  201  404  POST /api/v1/proxies/
     giver=RTE&holder=ELIA&motion=$circular
401  200  403  404  404  200  404  POST /api/v1/proxies/$proxy/revoke/
401  201  403  403  403  201  403  POST /api/v1/costs/
     tso=RTE&title=t&kind=operating&amount_eur=1&incurred_on=2025-03-01
401  200  200  404  404  200  404  GET /api/v1/costs/$cost/shares/
401  200  200  404  404  200  404  GET /api/v1/costs/report/2025/xlsx/
401  201  403  403  403  403  403  POST /api/v1/budgets/
     year=2025&scope=common&kind=operating&amount_eur=1
401  201  403  403  403  201  403  POST /api/v1/duties/
     tso=RTE&kind=terms&due_on=2025-07-01
401  200  403  404  404  200  404  POST /api/v1/duties/$milestone/complete/
     done_on=2025-04-01
401  200  403  404  404  403  404  POST /api/v1/duties/$duty/hand-over/
     owner=RTE
"""
