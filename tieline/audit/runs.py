"""Published runs of every scheme, recomputed from their packs and from the stored inputs."""

from collections.abc import Iterable, Iterator

from django.db.models import QuerySet

from grid.models import AuditEntry
from settlement import schemes
from settlement.models import Publication, Run, RunState
from settlement.queries.runs import (
    APPROVALS_FILE,
    approvals_file,
    as_draft,
    positions_of,
    stored_pack,
)
from settlement.rules.result_files import have_same_figures
from settlement.rules.statements import PositionDraft
from tieline import packs

_PUBLISHED = "published run"


def published() -> QuerySet[Run]:
    return Run.objects.filter(state=RunState.PUBLISHED).order_by("first_day", "id")


def unpublished_faults() -> Iterator[str]:
    hashes = Publication.objects.filter(run__in=published()).values_list("manifest_sha256")
    known = {each for (each,) in hashes}
    for entry in AuditEntry.objects.filter(action=_PUBLISHED):
        if entry.details.get("manifest_sha256") not in known:
            yield f"the audit trail says that {entry.subject} was published, but not as it is now"


def unknown_rules(run: Run) -> str:
    """Say why this program cannot recompute the run, if it lacks its scheme or its edition."""
    if run.scheme_code not in [each.code for each in schemes.registered()]:
        return "this version of Tieline does not know its scheme"
    if run.edition > run.scheme.newest_edition:
        return f"it needs a newer Tieline, which has edition {run.edition} of its rules"
    return ""


def publication_faults(run: Run) -> Iterator[str]:
    if cause := unknown_rules(run):
        yield cause
    publication = run.publication
    entries = AuditEntry.objects.filter(
        action=_PUBLISHED, details__manifest_sha256=publication.manifest_sha256
    )
    if not (entry := entries.first()):
        yield "the audit trail does not say that it was published with this manifest"
    elif (deadline := entry.details["review_deadline"]) != str(publication.review_deadline):
        yield f"its review deadline is {publication.review_deadline}, but was {deadline}"


def pack_faults(run: Run) -> list[str]:
    return [f"its evidence pack: {fault}" for fault in packs.published_faults(run)]


def _figures(positions: Iterable[PositionDraft]) -> dict[tuple[str, str], object]:
    figures: dict[tuple[str, str], object] = {}
    for each in positions:
        for line in each.lines:
            figures[each.party, f"line {line.code} (EUR)"] = line.amount_eur
            figures[each.party, f"line {line.code} (MWh)"] = line.quantity_mwh
        for row in each.annex:
            figures[each.party, f"annex row {row.label} (EUR)"] = row.amount_eur
    return figures


def statement_faults(run: Run) -> Iterator[str]:
    """Pages and corrections use the stored inputs and statement, and not the pack."""
    stored = _figures(map(as_draft, positions_of(run)))
    again = _figures(run.scheme.reviewer.recompute(run, []))
    for key in sorted(stored.keys() | again.keys()):
        if (held := stored.get(key)) != (due := again.get(key)):
            yield f"{key[0]}, {key[1]} is {held}, but the stored inputs give {due}"


def result_faults(run: Run) -> Iterator[str]:
    """The figures that pages and API show, against the pack's."""
    packed = stored_pack(run)
    for name, content in run.scheme.each_file(run):
        is_packed_result = name.startswith("out/") and name in packed
        if is_packed_result and not have_same_figures(packed[name], content):
            yield f"the stored results are not those of the pack's {name}"


def approval_faults(run: Run) -> Iterator[str]:
    """Compare who accepted which warnings, as pages and API show it, with the pack."""
    if approvals_file(run).get(APPROVALS_FILE) != stored_pack(run).get(APPROVALS_FILE):
        yield f"the stored approvals are not those of the pack's {APPROVALS_FILE}"


CHECKS = (publication_faults, pack_faults, statement_faults, result_faults, approval_faults)
