"""FSkar, as a scheme."""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.models import Q

from formats import kinds
from grid.compiled import compiled_exists
from grid.models import BorderTerm, FrequencyDuty, KFactor, Membership, TieLine, User, ZoneWeight
from market.time import Month
from reconciliation.operations.reconciling import check_ready
from reconciliation.queries.basis import changes_since, inputs_of
from reconciliation.queries.series import months_with
from reconciliation.queries.summaries import inputs_stamp
from settlement.fskar.declaration import DECLARATION
from settlement.fskar.estimator import FskarEstimator
from settlement.fskar.explainer import FskarExplainer
from settlement.fskar.files import workbook
from settlement.fskar.operations.checking import warnings_of
from settlement.fskar.operations.downloads import kept_documents, kept_workbook
from settlement.fskar.operations.settling import price_run, reconcile_run
from settlement.fskar.queries.results import basis_of, results_of
from settlement.fskar.reviewer import FskarReviewer
from settlement.fskar.views import panels
from settlement.models import Position, Run
from settlement.rules.checks import DraftWarning
from settlement.rules.workbooks import Workings
from settlement.schemes import Scheme, Step
from web.caching import cached_result

_has_area = compiled_exists(lambda tso_id: Membership.objects.current().filter(tso=tso_id))


class Fskar(Scheme):
    code = DECLARATION.code
    title = DECLARATION.title
    title_suffix = ""  # the main job goes without saying
    legal_basis = "Articles 50(3) and 51(1) of Regulation (EU) 2017/2195"
    steps = (Step("Reconciling the volumes", reconcile_run), Step("Pricing", price_run))
    reviewer = FskarReviewer()
    explainer = FskarExplainer()
    estimator = FskarEstimator()
    offers_early_draft = False
    dated_facts = (Membership, BorderTerm, TieLine, ZoneWeight, KFactor, FrequencyDuty)

    def audience(self, user: User) -> Q:
        """The analysts of TSOs that have, or have had, an area in Continental Europe."""
        return super().audience(user) & _has_area(user.tso_id)

    def months_with_data(self) -> list[Month]:
        return months_with(kinds.METERS)

    def check_start(self, month: Month) -> None:
        check_ready(month)

    def changes_since(self, run: Run) -> list[str]:
        def compare() -> list[str]:
            return [change.name for change in changes_since(basis_of(run))]

        if connection.in_atomic_block:  # no operation rests on the cache, or fills it
            return compare()
        return cached_result(f"changes from run {run.pk} to {inputs_stamp(run.month)}", compare)

    def warnings(self, run: Run) -> Iterable[DraftWarning]:
        return warnings_of(run)

    def files(self, run: Run) -> dict[str, bytes]:
        folders = {"in": inputs_of(basis_of(run)).files(), "out": results_of(run).files()}
        return {
            f"{folder}/{name}": content
            for folder, files in folders.items()
            for name, content in files.items()
        }

    def results_file(self, run: Run, form: str, reader: User) -> tuple[str, bytes] | None:
        if form == "xlsx":
            return f"{run.file_stem}.xlsx", kept_workbook(run)
        if form == "xml":
            return f"{run.file_stem}-entsoe.zip", kept_documents(run, reader)
        return None

    def workings(self, position: Position) -> Workings:
        run = position.run
        results = results_of(run, run.month.periods)
        return workbook.workings(inputs_of(basis_of(run)), results, position.party.code)

    def run_panels(self, run: Run) -> dict[str, Any]:
        return panels.of_run(run)

    def position_panels(self, position: Position, *, own: bool) -> dict[str, Any]:
        return panels.of_position(position, own=own)
