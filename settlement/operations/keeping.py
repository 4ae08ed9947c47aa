"""Making a run's large files once."""

from collections.abc import Callable, Iterable

from django.conf import settings
from django.db import transaction

from formats import pack
from grid.db import lock
from grid.models import Area, Party, StoredFile, User
from market.version import __version__
from settlement.models import Run, RunFilePart
from settlement.queries.fskar_files import results_documents, results_workbook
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


def kept_workbook(run: Run) -> bytes:
    """An FSkar run's. It names the run's state, so a draft's is made again once it is published."""
    name = f"{run.state}-{__version__}.xlsx"
    return b"".join(keep(run, name, lambda: [results_workbook(run)]).parts())


def kept_documents(run: Run, reader: User) -> bytes:
    """An FSkar run's, made again for another receiver, or when an EIC code has changed."""
    codes = [list(each.objects.order_by("id").values_list("code", "eic")) for each in (Area, Party)]
    about = (__version__, settings.ENTITY_EIC, reader.tso and reader.tso.eic, codes)
    name = f"{pack.sha256(repr(about).encode())}.zip"
    return b"".join(keep(run, name, lambda: [results_documents(run, reader)]).parts())
