"""Showing what an operation would do to timelines, and doing just what was shown."""

from collections.abc import Callable
from typing import TypeVar

from django.db import transaction

from grid.operations.dated import collecting_changes
from grid.timelines import Preview

T = TypeVar("T")


def rehearse(operation: Callable[[], object]) -> Preview:
    """Run the real operation, with all its checks, and take it back."""
    with transaction.atomic():
        _, preview = carry_out(operation)
        transaction.set_rollback(True)
    return preview


@transaction.atomic
def carry_out(operation: Callable[[], T], *, version: str | None = None) -> tuple[T, Preview]:
    """Run an operation. Raise ChangedError, and keep nothing, if `version` showed another effect.

    The operation's locks last until the commit, so nobody can come between the check and that.
    """
    with collecting_changes() as changes:
        result = operation()
    preview = Preview.of(changes)
    preview.version.require_seen(version)
    return result, preview
