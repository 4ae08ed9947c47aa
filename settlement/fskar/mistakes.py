"""Taking back the answer that a finding's values are right."""

from django.db.models import QuerySet

from grid.acts import Act
from grid.mistakes import Mistake, Plan
from grid.models import TakeBack, User
from settlement.fskar.models import Finding, FindingAnswer
from settlement.fskar.operations.findings import lock_findings, save_with_answers
from settlement.fskar.queries.findings import visible_answers


class WrongAnswer(Mistake[FindingAnswer]):
    kind = "finding-answer"
    model = FindingAnswer

    def visible(self, user: User) -> QuerySet[FindingAnswer]:
        return visible_answers(user)

    def may(self, row: FindingAnswer, user: User) -> bool:
        return user.is_analyst and row.tso_id == user.tso_id

    def lock(self, row: FindingAnswer) -> None:
        lock_findings(row.finding.month)

    def plan(self, row: FindingAnswer, act: Act) -> Plan:
        def reopen(entry: TakeBack) -> None:
            save_with_answers(Finding.objects.get(pk=row.finding_id))

        consequences = [
            f"This answer of {row.tso} no longer counts. It stays on the finding's page.",
            "If the values still show the finding and no other answer covers it, it is open again.",
        ]
        return Plan(consequences, reopen)
