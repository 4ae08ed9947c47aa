from typing import Any

import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from grid.migrating import Additions


def keep_preliminary_results(apps: Any, _: object) -> None:
    """Copy the preliminary results, which had complete days only, into the estimates' history."""
    estimates, accruals = (apps.get_model("settlement", e).objects for e in ("Estimate", "Accrual"))
    for old in apps.get_model("settlement", "Preliminary").objects.order_by("id").iterator(50):
        estimate = estimates.create(
            scheme_code="fskar",
            first_day=old.first_day,
            made_at=old.made_at,
            edition=old.edition,
            stamp="",
            days=old.days,
            covers=f"{len(old.days)} complete day{'s' * (len(old.days) != 1)}",
            remarks=["This was a preliminary result. It leaves out each day that had a gap."],
            is_complete=False,
        )
        accruals.bulk_create(
            accruals.model(
                estimate=estimate,
                party=each["party"],
                tsos=each["tsos"],
                amount_eur=each["amount_eur"],
                estimated_eur=0,
                lines_json=[],
                annex_json=[[label, eur, "0.00"] for label, _, eur in each["annex"]],
                substitutes_json=[],
            )
            for each in old.positions_json
        )


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0005_drafts_taken_back"),
    ]

    operations = [
        migrations.CreateModel(
            name="Estimate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("scheme_code", models.CharField(max_length=20)),
                ("first_day", models.DateField()),
                ("made_at", models.DateTimeField()),
                (
                    "edition",
                    models.PositiveSmallIntegerField(
                        db_default=1, default=1, help_text="Of the scheme's rules."
                    ),
                ),
                (
                    "stamp",
                    models.CharField(help_text="Names the inputs, and the day.", max_length=64),
                ),
                (
                    "days",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DateField(), help_text="Those that it covers.", size=None
                    ),
                ),
                ("covers", models.TextField(help_text="What it covers, in words.")),
                (
                    "remarks",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(),
                        help_text="What it leaves out, or why it is empty.",
                        size=None,
                    ),
                ),
                (
                    "is_complete",
                    models.BooleanField(help_text="A run would have given the same amounts."),
                ),
            ],
            options={
                "ordering": ["-id"],
                "indexes": [
                    models.Index(
                        fields=["first_day", "scheme_code", "-id"], name="estimate_by_month"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Accrual",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("party", models.CharField(db_collation="C", max_length=32)),
                (
                    "tsos",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=32),
                        help_text="Codes of the party's TSOs.",
                        size=None,
                    ),
                ),
                ("amount_eur", models.DecimalField(decimal_places=2, max_digits=20)),
                (
                    "estimated_eur",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="The part of the amount that rests on substitutes.",
                        max_digits=20,
                    ),
                ),
                ("lines_json", models.JSONField()),
                (
                    "annex_json",
                    models.JSONField(help_text="Each row's label, amount and estimated part."),
                ),
                ("substitutes_json", models.JSONField()),
                (
                    "estimate",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accruals",
                        to="settlement.estimate",
                    ),
                ),
            ],
            options={
                "ordering": ["-estimate_id", "party"],
            },
        ),
        Additions(
            [
                pgtrigger.migrations.AddTrigger(
                    model_name="estimate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="4a134c5bb553b3a998b1b9a51daf09b5458cf5e4",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_3b2fd",
                            table="settlement_estimate",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="estimate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="8a61ba2a3c7421128a66b9687453e21342b53d05",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_4ee2e",
                            table="settlement_estimate",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="estimate",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="6417ad875c6cce97279b5fce342eedeb4c56a1de",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_72c35",
                            table="settlement_estimate",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="accrual",
                    constraint=models.UniqueConstraint(
                        fields=("estimate", "party"), name="one_accrual_each"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accrual",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="ffa172b05ae2621fb457ed3691065bbb42df07f6",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_fa653",
                            table="settlement_accrual",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accrual",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="873f9cb475903ef718ec619b98b15757a02c8025",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_7c575",
                            table="settlement_accrual",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="accrual",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="b0037b0b0fa63f621ada1698fdb4001bfe6de326",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_32eeb",
                            table="settlement_accrual",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        ),
        migrations.RunPython(keep_preliminary_results, migrations.RunPython.noop),
    ]
