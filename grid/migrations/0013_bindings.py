import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from grid.migrating import Additions

# Stored bindings rest on `grid_bound_values`. It keeps only the hash of a long value. That hash is
# itself too long to be kept, so it cannot be put in the place of the value.
FUNCTIONS = """
CREATE FUNCTION grid_bound_values(t anyelement) RETURNS jsonb
LANGUAGE plpgsql STABLE SET TimeZone = 'UTC' SET DateStyle = 'ISO' AS $$
BEGIN
    RETURN (
        SELECT jsonb_object_agg(key, CASE WHEN length(value::text) <= 70 THEN value
            ELSE to_jsonb('sha256:' || encode(sha256(convert_to(value::text, 'UTF8')), 'hex')) END)
        FROM jsonb_each(to_jsonb(t))
    );
END $$;

CREATE FUNCTION grid_bind(text, text, jsonb, jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO grid_binding (batch, table_name, row_id, before, after) VALUES (
        coalesce(
            nullif(current_setting('tieline.batch', true), ''),
            set_config('tieline.batch', gen_random_uuid()::text, true)
        )::uuid,
        $1, $2, $3, $4
    );
END $$;

CREATE FUNCTION grid_bind_write() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    found_values jsonb;
    left_values jsonb;
    row_key text;
BEGIN
    IF current_setting('tieline.binds_rows', true) IS DISTINCT FROM 'yes' THEN
        RETURN NULL;
    END IF;
    IF TG_OP <> 'INSERT' THEN
        found_values := grid_bound_values(OLD);
    END IF;
    IF TG_OP <> 'DELETE' THEN
        left_values := grid_bound_values(NEW);
    END IF;
    row_key := coalesce(left_values, found_values) ->> TG_ARGV[0];
    IF TG_OP = 'UPDATE' THEN
        SELECT jsonb_object_agg(key, found_values -> key), jsonb_object_agg(key, value)
        INTO found_values, left_values
        FROM jsonb_each(left_values) WHERE value <> found_values -> key;
    END IF;
    IF coalesce(left_values, found_values) IS NOT NULL THEN
        PERFORM grid_bind(TG_TABLE_NAME, row_key, found_values, left_values);
    END IF;
    RETURN NULL;
END $$;
"""


class Migration(migrations.Migration):
    dependencies = [
        ("grid", "0012_refused_mail"),
    ]

    operations = [
        migrations.CreateModel(
            name="Binding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "batch",
                    models.UUIDField(
                        db_index=True, help_text="Shared by the writes of one transaction."
                    ),
                ),
                ("table_name", models.TextField()),
                ("row_id", models.TextField()),
                ("before", models.JSONField(help_text="None if the row was added.", null=True)),
                ("after", models.JSONField(help_text="None if the row was deleted.", null=True)),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="auditlink",
            name="closes",
        ),
        Additions(
            [
                migrations.AddField(
                    model_name="auditlink",
                    name="batch",
                    field=models.UUIDField(
                        help_text="Of the bindings that its transaction wrote.", null=True
                    ),
                ),
                migrations.AddField(
                    model_name="auditlink",
                    name="rows_sha256",
                    field=models.CharField(help_text="Of those.", max_length=64, null=True),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auditentry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="is_noted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="PERFORM set_config('tieline.has_entry', 'yes', true); RETURN NEW;",
                            hash="ffc3dc94fa18839a8421396933bdaba1b81f0fc4",
                            operation="INSERT",
                            pgid="pgtrigger_is_noted_25a0b",
                            table="grid_auditentry",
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
                            func="\n    link := NEW;\n    link.batch := nullif(current_setting('tieline.batch', true), '');\n    link.rows_sha256 := (\n    SELECT encode(sha256(string_agg(sha256(convert_to(\n        jsonb_build_array(id, table_name, row_id, before, after)::text, 'UTF8'\n    )), '' ORDER BY id)), 'hex') FROM grid_binding WHERE batch = link.batch\n);\n    PERFORM set_config('tieline.batch', '', true), set_config('tieline.has_entry', '', true);\n    PERFORM pg_advisory_xact_lock(2, 0);\n    SELECT * INTO head FROM grid_auditlink WHERE position > 0 ORDER BY position DESC LIMIT 1;\n    link.position := coalesce(head.position, 0) + 1;\n    link.previous_sha256 := coalesce(head.sha256, '');\n    SELECT encode(sha256(convert_to((jsonb_build_object(\n    'position', link.position, 'previous', link.previous_sha256, 'id', entry.id,\n    'at', to_char(entry.at AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS.US\"Z\"'),\n    'user', link.username, 'user_id', entry.user_id,\n    'action', entry.action, 'subject', entry.subject, 'details', entry.details\n) || jsonb_strip_nulls(jsonb_build_object('rows', link.rows_sha256)))::text, 'UTF8')), 'hex') INTO link.sha256\n    FROM grid_auditentry entry WHERE entry.id = NEW.entry_id;\n    UPDATE grid_auditlink\n    SET position = link.position, previous_sha256 = link.previous_sha256, sha256 = link.sha256,\n        batch = link.batch, rows_sha256 = link.rows_sha256\n    WHERE entry_id = NEW.entry_id;\n    RETURN NULL;\n",
                            hash="675a953fc2b63af862478c432eed40d3f76794e8",
                            operation="INSERT",
                            pgid="pgtrigger_closes_db172",
                            table="grid_auditlink",
                            timing="DEFERRABLE INITIALLY DEFERRED",
                            when="AFTER",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="auditlink",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("batch__isnull", False)),
                        fields=("batch",),
                        name="grid_batch_once",
                    ),
                ),
                migrations.AddIndex(
                    model_name="binding",
                    index=models.Index(fields=["table_name"], name="grid_bindings_of_a_table"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="binding",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="97282d4d4c9098759322a8052e9180fa68e37d0b",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_1f838",
                            table="grid_binding",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="binding",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="d1c8f4bb6a3d9ecc41a793628aa77e3fb933f454",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_0aba5",
                            table="grid_binding",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="binding",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="bb6821f1019dd0792dd1bdb93e30c83cb5e29788",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_7820f",
                            table="grid_binding",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="binding",
                    trigger=pgtrigger.compiler.Trigger(
                        name="needs_an_entry",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            constraint="CONSTRAINT",
                            func="\n    IF NEW.batch::text = current_setting('tieline.batch', true)\n    AND current_setting('tieline.has_entry', true) IS DISTINCT FROM 'yes' THEN\n        INSERT INTO grid_auditentry (at, action, subject, details)\n        SELECT now(), 'stored rows', string_agg(DISTINCT table_name, ', '), '{}'\n        FROM grid_binding WHERE batch = NEW.batch;\n    END IF;\n    RETURN NULL;\n",
                            hash="17fab350c414ede4056ffdacc6c2378e4e5ce5d4",
                            operation="INSERT",
                            pgid="pgtrigger_needs_an_entry_d4c3f",
                            table="grid_binding",
                            timing="DEFERRABLE INITIALLY DEFERRED",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        ),
        migrations.RunSQL(
            [FUNCTIONS], "DROP FUNCTION grid_bind_write, grid_bind, grid_bound_values"
        ),
    ]
