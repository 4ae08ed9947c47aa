import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from grid.migrating import Additions


class Migration(migrations.Migration):
    dependencies = [
        ("capacity", "0002_multipart_bids"),
        ("grid", "0001_initial"),
        ("settlement", "0002_run_file_parts"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SettledDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("prices_cents", models.JSONField(help_text="Day-ahead, by zone and period.")),
                ("repayments_json", models.JSONField()),
                ("totals_json", models.JSONField()),
                (
                    "clearing",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="capacity.clearing",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.run",
                    ),
                ),
            ],
            options={
                "ordering": ["day"],
            },
        ),
        migrations.CreateModel(
            name="Disclosure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "topic",
                    models.CharField(
                        choices=[
                            ("announcement", "Announcement, Art 4"),
                            ("allocation", "Allocation, Art 12(2)"),
                            ("use", "Use, costs and benefits, Art 12(3)"),
                            ("substitution", "Substitution, Art 12(4)"),
                            ("limits", "Default limits, Art 12(7)"),
                            ("comparison", "Comparison with day-ahead, Art 11(2)"),
                            ("report", "Report, Art 12(8)"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "day",
                    models.DateField(help_text="The day that it is about, or the first of them."),
                ),
                ("version", models.PositiveIntegerField()),
                ("title", models.CharField(max_length=200)),
                ("due_at", models.DateTimeField(null=True)),
                ("made_at", models.DateTimeField()),
                (
                    "facts",
                    models.JSONField(
                        default=dict, help_text="What later deadlines and reports rest on."
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.storedfile",
                    ),
                ),
                (
                    "pdf",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.storedfile",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-made_at", "-id"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("topic", "day", "version"), name="capacity_disclosure_once"
                    )
                ],
            },
        ),
        Additions(
            [
                pgtrigger.migrations.AddTrigger(
                    model_name="disclosure",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="f44976ec1cbe4ba55bfa847a1ba03ca32902501a",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_c1dc6",
                            table="capacity_disclosure",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="disclosure",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="f390aa18e6de346e07c4fb2d5f3903dfcc2ac5b1",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_a9461",
                            table="capacity_disclosure",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="disclosure",
                    trigger=pgtrigger.compiler.Trigger(
                        name="mostly_fixed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."topic" IS DISTINCT FROM (NEW."topic") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."version" IS DISTINCT FROM (NEW."version") OR OLD."title" IS DISTINCT FROM (NEW."title") OR OLD."due_at" IS DISTINCT FROM (NEW."due_at") OR OLD."made_at" IS DISTINCT FROM (NEW."made_at") OR OLD."user_id" IS DISTINCT FROM (NEW."user_id") OR OLD."file_id" IS DISTINCT FROM (NEW."file_id") OR OLD."facts" IS DISTINCT FROM (NEW."facts"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="7a9da3fc20e11a28557353770f6c32208d66890c",
                            operation="UPDATE",
                            pgid="pgtrigger_mostly_fixed_bfd20",
                            table="capacity_disclosure",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="disclosure",
                    trigger=pgtrigger.compiler.Trigger(
                        name="printed_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."pdf_id" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="0df8a473b84965fa618988c0d544be6e13ad7b06",
                            operation="UPDATE",
                            pgid="pgtrigger_printed_once_87ef0",
                            table="capacity_disclosure",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="settledday",
                    constraint=models.UniqueConstraint(
                        fields=("run", "day"), name="capacity_settled_once"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="settledday",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="656f52aca638076089afd595bc3b4c5c238b9747",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_c6f4c",
                            table="capacity_settledday",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="settledday",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="8a33b229ce094b451e649385b1e5ae9952e94494",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_eb0f4",
                            table="capacity_settledday",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="settledday",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="2e44c4f744f6d10389dc411f66949659c48a47bb",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_abbdc",
                            table="capacity_settledday",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="settledday",
                    trigger=pgtrigger.compiler.Trigger(
                        name="only_while_running",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n            IF EXISTS (SELECT FROM settlement_run\n                       WHERE state <> 'running' AND id IN (SELECT added.run_id FROM added)) THEN\n                RAISE EXCEPTION 'A finished run cannot be added to';\n            END IF;\n            RETURN NULL;\n        ",
                            hash="9bce69e8b1685e53c58c77ba86550f9f34336580",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_only_while_running_6239e",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="capacity_settledday",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        ),
    ]
