"""The audit trail, against itself and against its anchors."""

from collections.abc import Iterator, Sequence
from typing import Any

from grid import chain
from grid.chain import Anchor
from grid.models import AuditEntry


def faults(anchors: Sequence[tuple[str, Anchor]]) -> Iterator[str]:
    yield from chain.faults()
    for source, anchor in anchors:
        if fault := anchor.fault:
            yield f"by {source}, {fault}"


def recorded(*actions: str) -> dict[str, dict[str, Any]]:
    """The details of these actions, by subject."""
    return dict(AuditEntry.objects.filter(action__in=actions).values_list("subject", "details"))
