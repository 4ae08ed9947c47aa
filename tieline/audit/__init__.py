"""Checking all that an installation has stored. Each check yields what is wrong, in words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.db import connection, transaction
from django.db.models import Manager, QuerySet

from grid import binding
from grid.chain import Anchor
from grid.models import AuditEntry, Binding, StoredFile
from grid.outages import is_outage
from invoicing.models import Document, Entry
from tieline.audit import documents, ledger, runs, storage, trail


@dataclass(frozen=True)
class Check:
    name: str
    counted: str
    rows: QuerySet[Any] | Manager[Any] | None
    find: Callable[[], Iterable[str]]

    @property
    def extent(self) -> str:
        return "" if self.rows is None else f"{self.counted}: {self.rows.count()}"

    def faults(self) -> list[str]:
        return list(guarded("the check", self.find))


def guarded(what: str, find: Callable[[], Iterable[str]]) -> Iterator[str]:
    """Damaged data may break the code that reads it. That is a finding, and the rest goes on."""
    try:
        with transaction.atomic():
            yield from find()
    except Exception as error:
        if is_outage(error):
            raise
        yield f"{what} could not be completed: {type(error).__name__}: {error}"


def _runs() -> Iterator[str]:
    yield from runs.unpublished_faults()
    for run in runs.published():
        name = f"{run.scheme_code} {run.month}, run {run.number}"
        for check in [runs.publication_faults] if runs.unknown_rules(run) else runs.CHECKS:
            found = guarded("its check", partial(check, run))
            yield from (f"{name}: {fault}" for fault in found)


def checks(anchors: Sequence[tuple[str, Anchor]] = ()) -> list[Check]:
    """`anchors`: each with where it is from."""
    return [
        Check("chain", "entries", AuditEntry.objects, lambda: trail.faults(anchors)),
        Check("rows", "writes", Binding.objects, binding.faults),
        Check("guards", "", None, storage.guard_faults),
        Check("references", "", None, storage.reference_faults),
        Check("files", "files", StoredFile.objects, storage.file_faults),
        Check("numbering", "numbers", Document.objects, documents.numbering_faults),
        Check("documents", "documents", Document.objects, documents.faults),
        Check("ledger", "entries", Entry.objects, ledger.faults),
        Check("runs", "published runs", runs.published(), _runs),
    ]


@contextmanager
def snapshot() -> Iterator[None]:
    """All checks see one moment, while others go on working."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
