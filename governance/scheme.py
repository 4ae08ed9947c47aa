"""Shared costs, as a scheme. A month's statement takes every decided cost not yet billed."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models import Q
from django.db.models.functions import TruncDate

from governance.declaration import DECLARATION
from governance.estimator import CostEstimator
from governance.explainer import CostExplainer
from governance.models import Consumption, Member
from governance.operations.common import lock_governance
from governance.operations.costs import split_run
from governance.queries import splits
from governance.queries.checks import warnings_of
from governance.queries.members import memberships_of
from governance.reviewer import CostReviewer, changes_between, late_patch
from governance.rules import statement_files
from governance.tables import workbook
from governance.views import statement_panels
from grid.compiled import compiled_exists
from grid.models import User
from grid.timelines import Change
from market.errors import RefusedError
from market.time import Month, midnight
from settlement.models import Position, Run, RunState
from settlement.rules.checks import DraftWarning
from settlement.rules.workbooks import Workings
from settlement.schemes import IncompleteError, Scheme, Step

_is_member = compiled_exists(memberships_of)


class SharedCosts(Scheme):
    code = DECLARATION.code
    title = DECLARATION.title
    legal_basis = "Article 23 of Regulation (EU) 2017/2195"
    steps = (Step("Splitting the costs", split_run),)
    reviewer = CostReviewer()
    explainer = CostExplainer()
    estimator = CostEstimator()
    itemised_by = "cost"
    shares_costs = True
    dated_facts = (Member, Consumption)

    def is_reached(self, run: Run, change: Change) -> bool:
        """A statement rests on the days on which its costs were incurred, in whatever month."""
        days = {key.read_on for item in run.split.basis.items for key in item.keys.values()}
        moments = [midnight(date.fromisoformat(day)) for day in days if day]
        return super().is_reached(run, change) or any(map(change.reaches_moment, moments))

    def audience(self, user: User) -> Q:
        return _is_member(user.tso_id)

    def is_overtaken(self, month: Month) -> bool:
        later = Run.objects.filter(scheme_code=self.code, first_day__gt=month.first_day)
        begun = later.filter(first_day__lte=TruncDate("started_at"))
        return begun.filter(state__in=(RunState.DRAFT, RunState.PUBLISHED)).exists()

    def publishable_from(self, month: Month) -> datetime:
        """A cost that is decided later goes on the next statement, so none need wait."""
        return month.start

    def shared_cost_eur(self, run: Run) -> Decimal:
        return run.split.basis.shared_cost_eur

    def months_with_data(self) -> list[Month]:
        month = splits.next_month()
        return [month] if month and not self.is_overtaken(month) else []

    def months_to_estimate(self) -> list[Month]:
        """Only the last: its statement would take all the others' costs too."""
        return splits.months_due()[-1:]

    def check_start(self, month: Month) -> None:
        if (last := splits.last_published()) and month <= last:
            raise RefusedError(
                f"The costs of {last.name} are published. What is left goes on a later statement."
            )
        if not (first := splits.next_month()) or month < first:
            raise RefusedError(f"No decided cost is left to split up to the end of {month.name}.")

    def changes_since(self, run: Run) -> list[str]:
        if connection.in_atomic_block:
            lock_governance()  # or two months, published at once, could both bill one cost
        basis = run.split.basis
        try:
            if run.state == RunState.PUBLISHED or run.corrects_id:
                now = basis.patched([late_patch(run)])
            else:
                now = splits.current_basis(run.month)
        except (IncompleteError, RefusedError):
            return ["Members and consumption"]
        return list(dict.fromkeys(each.name for each in changes_between(basis, now, run.month)))

    def warnings(self, run: Run) -> Iterable[DraftWarning]:
        return warnings_of(run)

    def files(self, run: Run) -> dict[str, bytes]:
        folders = {"in": statement_files.inputs, "out": statement_files.results}
        return {
            f"{folder}/{name}": content
            for folder, files_of in folders.items()
            for name, content in files_of(run.split.basis).items()
        }

    def workings(self, position: Position) -> Workings:
        return workbook.workings(position.run.split.basis, position.party.code)

    def run_panels(self, run: Run) -> dict[str, Any]:
        return statement_panels.of_run(run)

    def position_panels(self, position: Position, *, own: bool) -> dict[str, Any]:
        return statement_panels.of_position(position, own=own)
