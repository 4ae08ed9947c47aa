"""FSkar's estimates, from the agreed values and from those that one side has sent."""

from collections import defaultdict
from datetime import date

from formats.kinds import KINDS
from market.series import Key
from market.time import Month
from reconciliation.models.submissions import key_of
from reconciliation.queries.basis import current_inputs
from reconciliation.queries.cases import open_cases
from reconciliation.queries.standings import standings
from reconciliation.queries.summaries import inputs_stamp
from settlement.fskar.rules.estimating import estimate
from settlement.rules.estimates import EstimateDraft
from settlement.schemes import Estimator


class FskarEstimator(Estimator):
    def stamp(self, month: Month, today: date) -> str:
        return inputs_stamp(month)

    def estimate(self, month: Month, today: date) -> EstimateDraft | None:
        # A value that only one side has sent is an open case too.
        cases = open_cases().filter(first_day=month.first_day).order_by("kind", "key")
        keys: dict[str, list[Key]] = defaultdict(list)
        for kind, key in cases.values_list("kind", "key"):
            if KINDS[kind].is_border:  # of a contested price, one value counts meanwhile
                keys[kind].append(key_of(key))
        contested = [each for kind in keys for each in standings(KINDS[kind], keys[kind], month)]
        return estimate(current_inputs(month)[1], contested, month, today)
