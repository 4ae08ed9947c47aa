"""Taking back a draft. A published run changes only through a review."""

from django.db.models import QuerySet

from grid.acts import Act
from grid.mistakes import Mistake, Plan
from grid.models import TakeBack, User
from settlement.models import Run, RunState
from settlement.operations.runs import lock_month
from settlement.queries.reviews import awaiting_correction
from settlement.queries.runs import runs_of, visible_runs


class WrongDraft(Mistake[Run]):
    kind = "draft"
    model = Run

    def visible(self, user: User) -> QuerySet[Run]:
        return visible_runs(user)

    def objection(self, row: Run) -> str:
        if row.state == RunState.PUBLISHED:
            return f"Run {row.number} is published, and only an accepted review changes it."
        if row.state != RunState.DRAFT:
            return f"Only a draft can be taken back, and run {row.number} is none."
        return ""

    def lock(self, row: Run) -> None:
        lock_month(row.scheme_code, row.month)

    def name(self, row: Run) -> str:
        return f"the draft of {row}"

    def plan(self, row: Run, act: Act) -> Plan:
        lines = ["It can no longer be approved or published. Its figures can still be read."]
        is_latest = not runs_of(row.scheme_code, row.month).filter(number__gt=row.number).exists()
        if is_latest and row.corrects:
            lines.append(f"Run {row.corrects.number} stays in force.")
            lines += [
                f"{str(each).capitalize()} is accepted, and waits for a new correction."
                for each in awaiting_correction(row.scheme_code, row.month)
            ]
        elif is_latest:
            lines.append(f"{row.month.name} has to be settled again.")

        def carry_out(entry: TakeBack) -> None:
            row.state = RunState.TAKEN_BACK
            row.save(update_fields=["state"])

        return Plan(lines, carry_out)
