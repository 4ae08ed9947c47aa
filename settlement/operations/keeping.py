"""Making a run's large files once."""

from collections.abc import Callable, Iterable

from django.db import transaction

from formats import pack
from grid.db import lock
from grid.models import StoredFile
from settlement.models import Run, RunFilePart
from settlement.queries.kept import EVIDENCE, KeptFile, kept_file
from settlement.queries.runs import evidence_entries


def keep(run: Run, name: str, make_parts: Callable[[], Iterable[bytes]]) -> KeptFile:
    """The file of this name. Whoever asks while it is being made waits for it."""
    if found := kept_file(run, name):
        return found
    with transaction.atomic():
        lock(f"file {run.pk} {name}")
        if found := kept_file(run, name):
            return found
        parts = [(StoredFile.keep(part).pk, len(part)) for part in make_parts()]
        RunFilePart.objects.bulk_create(
            RunFilePart(run=run, name=name, number=number, file_id=digest)
            for number, (digest, _) in enumerate(parts)
        )
    return KeptFile(parts)


def keep_evidence(run: Run) -> KeptFile:
    return keep(run, EVIDENCE, lambda: pack.zip_parts(evidence_entries(run)))
