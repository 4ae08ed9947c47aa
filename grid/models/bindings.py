"""What Tieline wrote to the tables that move money or decide. See `grid.binding`."""

import pgtrigger
from django.db import models

from grid.models.guards import append_only

# A batch enters the chain with an audit entry of its transaction. If that has none, it gets one.
_NEEDS_AN_ENTRY = """
    IF NEW.batch::text = current_setting('tieline.batch', true)
    AND current_setting('tieline.has_entry', true) IS DISTINCT FROM 'yes' THEN
        INSERT INTO grid_auditentry (at, action, subject, details)
        SELECT now(), 'stored rows', string_agg(DISTINCT table_name, ', '), '{}'
        FROM grid_binding WHERE batch = NEW.batch;
    END IF;
    RETURN NULL;
"""


class Binding(models.Model):
    """One write to one row. Of an update, it holds only the columns that changed."""

    batch = models.UUIDField(db_index=True, help_text="Shared by the writes of one transaction.")
    table_name = models.TextField()
    row_id = models.TextField()
    before = models.JSONField(null=True, help_text="None if the row was added.")
    after = models.JSONField(null=True, help_text="None if the row was deleted.")

    class Meta:
        indexes = [models.Index(fields=["table_name"], name="grid_bindings_of_a_table")]
        triggers = [
            *append_only(),
            pgtrigger.Trigger(
                name="needs_an_entry",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                func=_NEEDS_AN_ENTRY,
            ),
        ]
