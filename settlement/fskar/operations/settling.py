"""The two steps of an FSkar run."""

from collections.abc import Sequence

from formats import kinds
from grid.acts import Act
from grid.db import copy_rows, pack_stretches
from grid.models import FrequencyDuty, Membership
from market.time import Month
from reconciliation.models import Basis
from reconciliation.operations.patching import reconcile_patched
from reconciliation.operations.reconciling import day_stretches, reconcile_month
from reconciliation.queries.basis import inputs_of, layout_of, volumes_of
from reconciliation.rules.gaps import Gap, GapError
from reconciliation.rules.patches import Patch
from settlement.fskar.models import AmountDay, FskarRun, PriceDay
from settlement.fskar.queries.results import PRICE_COLUMNS, basis_of
from settlement.fskar.rules.prices import PRICE_KINDS
from settlement.fskar.rules.results import price
from settlement.models import Run
from settlement.rules.statements import PositionDraft
from settlement.schemes import IncompleteError, Missing


def reconcile_run(run: Run) -> None:
    try:
        basis = (
            _reconcile_correction(run, run.corrects)
            if run.corrects
            else reconcile_month(run.month, run.edition)
        )
    except GapError as error:
        raise IncompleteError(by_sender(error.gaps, run.month)) from None
    FskarRun.objects.create(run=run, basis=basis)


def patches_of(run: Run) -> dict[str, Patch]:
    """What a correction changes, by the review that asked for it."""
    return {
        str(each.request): Patch.from_json(each.proposal.values)
        for each in run.answers.select_related("request", "proposal")
        if each.proposal
    }


def _reconcile_correction(run: Run, published: Run) -> Basis:
    act = Act(run.started_by, run.started_at)
    return reconcile_patched(basis_of(published), patches_of(run), edition=run.edition, act=act)


def by_sender(gaps: Sequence[Gap], month: Month) -> list[Missing]:
    members = Membership.objects.during(month.start, month.end)
    tso_of = dict(members.values_list("area__code", "tso__code"))
    designated = FrequencyDuty.objects.during(month.start, month.end)

    def senders(gap: Gap) -> set[str]:
        if gap.file == kinds.FREQUENCY.file_name:
            return set(designated.values_list("tso__code", flat=True)) or {"designated TSO"}
        return {tso_of[area] for area in gap.areas if area in tso_of} or {"operator"}

    missing = [
        Missing(
            sender,
            f"{gap.file.removesuffix('.csv')}, {gap.series}",
            gap.problem,
            [(span.start, span.stop) for span in gap.periods],
        )
        for gap in gaps
        for sender in senders(gap)
    ]
    return sorted(missing, key=lambda each: (each.sender, each.series))


def price_run(run: Run) -> list[PositionDraft]:
    basis = basis_of(run)
    layout = layout_of(basis)
    results = price(inputs_of(basis, only=PRICE_KINDS), layout, volumes_of(basis, layout))
    days = day_stretches(run.month)
    stretches = list(days.values())
    prices = [pack_stretches(getattr(results.prices, name), stretches) for name in PRICE_COLUMNS]
    copy_rows(
        PriceDay,
        {"run_id": "int8", "day": "date"} | dict.fromkeys(PRICE_COLUMNS, "bytea"),
        ((run.pk, *row) for row in zip(days, *prices, strict=True)),
    )
    copy_rows(
        AmountDay,
        {"run_id": "int8", "area": "text", "day": "date", "amount_millicents": "bytea"},
        (
            (run.pk, area, *row)
            for area, amounts in zip(layout.areas, results.amounts_millicents, strict=True)
            for row in zip(days, pack_stretches(amounts, stretches), strict=True)
        ),
    )
    return results.positions
