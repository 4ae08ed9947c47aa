import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("capacity", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="storedbid",
            name="mostly_fixed",
        ),
        migrations.AddField(
            model_name="storedbid",
            name="multipart_group",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="storedbid",
            trigger=pgtrigger.compiler.Trigger(
                name="mostly_fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."upload_id" IS DISTINCT FROM (NEW."upload_id") OR OLD."tso_id" IS DISTINCT FROM (NEW."tso_id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."zone" IS DISTINCT FROM (NEW."zone") OR OLD."product" IS DISTINCT FROM (NEW."product") OR OLD."direction" IS DISTINCT FROM (NEW."direction") OR OLD."first" IS DISTINCT FROM (NEW."first") OR OLD."stop" IS DISTINCT FROM (NEW."stop") OR OLD."mw" IS DISTINCT FROM (NEW."mw") OR OLD."min_mw" IS DISTINCT FROM (NEW."min_mw") OR OLD."price_cents" IS DISTINCT FROM (NEW."price_cents") OR OLD."exclusive_group" IS DISTINCT FROM (NEW."exclusive_group") OR OLD."linked_group" IS DISTINCT FROM (NEW."linked_group") OR OLD."is_backup" IS DISTINCT FROM (NEW."is_backup") OR OLD."resource" IS DISTINCT FROM (NEW."resource") OR OLD."max_periods" IS DISTINCT FROM (NEW."max_periods") OR OLD."rest_periods" IS DISTINCT FROM (NEW."rest_periods") OR OLD."multipart_group" IS DISTINCT FROM (NEW."multipart_group"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c8ee13002d31ac7c24b30e1d0026da5fb2d1c6e1",
                    operation="UPDATE",
                    pgid="pgtrigger_mostly_fixed_da160",
                    table="capacity_storedbid",
                    when="BEFORE",
                ),
            ),
        ),
    ]
