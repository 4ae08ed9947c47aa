"""Taking back a submission: a file, an import's series, a case's decision, or a withdrawal."""

from django.db.models import QuerySet

from grid.acts import Act
from grid.db import lock
from grid.mistakes import Mistake, Plan
from grid.models import User
from grid.operations.dated import INPUTS_LOCK
from reconciliation.models import Channel, Submission
from reconciliation.operations import reverting
from reconciliation.queries.plans import K_FACTORS, SENDABLE
from reconciliation.queries.submissions import visible_submissions


class WrongSubmission(Mistake[Submission]):
    kind = "submission"
    model = Submission

    def visible(self, user: User) -> QuerySet[Submission]:
        return visible_submissions(user)

    def may(self, row: Submission, user: User) -> bool:
        return user.is_analyst and row.sender_id == user.tso_id

    def objection(self, row: Submission) -> str:
        if row.faults:
            return "This file was refused, so none of it counts."
        if row.channel == Channel.REVIEW:
            return "A review brought these values, and only another review changes them."
        if row.channel == Channel.TAKE_BACK:
            return "This receipt takes another back. To have those values again, send them again."
        if row.kind not in SENDABLE:
            return "This file changed the registry. Correct it there."
        return ""

    def lock(self, row: Submission) -> None:
        lock(INPUTS_LOCK)

    def plan(self, row: Submission, act: Act) -> Plan:
        if row.kind == K_FACTORS:
            return reverting.plan_for_k_factors(row, act)
        return reverting.plan_for_series(row, act)
