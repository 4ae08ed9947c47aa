import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from grid.migrating import Additions, BindRows


class Migration(migrations.Migration):
    dependencies = [
        ("invoicing", "0007_bound_rows"),
    ]

    operations = [
        migrations.CreateModel(
            name="LostNumbers",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_serial", models.PositiveBigIntegerField(unique=True)),
                ("last_serial", models.PositiveBigIntegerField()),
            ],
            options={
                "ordering": ["first_serial"],
            },
        ),
        migrations.CreateModel(
            name="Restore",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "restored_at",
                    models.DateTimeField(help_text="When Tieline first ran on the restored data."),
                ),
                ("cause", models.TextField()),
                (
                    "last_stored_serial",
                    models.PositiveBigIntegerField(help_text="Of the restored documents."),
                ),
                (
                    "numbered_at",
                    models.DateTimeField(help_text="The last number was given.", null=True),
                ),
                ("reconciled_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="document",
            name="gapless",
        ),
        Additions(
            [
                pgtrigger.migrations.AddTrigger(
                    model_name="document",
                    trigger=pgtrigger.compiler.Trigger(
                        name="gapless",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n    IF EXISTS (SELECT FROM invoicing_restore WHERE numbered_at IS NULL) THEN\n        RAISE EXCEPTION 'No document can be issued until the last number before a restore is known';\n    END IF;\n    IF NEW.id <> 1 + greatest(\n        0, (SELECT max(id) FROM invoicing_document),\n        (SELECT max(last_serial) FROM invoicing_lostnumbers)\n    ) THEN\n        RAISE EXCEPTION 'Document numbers must have no gap';\n    END IF;\n    RETURN NEW;\n",
                            hash="0531890646ef44f2e354fcce09d7c2d1134c99ab",
                            operation="INSERT",
                            pgid="pgtrigger_gapless_ab87c",
                            table="invoicing_document",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="lostnumbers",
                    name="restore",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lost_numbers",
                        to="invoicing.restore",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="restore",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="9776d108d2342c145272aac35fa386bc7486fc42",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_4653f",
                            table="invoicing_restore",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="restore",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="008bbb8a8f84cf82ea22d3dbfeab2ef984900581",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_00c34",
                            table="invoicing_restore",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="restore",
                    trigger=pgtrigger.compiler.Trigger(
                        name="mostly_fixed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."restored_at" IS DISTINCT FROM (NEW."restored_at") OR OLD."cause" IS DISTINCT FROM (NEW."cause") OR OLD."last_stored_serial" IS DISTINCT FROM (NEW."last_stored_serial"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="be21881d3a4fb5513f6666e2ef8814dae00881e9",
                            operation="UPDATE",
                            pgid="pgtrigger_mostly_fixed_fbc46",
                            table="invoicing_restore",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="restore",
                    trigger=pgtrigger.compiler.Trigger(
                        name="reconciled_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."reconciled_at" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="dc7b19938f00adcfe724686344b14532847bf06c",
                            operation="UPDATE",
                            pgid="pgtrigger_reconciled_once_799a8",
                            table="invoicing_restore",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="lostnumbers",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("first_serial__lte", models.F("last_serial"))),
                        name="lost_numbers_in_order",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="lostnumbers",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="036951351fb9ffdb1e30b41f32db8d4a1b2c909c",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_809b2",
                            table="invoicing_lostnumbers",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="lostnumbers",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="ec1b63bdd7f5978988a797af3c9a8fac1a3d9704",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_b7d81",
                            table="invoicing_lostnumbers",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="lostnumbers",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="edf2e7f5995ca1458721e1382ba952790b68dc4d",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_4be75",
                            table="invoicing_lostnumbers",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        ),
        BindRows("restore", "lostnumbers"),
    ]
