"""Making a run's large files once."""

import io
from collections.abc import Callable, Iterable

from django.db import transaction

from formats import pack
from grid.db import lock
from grid.models import StoredFile
from settlement.models import Run, RunFilePart
from settlement.queries.kept import APPROVED_EVIDENCE, EVIDENCE, KeptFile, kept_file
from settlement.queries.runs import approvals_file, evidence_entries


def keep(run: Run, name: str, make_parts: Callable[[], Iterable[bytes]]) -> KeptFile:
    """The file of this name. Whoever asks while it is being made waits for it."""
    if found := kept_file(run, name):
        return found
    with transaction.atomic():
        lock(f"file {run.pk} {name}")
        if found := kept_file(run, name):
            return found
        parts = [(StoredFile.keep(part).pk, len(part)) for part in make_parts()]
        _list_parts(run, name, [digest for digest, _ in parts])
    return KeptFile(parts)


def _list_parts(run: Run, name: str, digests: list[str]) -> None:
    RunFilePart.objects.bulk_create(
        RunFilePart(run=run, name=name, number=number, file_id=digest)
        for number, digest in enumerate(digests)
    )


def keep_evidence(run: Run) -> KeptFile:
    return keep(run, EVIDENCE, lambda: pack.zip_parts(evidence_entries(run)))


def keep_approved_evidence(run: Run) -> KeptFile:
    """Make the pack of a run that is being published: the draft's files, and the approvals.

    A pack that was made for the draft stays as it is, and the new one shares its large parts.
    """
    if not (draft := kept_file(run, EVIDENCE)):
        return keep(
            run, APPROVED_EVIDENCE, lambda: pack.zip_parts(evidence_entries(run, is_approved=True))
        )
    source = io.BufferedReader(draft)
    kept_bytes, ending = pack.zip_ending_with(source, approvals_file(run))
    shared, rest = draft.split_at(kept_bytes)
    _list_parts(run, APPROVED_EVIDENCE, [*shared, StoredFile.keep(rest + ending).pk])
    approved = kept_file(run, APPROVED_EVIDENCE)
    assert approved
    return approved
