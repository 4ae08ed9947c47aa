"""Estimates of shared costs: each party's share of those that are decided and not yet billed."""

from dataclasses import replace
from datetime import date

from governance.models import Consumption, Cost, Member
from governance.queries import splits
from governance.rules.statement_files import SCHEME
from grid.compiled import compiled_counts, dated_writes
from market.errors import RefusedError
from market.time import Month
from settlement.models import Run, RunState
from settlement.rules.estimates import AccrualDraft, EstimateDraft
from settlement.schemes import Estimator, IncompleteError

_stamp = compiled_counts(
    lambda: [
        Cost.objects.all(),
        Run.objects.filter(scheme_code=SCHEME, state=RunState.PUBLISHED),
        *dated_writes(Member, Consumption),
    ]
)


class CostEstimator(Estimator):
    def stamp(self, month: Month, today: date) -> str:
        return _stamp()

    def estimate(self, month: Month, today: date) -> EstimateDraft | None:
        due = splits.months_due()
        if not due or not due[0] <= month <= max(due[-1], Month.of(today)):
            return None
        try:
            basis = splits.current_basis(month)
        except IncompleteError:
            raise RefusedError("A member's consumption is missing, so no cost is split.") from None
        # An analyst reads a cost's title only once it is billed.
        basis = replace(basis, items=[replace(item, title="") for item in basis.items])
        remarks = []
        if due[0] < month:
            remarks.append(f"It includes what has not been billed since {due[0].name}.")
        accruals = [AccrualDraft(each) for each in basis.positions()]
        count = len(basis.items)
        covers = f"{count} decided cost{'s' * (count != 1)}"
        return EstimateDraft(accruals, covers=covers, remarks=remarks, is_complete=True)
