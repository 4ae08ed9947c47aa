"""The audit trail's hash chain. PostgreSQL links each entry as its transaction commits."""

import pgtrigger
from django.db import models

from grid.models.guards import kept

# What is hashed, of a link `link` and its entry `entry`. Stored hashes rest on every character.
RECORD_SQL = """(jsonb_build_object(
    'position', link.position, 'previous', link.previous_sha256, 'id', entry.id,
    'at', to_char(entry.at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'),
    'user', link.username, 'user_id', entry.user_id,
    'action', entry.action, 'subject', entry.subject, 'details', entry.details
) || jsonb_strip_nulls(jsonb_build_object('rows', link.rows_sha256)))::text"""
# The hash of the bindings of a link `link`, or NULL if it has none.
ROWS_SHA256_SQL = """(
    SELECT encode(sha256(string_agg(sha256(convert_to(
        jsonb_build_array(id, table_name, row_id, before, after)::text, 'UTF8'
    )), '' ORDER BY id)), 'hex') FROM grid_binding WHERE batch = link.batch
)"""

# Linking takes two rounds of deferred triggers. The first only adds a blank link, which puts the
# second behind every other check of the commit, foreign keys included. So whoever holds the
# chain's lock waits for nothing else: no deadlock, and no queue behind a long transaction.
ADD_LINK = pgtrigger.Trigger(
    name="gets_a_link",
    when=pgtrigger.After,
    operation=pgtrigger.Insert,
    timing=pgtrigger.Deferred,
    func="""
        INSERT INTO grid_auditlink (entry_id, username, previous_sha256, sha256)
        SELECT NEW.id, coalesce(max(username), ''), '', '' FROM grid_user WHERE id = NEW.user_id;
        RETURN NULL;
    """,
)
NOTE_ENTRY = pgtrigger.Trigger(
    name="is_noted",
    when=pgtrigger.Before,
    operation=pgtrigger.Insert,
    func="PERFORM set_config('tieline.has_entry', 'yes', true); RETURN NEW;",
)
# The first link of a transaction takes its batch of bindings, and hashes it before it locks.
_CLOSE_LINK = f"""
    link := NEW;
    link.batch := nullif(current_setting('tieline.batch', true), '');
    link.rows_sha256 := {ROWS_SHA256_SQL};
    PERFORM set_config('tieline.batch', '', true), set_config('tieline.has_entry', '', true);
    PERFORM pg_advisory_xact_lock(2, 0);
    SELECT * INTO head FROM grid_auditlink WHERE position > 0 ORDER BY position DESC LIMIT 1;
    link.position := coalesce(head.position, 0) + 1;
    link.previous_sha256 := coalesce(head.sha256, '');
    SELECT encode(sha256(convert_to({RECORD_SQL}, 'UTF8')), 'hex') INTO link.sha256
    FROM grid_auditentry entry WHERE entry.id = NEW.entry_id;
    UPDATE grid_auditlink
    SET position = link.position, previous_sha256 = link.previous_sha256, sha256 = link.sha256,
        batch = link.batch, rows_sha256 = link.rows_sha256
    WHERE entry_id = NEW.entry_id;
    RETURN NULL;
"""


class AuditLink(models.Model):
    """An entry's place in the order of commits. It outlives an entry that someone removes."""

    entry = models.OneToOneField(
        "AuditEntry", models.DO_NOTHING, primary_key=True, db_constraint=False, related_name="link"
    )
    position = models.BigIntegerField(null=True, unique=True, help_text="From 1, with no gap.")
    username = models.TextField(blank=True, help_text="As it was then.")
    previous_sha256 = models.CharField(max_length=64, blank=True)
    sha256 = models.CharField(max_length=64)
    batch = models.UUIDField(null=True, help_text="Of the bindings that its transaction wrote.")
    rows_sha256 = models.CharField(max_length=64, null=True, help_text="Of those.")  # noqa: DJ001

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["batch"], condition=models.Q(batch__isnull=False), name="grid_batch_once"
            )
        ]
        triggers = [
            *kept(),
            pgtrigger.Protect(
                name="closed_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__position__isnull=False),
            ),
            pgtrigger.Trigger(
                name="closes",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                declare=[("head", "grid_auditlink"), ("link", "grid_auditlink")],
                func=_CLOSE_LINK,
            ),
        ]
