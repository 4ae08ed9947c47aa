import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from grid.migrating import Additions

# The trigger closes these blank links, in this order.
LINK_EXISTING_ENTRIES = """
    INSERT INTO grid_auditlink (entry_id, username, previous_sha256, sha256)
    SELECT entry.id, coalesce(person.username, ''), '', ''
    FROM grid_auditentry entry LEFT JOIN grid_user person ON person.id = entry.user_id
    ORDER BY entry.id;
    SET CONSTRAINTS ALL IMMEDIATE;
"""


class Migration(migrations.Migration):
    dependencies = [
        ("grid", "0003_access"),
    ]

    operations = [
        migrations.CreateModel(
            name="Attempt",
            fields=[
                ("key", models.CharField(max_length=200, primary_key=True, serialize=False)),
                ("tries", models.PositiveIntegerField()),
                ("began_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="AuditLink",
            fields=[
                (
                    "entry",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        related_name="link",
                        serialize=False,
                        to="grid.auditentry",
                    ),
                ),
                (
                    "position",
                    models.BigIntegerField(
                        help_text="From 1, with no gap.", null=True, unique=True
                    ),
                ),
                ("username", models.TextField(blank=True, help_text="As it was then.")),
                ("previous_sha256", models.CharField(blank=True, max_length=64)),
                ("sha256", models.CharField(max_length=64)),
            ],
        ),
        Additions(
            [
                pgtrigger.migrations.AddTrigger(
                    model_name="auditentry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="gets_a_link",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            constraint="CONSTRAINT",
                            func="\n        INSERT INTO grid_auditlink (entry_id, username, previous_sha256, sha256)\n        SELECT NEW.id, coalesce(max(username), ''), '', '' FROM grid_user WHERE id = NEW.user_id;\n        RETURN NULL;\n    ",
                            hash="24ecb9e096fa2068c4be136f2705b9dc200f8e86",
                            operation="INSERT",
                            pgid="pgtrigger_gets_a_link_a6786",
                            table="grid_auditentry",
                            timing="DEFERRABLE INITIALLY DEFERRED",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auditlink",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="309a5ea82ea73d9535b3bcc7047016b058d38293",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_7045d",
                            table="grid_auditlink",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auditlink",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="4c4345d57e9d37203ab86a1efc0a939fab1ba5b5",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_a9b53",
                            table="grid_auditlink",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auditlink",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closed_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."position" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="66fafd99dc610730461d16c78830fb6ba913078c",
                            operation="UPDATE",
                            pgid="pgtrigger_closed_once_09a2e",
                            table="grid_auditlink",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auditlink",
                    trigger=pgtrigger.compiler.Trigger(
                        name="closes",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            constraint="CONSTRAINT",
                            declare="DECLARE head grid_auditlink; link grid_auditlink;",
                            func="\n    PERFORM pg_advisory_xact_lock(2, 0);\n    SELECT * INTO head FROM grid_auditlink WHERE position > 0 ORDER BY position DESC LIMIT 1;\n    link := NEW;\n    link.position := coalesce(head.position, 0) + 1;\n    link.previous_sha256 := coalesce(head.sha256, '');\n    SELECT encode(sha256(convert_to(jsonb_build_object(\n    'position', link.position, 'previous', link.previous_sha256, 'id', entry.id,\n    'at', to_char(entry.at AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS.US\"Z\"'),\n    'user', link.username, 'user_id', entry.user_id,\n    'action', entry.action, 'subject', entry.subject, 'details', entry.details\n)::text, 'UTF8')), 'hex') INTO link.sha256\n    FROM grid_auditentry entry WHERE entry.id = NEW.entry_id;\n    UPDATE grid_auditlink\n    SET position = link.position, previous_sha256 = link.previous_sha256, sha256 = link.sha256\n    WHERE entry_id = NEW.entry_id;\n    RETURN NULL;\n",
                            hash="4645d4b1b47c86271e83397b65848369d299ed31",
                            operation="INSERT",
                            pgid="pgtrigger_closes_db172",
                            table="grid_auditlink",
                            timing="DEFERRABLE INITIALLY DEFERRED",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        ),
        migrations.RunSQL(LINK_EXISTING_ENTRIES, migrations.RunSQL.noop),
    ]
