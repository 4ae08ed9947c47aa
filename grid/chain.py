"""Reading and checking the audit trail's chain.

A chain shows what was changed or removed inside it. That its end was cut off, or that all of it
was written anew, shows only against an anchor: a position and its hash, kept outside the database.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

from django.db import connection
from django.db.models import QuerySet

from grid.models import AuditEntry, AuditLink
from grid.models.chain import RECORD_SQL

_BATCH = 2000


@dataclass(frozen=True)
class Anchor:
    position: int
    sha256: str

    def __str__(self) -> str:
        return f"{self.position}:{self.sha256}"

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (found := re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", text.strip().lower())):
            raise ValueError("An anchor is a position, a colon, and a hash of 64 characters.")
        return cls(int(found[1]), found[2])

    @property
    def fault(self) -> str:
        if not (link := AuditLink.objects.filter(position=self.position).first()):
            end = last.position if (last := head()) else 0
            return f"the chain had reached position {self.position}, but now ends at {end}"
        if link.sha256 != self.sha256:
            return f"the chain had reached position {self.position}, but has been written anew"
        return ""


def head() -> Anchor | None:
    links = AuditLink.objects.filter(position__gt=0).order_by("-position")
    last = links.values_list("position", "sha256").first()
    return Anchor(last[0] or 0, last[1]) if last else None


def _walk(columns: str, condition: str = "true", values: Iterable[Any] = ()) -> Iterator[Any]:
    """In batches, so that neither memory nor a transaction has to hold years of entries."""
    position = 0
    while True:
        with connection.cursor() as cursor:
            cursor.execute(
                f"SELECT link.position, {columns} FROM grid_auditlink link "
                "LEFT JOIN grid_auditentry entry ON entry.id = link.entry_id "
                f"WHERE link.position > %s AND {condition} ORDER BY link.position LIMIT {_BATCH}",
                [position, *values],
            )
            rows = cursor.fetchall()
        yield from rows
        if len(rows) < _BATCH:
            return
        position = rows[-1][0]


def export(entries: QuerySet[AuditEntry]) -> Iterator[bytes]:
    """JSON Lines. A line's SHA-256, without its line end, is the `previous` of the next."""
    if entries.query.is_empty():
        return
    chosen, values = entries.order_by().values("id").query.sql_with_params()
    for _, record in _walk(RECORD_SQL, f"entry.id IN ({chosen})", values):
        yield record.encode() + b"\n"


def faults() -> Iterator[str]:
    last = Anchor(0, "")
    columns = f"link.entry_id, link.previous_sha256, link.sha256, entry.action, {RECORD_SQL}"
    for position, entry_id, previous, sha256, action, record in _walk(columns):
        if position != last.position + 1:
            gone = sorted({last.position + 1, position - 1})
            yield f"position {' to '.join(map(str, gone))} has been removed"
        elif previous != last.sha256:
            yield f"position {position} does not follow from the one before it"
        if action is None:
            yield f"entry {entry_id}, at position {position}, has been removed"
        elif hashlib.sha256(record.encode()).hexdigest() != sha256:
            yield f"entry {entry_id} (“{action}”), at position {position}, has been changed"
        last = Anchor(position, sha256)
    for entry in AuditEntry.objects.exclude(link__position__gt=0).order_by("id").iterator():
        yield f"entry {entry.pk} (“{entry.action}”) is not in the chain"
