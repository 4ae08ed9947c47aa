"""Recording that the database has gone back in time. From then on, issuing and payouts are held."""

from django.db import transaction

from grid import lineage
from grid.acts import Act
from grid.db import lock
from grid.models import AuditEntry
from invoicing.models import Restore
from invoicing.queries.restores import last_stored_serial

RESTORED = "restored database"


@transaction.atomic
def record_restore(cause: str, *, act: Act) -> Restore:
    act.require_operator()
    lock("books")
    restore = Restore.objects.create(
        restored_at=act.at, cause=cause, last_stored_serial=last_stored_serial()
    )
    act.record(RESTORED, restore, cause=cause, last_stored_serial=restore.last_stored_serial)
    return restore


def notice_restore(*, act: Act) -> None:
    """Record a restore if the database is not the one that Tieline last ran on."""
    if not lineage.change():
        return
    with transaction.atomic():
        lock("books")
        if found := lineage.change():  # unless another process was first
            lineage.accept(found)
            # An empty database may be a copy of a template. Nothing has gone out from it.
            if found.is_from_backup or (found.cause and AuditEntry.objects.exists()):
                record_restore(found.cause, act=act)
