"""What can be taken back in governance. A decision cannot: only another motion changes it."""

from typing import TypeVar

from django.db.models import Model, QuerySet

from governance.models import Cost, Duty, Meeting, Motion, MotionState
from governance.operations.common import lock_governance
from governance.operations.inviting import send_cancellation
from governance.queries import motions
from governance.queries.costs import visible_costs
from governance.queries.duties import may_keep, visible_duties
from grid.acts import Act
from grid.mistakes import Mistake, Plan
from grid.models import TakeBack, User
from market.errors import RefusedError
from web.templatetags.figures import day, moment

M = TypeVar("M", bound=Model)


class _InGovernance(Mistake[M]):
    def lock(self, row: M) -> None:
        lock_governance()


class WrongMeeting(_InGovernance[Meeting]):
    kind = "meeting"
    model = Meeting

    def visible(self, user: User) -> QuerySet[Meeting]:
        return motions.visible_meetings(user)

    def objection(self, row: Meeting) -> str:
        return f"“{row}” is closed, and its minutes never change." if row.closed_at else ""

    def name(self, row: Meeting) -> str:
        return f"the {row.kind} “{row}”"

    def plan(self, row: Meeting, act: Act) -> Plan:
        agenda = row.motions.order_by("id")
        if any(motions.attendance_at(row).values()) or agenda.filter(state=MotionState.CLOSED):
            raise RefusedError(f"“{row}” has taken place: it has attendance or a decision.")
        if votes := agenda.filter(state=MotionState.OPEN):
            raise RefusedError(f"Call off the vote on {', '.join(map(str, votes))} first.")
        proxies = row.proxies.filter(revoked_at=None)
        lines = [
            f"It does not take place on {moment(row.starts_at)}. The delegates get an e-mail.",
            *(
                f"The draft {each} needs another meeting, or a closing time."
                for each in agenda.filter(state=MotionState.DRAFT)
            ),
            *(f"The proxy of {each.giver} to {each.holder} ends." for each in proxies),
        ]

        def carry_out(entry: TakeBack) -> None:
            proxies.update(revoked_at=act.at)
            send_cancellation(row, reason=entry.reason, act=act)

        return Plan(lines, carry_out)


class WrongDraft(_InGovernance[Motion]):
    kind = "motion"
    model = Motion

    def visible(self, user: User) -> QuerySet[Motion]:
        return motions.visible_motions(user)

    def may(self, row: Motion, user: User) -> bool:
        return motions.may_edit(row, user)

    def objection(self, row: Motion) -> str:
        if row.state == MotionState.DRAFT:
            return ""
        return f"{row} is {row.state}, and only a draft can be changed."

    def name(self, row: Motion) -> str:
        return f"the draft {row.name}"

    def plan(self, row: Motion, act: Act) -> Plan:
        def carry_out(entry: TakeBack) -> None:
            row.state = MotionState.WITHDRAWN
            row.save(update_fields=["state"])

        lines = ["It is withdrawn, and can no longer be changed or put to the vote."]
        if row.first_stage_id:
            lines.append(f"What the members approved in {row.first_stage} then takes no effect.")
        return Plan(lines, carry_out)


class WrongNationalCost(_InGovernance[Cost]):
    kind = "cost"
    model = Cost

    def visible(self, user: User) -> QuerySet[Cost]:
        return visible_costs(user)

    def may(self, row: Cost, user: User) -> bool:
        return user.is_delegate and row.tso_id == user.tso_id

    def objection(self, row: Cost) -> str:
        return "" if row.tso_id else "The committee decided this cost. Propose a negative one."

    def name(self, row: Cost) -> str:
        return f"the cost {row} “{row.title}”"

    def plan(self, row: Cost, act: Act) -> Plan:
        year = row.incurred_on.year
        return Plan([f"The costs of {row.tso} in {year} go without its {row.amount_eur:,} EUR."])


class WrongMilestone(_InGovernance[Duty]):
    kind = "milestone"
    model = Duty

    def visible(self, user: User) -> QuerySet[Duty]:
        return visible_duties(user)

    def may(self, row: Duty, user: User) -> bool:
        return may_keep(row, user)

    def objection(self, row: Duty) -> str:
        return (
            ""
            if row.is_milestone
            else f"The {'minutes' if row.action_id else 'texts'} require this duty, so it stays."
        )

    def name(self, row: Duty) -> str:
        return f"the milestone “{row}”"

    def plan(self, row: Duty, act: Act) -> Plan:
        state = f"done on {day(row.done_on)}" if row.done_on else f"due on {day(row.due_on)}"
        return Plan([f"It is no longer {state}, and leaves the roadmap. You can plan it again."])
