import django.contrib.postgres.constraints
import django.contrib.postgres.fields
import django.contrib.postgres.fields.ranges
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from grid.migrating import Additions


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("grid", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DayForecast",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(db_index=True)),
                ("reference_day", models.DateField()),
                (
                    "prices_cents",
                    models.JSONField(help_text="By zone, for each period of the day."),
                ),
                (
                    "arcs",
                    models.JSONField(
                        help_text="Each direction's values, mark-ups and their adjustment."
                    ),
                ),
                ("made_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Fallback",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(db_index=True)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("inputs", "Inputs are missing"),
                            ("solver", "The solver failed"),
                            ("shortage", "Demand is not covered"),
                        ],
                        max_length=10,
                    ),
                ),
                ("details", models.JSONField(default=list)),
                ("started_at", models.DateTimeField()),
                (
                    "ending",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("cleared", "Cleared in a further run"),
                            ("accepted", "Published with its shortage"),
                            ("outside", "Procured outside the auction"),
                            ("followed", "Followed by another fallback"),
                        ],
                        max_length=10,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                ("ended_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="LimitChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("zone", models.CharField(max_length=32)),
                ("neighbour", models.CharField(max_length=32)),
                ("first_day", models.DateField()),
                (
                    "added_bp",
                    models.PositiveIntegerField(help_text="Above the base limit, from then on."),
                ),
                ("old_limit_bp", models.PositiveIntegerField()),
                ("new_limit_bp", models.PositiveIntegerField()),
                ("grounds", models.TextField()),
                ("recipients", models.JSONField(default=list)),
                ("at", models.DateTimeField()),
            ],
            options={
                "ordering": ["first_day", "id"],
            },
        ),
        migrations.CreateModel(
            name="MarketBorder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid", django.contrib.postgres.fields.ranges.DateTimeRangeField()),
                ("recorded_at", models.DateTimeField()),
                ("superseded_at", models.DateTimeField(null=True)),
                ("limit_percent", models.DecimalField(decimal_places=2, max_digits=5)),
                ("raised_limit_percent", models.DecimalField(decimal_places=2, max_digits=5)),
                (
                    "share_percent",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="Of the congestion income, for the first zone.",
                        max_digits=5,
                    ),
                ),
            ],
            options={
                "verbose_name": "border of the capacity market",
                "ordering": ["zone__code", "neighbour__code", "valid"],
            },
        ),
        migrations.CreateModel(
            name="MarketZone",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid", django.contrib.postgres.fields.ranges.DateTimeRangeField()),
                ("recorded_at", models.DateTimeField()),
                ("superseded_at", models.DateTimeField(null=True)),
                ("country", models.CharField(max_length=2)),
                ("alpha", models.DecimalField(decimal_places=6, max_digits=9)),
                ("takes_part", models.BooleanField(help_text="Has bids and demands.")),
            ],
            options={
                "verbose_name": "zone of the capacity market",
                "ordering": ["zone__code", "valid"],
            },
        ),
        migrations.CreateModel(
            name="RaiseNotice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("reasons", models.TextField()),
                ("recipients", models.JSONField()),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Release",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("zone", models.CharField(max_length=32)),
                ("neighbour", models.CharField(max_length=32)),
                ("first", models.IntegerField()),
                ("stop", models.IntegerField()),
                ("product", models.CharField(max_length=4)),
                ("kw", models.PositiveBigIntegerField()),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SeriesDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("bids", "Bids"),
                            ("day_ahead_prices", "Day-ahead prices"),
                            ("capacity", "Capacities"),
                            ("net_positions", "Forecast net positions"),
                            ("demand", "Demands"),
                            ("reductions", "Demand reductions"),
                            ("procurement", "Procurement bounds"),
                            ("use", "Use of allocated capacity"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "key",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(), size=None
                    ),
                ),
                ("day", models.DateField()),
                (
                    "values",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=django.contrib.postgres.fields.ArrayField(
                            base_field=models.BigIntegerField(null=True), size=None
                        ),
                        help_text="By field, and then by period.",
                        size=None,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StoredBid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(db_index=True)),
                ("name", models.CharField(max_length=200)),
                ("zone", models.CharField(max_length=32)),
                ("product", models.CharField(max_length=4)),
                ("direction", models.CharField(max_length=4)),
                ("first", models.IntegerField()),
                ("stop", models.IntegerField()),
                ("mw", models.PositiveIntegerField()),
                ("min_mw", models.PositiveIntegerField()),
                ("price_cents", models.BigIntegerField()),
                ("exclusive_group", models.CharField(blank=True, max_length=200)),
                ("linked_group", models.CharField(blank=True, max_length=200)),
                ("is_backup", models.BooleanField(default=False)),
                ("resource", models.CharField(blank=True, max_length=200)),
                ("max_periods", models.PositiveIntegerField(default=0)),
                ("rest_periods", models.PositiveIntegerField(default=0)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("bids", "Bids"),
                            ("day_ahead_prices", "Day-ahead prices"),
                            ("capacity", "Capacities"),
                            ("net_positions", "Forecast net positions"),
                            ("demand", "Demands"),
                            ("reductions", "Demand reductions"),
                            ("procurement", "Procurement bounds"),
                            ("use", "Use of allocated capacity"),
                        ],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("at", models.DateTimeField()),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Clearing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("number", models.PositiveIntegerField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("running", "Running"),
                            ("failed", "Failed"),
                            ("short", "Short"),
                            ("published", "Published"),
                        ],
                        default="running",
                        max_length=10,
                    ),
                ),
                ("terms_json", models.JSONField()),
                ("notes", models.JSONField(default=list)),
                (
                    "has_exchange",
                    models.BooleanField(default=True, help_text="A fallback may do without."),
                ),
                ("program_version", models.CharField(max_length=20)),
                ("started_at", models.DateTimeField()),
                ("tries", models.PositiveIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                ("cost_millicents", models.BigIntegerField(null=True)),
                ("gap_percent", models.DecimalField(decimal_places=4, max_digits=24, null=True)),
                ("raised_periods", models.JSONField(default=dict)),
                ("reached_periods", models.JSONField(default=dict)),
                ("finished_at", models.DateTimeField(null=True)),
                ("published_at", models.DateTimeField(null=True)),
                (
                    "alone_file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.storedfile",
                    ),
                ),
                (
                    "inputs",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.storedfile",
                    ),
                ),
                (
                    "outcome_file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.storedfile",
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "forecast",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="capacity.dayforecast",
                    ),
                ),
            ],
            options={
                "ordering": ["-day", "-number"],
            },
        ),
        migrations.CreateModel(
            name="Curtailment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("zone", models.CharField(max_length=32)),
                ("neighbour", models.CharField(max_length=32)),
                ("first", models.IntegerField()),
                ("stop", models.IntegerField()),
                ("remaining_kw", models.PositiveBigIntegerField()),
                (
                    "ground",
                    models.CharField(
                        choices=[("emergency", "Emergency"), ("force_majeure", "Force majeure")],
                        max_length=20,
                    ),
                ),
                ("reason", models.TextField()),
                (
                    "clearing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="capacity.clearing",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="grid.tso"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="CurtailmentCost",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("amount_cents", models.PositiveBigIntegerField()),
                ("description", models.TextField()),
                (
                    "curtailment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="costs",
                        to="capacity.curtailment",
                    ),
                ),
                (
                    "tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="grid.tso"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        Additions(
            [
                pgtrigger.migrations.AddTrigger(
                    model_name="dayforecast",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="6b2d5b45a85d0c40fb03f0ffe4fc5f7efe0fba9d",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_90410",
                            table="capacity_dayforecast",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="dayforecast",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="e97420585641780d42ed520e9b143a61b61395df",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_ac296",
                            table="capacity_dayforecast",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="dayforecast",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="c07703a51a306c2412d9fbe7f6c42cb88ff28bb1",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_2c97d",
                            table="capacity_dayforecast",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddField(
                    model_name="fallback",
                    name="clearing",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="capacity.clearing",
                    ),
                ),
                migrations.AddField(
                    model_name="fallback",
                    name="ended_by",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="limitchange",
                    name="user",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="marketborder",
                    name="neighbour",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.zone",
                    ),
                ),
                migrations.AddField(
                    model_name="marketborder",
                    name="recorded_by",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="marketborder",
                    name="zone",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.zone",
                    ),
                ),
                migrations.AddField(
                    model_name="marketzone",
                    name="party",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.party",
                    ),
                ),
                migrations.AddField(
                    model_name="marketzone",
                    name="recorded_by",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="marketzone",
                    name="tso",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="grid.tso"
                    ),
                ),
                migrations.AddField(
                    model_name="marketzone",
                    name="zone",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.zone",
                    ),
                ),
                migrations.AddField(
                    model_name="raisenotice",
                    name="clearing",
                    field=models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notice",
                        to="capacity.clearing",
                    ),
                ),
                migrations.AddField(
                    model_name="raisenotice",
                    name="file",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.storedfile",
                    ),
                ),
                migrations.AddField(
                    model_name="raisenotice",
                    name="user",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="release",
                    name="clearing",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="capacity.clearing",
                    ),
                ),
                migrations.AddField(
                    model_name="release",
                    name="user",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="storedbid",
                    name="tso",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="grid.tso"
                    ),
                ),
                migrations.AddField(
                    model_name="upload",
                    name="file",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.storedfile",
                    ),
                ),
                migrations.AddField(
                    model_name="upload",
                    name="tso",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.tso",
                    ),
                ),
                migrations.AddField(
                    model_name="upload",
                    name="user",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                migrations.AddField(
                    model_name="storedbid",
                    name="ended_by",
                    field=models.ForeignKey(
                        help_text="Replaced or withdrawn.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="capacity.upload",
                    ),
                ),
                migrations.AddField(
                    model_name="storedbid",
                    name="upload",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="capacity.upload",
                    ),
                ),
                migrations.AddField(
                    model_name="seriesday",
                    name="upload",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="capacity.upload",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="curtailment",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("first__lt", models.F("stop"))),
                        name="capacity_curtailment_not_empty",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="curtailment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="8936a7d1a2d74b727bc0325a8e5be7195d51cb00",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_b6947",
                            table="capacity_curtailment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="curtailment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="8031c0da1f10cf8fa28979ec3fd8656a7da56550",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_2d07f",
                            table="capacity_curtailment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="curtailment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="21cd8f883b4caabc86d6b9b288621d793ad98cfb",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_551cb",
                            table="capacity_curtailment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="curtailmentcost",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="3406137af5c557381df55325ccc0f2906d83b607",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_47336",
                            table="capacity_curtailmentcost",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="curtailmentcost",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="cdd029077091fe321c1a6264f2bd6aef8e8f4158",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_7a6d4",
                            table="capacity_curtailmentcost",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="curtailmentcost",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="a721168bc062f6d105ddfaa2d4d25f9180434bfa",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_f1036",
                            table="capacity_curtailmentcost",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="clearing",
                    constraint=models.UniqueConstraint(
                        fields=("day", "number"), name="capacity_clearing_once"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="clearing",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("state__in", ["running", "published"])),
                        fields=("day",),
                        name="capacity_one_result_a_day",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="clearing",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            ("state__in", ["running", "failed"]),
                            models.Q(
                                ("alone_file__isnull", False), ("outcome_file__isnull", False)
                            ),
                            _connector="OR",
                        ),
                        name="capacity_nothing_partial",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="clearing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="509f9d3c235a45ed9404fff45402508689d0aadc",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_be0cb",
                            table="capacity_clearing",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="clearing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="8543589d5258634a0f45e1ac8cd3de4c9b22db4d",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_2a92c",
                            table="capacity_clearing",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="clearing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="mostly_fixed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."terms_json" IS DISTINCT FROM (NEW."terms_json") OR OLD."forecast_id" IS DISTINCT FROM (NEW."forecast_id") OR OLD."inputs_id" IS DISTINCT FROM (NEW."inputs_id") OR OLD."notes" IS DISTINCT FROM (NEW."notes") OR OLD."has_exchange" IS DISTINCT FROM (NEW."has_exchange") OR OLD."program_version" IS DISTINCT FROM (NEW."program_version") OR OLD."started_at" IS DISTINCT FROM (NEW."started_at") OR OLD."started_by_id" IS DISTINCT FROM (NEW."started_by_id"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="a41ddc4503939c2c4221c6e1dcbe8e638eac11db",
                            operation="UPDATE",
                            pgid="pgtrigger_mostly_fixed_0f298",
                            table="capacity_clearing",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="clearing",
                    trigger=pgtrigger.compiler.Trigger(
                        name="firm",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.state <> 'running' AND NOT (OLD.state = 'short' AND NEW.state = 'published' AND NEW.outcome_file_id = OLD.outcome_file_id AND NEW.alone_file_id = OLD.alone_file_id))",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="ec0e0831ba95a5fe0ebe3bc22c88ba04f5ab675e",
                            operation="UPDATE",
                            pgid="pgtrigger_firm_c0f38",
                            table="capacity_clearing",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="fallback",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("ending", "")),
                        fields=("day",),
                        name="capacity_one_fallback_at_a_time",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fallback",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="1848f79ce0a3648ab651243d6c81331059d43915",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_7465f",
                            table="capacity_fallback",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fallback",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="89e5208f613ff78abf0641f3a8bebe874d274138",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_a78fa",
                            table="capacity_fallback",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fallback",
                    trigger=pgtrigger.compiler.Trigger(
                        name="mostly_fixed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."cause" IS DISTINCT FROM (NEW."cause") OR OLD."details" IS DISTINCT FROM (NEW."details") OR OLD."clearing_id" IS DISTINCT FROM (NEW."clearing_id") OR OLD."started_at" IS DISTINCT FROM (NEW."started_at"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="888ef7df8c1f5dc9ff284a8ca96b39a143cad054",
                            operation="UPDATE",
                            pgid="pgtrigger_mostly_fixed_ded75",
                            table="capacity_fallback",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="fallback",
                    trigger=pgtrigger.compiler.Trigger(
                        name="ended_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (NOT (OLD.\"ending\" = ''))",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="5c246e5bf8b2c4e5b10d0ff64210d9f49931e7e8",
                            operation="UPDATE",
                            pgid="pgtrigger_ended_once_2f7b8",
                            table="capacity_fallback",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="limitchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="927502c8f66c0ae96c8024bfca25a3c1f1fc6022",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_d9837",
                            table="capacity_limitchange",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="limitchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="bf4130bf7ec1823025d1a8480906cc322983124f",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_5f268",
                            table="capacity_limitchange",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="limitchange",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="55e1d3ee08b50b98bc517177a5bc709ec6e12523",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_433c5",
                            table="capacity_limitchange",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="marketborder",
                    constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                        condition=models.Q(("superseded_at", None)),
                        expressions=[("zone", "="), ("neighbour", "="), ("valid", "&&")],
                        name="capacity_marketborder_one_at_a_time",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="marketborder",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("valid__isempty", False)),
                        name="capacity_marketborder_not_empty",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="marketborder",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            ("limit_percent__range", (0, models.F("raised_limit_percent"))),
                            ("raised_limit_percent__lte", 100),
                            ("share_percent__range", (0, 100)),
                        ),
                        name="capacity_border_percentages",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marketborder",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="bd7ac2a716b7a0daa87f83a303de0e861d71969e",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_0737f",
                            table="capacity_marketborder",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marketborder",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="5cf53e8e4117bfbe39bd6929cf412c550930faec",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_77c61",
                            table="capacity_marketborder",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marketborder",
                    trigger=pgtrigger.compiler.Trigger(
                        name="mostly_fixed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."valid" IS DISTINCT FROM (NEW."valid") OR OLD."recorded_at" IS DISTINCT FROM (NEW."recorded_at") OR OLD."recorded_by_id" IS DISTINCT FROM (NEW."recorded_by_id") OR OLD."zone_id" IS DISTINCT FROM (NEW."zone_id") OR OLD."neighbour_id" IS DISTINCT FROM (NEW."neighbour_id") OR OLD."limit_percent" IS DISTINCT FROM (NEW."limit_percent") OR OLD."raised_limit_percent" IS DISTINCT FROM (NEW."raised_limit_percent") OR OLD."share_percent" IS DISTINCT FROM (NEW."share_percent"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="dc9d570553d492c3857f91ee8a28c800ee011a95",
                            operation="UPDATE",
                            pgid="pgtrigger_mostly_fixed_9599b",
                            table="capacity_marketborder",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marketborder",
                    trigger=pgtrigger.compiler.Trigger(
                        name="superseded_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."superseded_at" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="03eb7bd703b15012685da49da55517e67fd641d6",
                            operation="UPDATE",
                            pgid="pgtrigger_superseded_once_6cb3b",
                            table="capacity_marketborder",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="marketzone",
                    constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                        condition=models.Q(("superseded_at", None)),
                        expressions=[("zone", "="), ("valid", "&&")],
                        name="capacity_marketzone_one_at_a_time",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="marketzone",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("valid__isempty", False)),
                        name="capacity_marketzone_not_empty",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="marketzone",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("alpha__gte", 0)), name="capacity_alpha_not_negative"
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marketzone",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="20a7f20dce125264a579e900a33b142fe1b981c1",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_3b090",
                            table="capacity_marketzone",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marketzone",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="ab7d432f122f222369125eb7ec2166ec1c4f0105",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_a1f53",
                            table="capacity_marketzone",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marketzone",
                    trigger=pgtrigger.compiler.Trigger(
                        name="mostly_fixed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."valid" IS DISTINCT FROM (NEW."valid") OR OLD."recorded_at" IS DISTINCT FROM (NEW."recorded_at") OR OLD."recorded_by_id" IS DISTINCT FROM (NEW."recorded_by_id") OR OLD."zone_id" IS DISTINCT FROM (NEW."zone_id") OR OLD."tso_id" IS DISTINCT FROM (NEW."tso_id") OR OLD."party_id" IS DISTINCT FROM (NEW."party_id") OR OLD."country" IS DISTINCT FROM (NEW."country") OR OLD."alpha" IS DISTINCT FROM (NEW."alpha") OR OLD."takes_part" IS DISTINCT FROM (NEW."takes_part"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="0e8a735b34e5798bf065f51b22979c4221b9d71c",
                            operation="UPDATE",
                            pgid="pgtrigger_mostly_fixed_83584",
                            table="capacity_marketzone",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="marketzone",
                    trigger=pgtrigger.compiler.Trigger(
                        name="superseded_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."superseded_at" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="510fd4b9689377fef20b4afe4e4ff52b9c7b2824",
                            operation="UPDATE",
                            pgid="pgtrigger_superseded_once_a45f3",
                            table="capacity_marketzone",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="raisenotice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="d9d1c1f563a259c06e2bf0ff954d9cec159feb9b",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_d1bdf",
                            table="capacity_raisenotice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="raisenotice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="d0b77e6a0d7218da413a79d17b9c1e32c86a1348",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_22737",
                            table="capacity_raisenotice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="raisenotice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="38c7b8fa00af9fb2deec1d4264b7783e5aae09e9",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_77138",
                            table="capacity_raisenotice",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="release",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("first__lt", models.F("stop"))),
                        name="capacity_release_not_empty",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="release",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="52374a323c9a7ec7ff6816e3207b6ca9a0e119b2",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_e57b9",
                            table="capacity_release",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="release",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="a84ecaabf8536952cdf9c7e5574fd6b3145fbc80",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_1bf23",
                            table="capacity_release",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="release",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="fadc50efb30e2283a88d9238b9eeb4bfe6c0ad41",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_d7a98",
                            table="capacity_release",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="upload",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="69aa78130e69644362c1827d0287842cdaa53bf0",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_e6628",
                            table="capacity_upload",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="upload",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="adfb61b61d08ead5cfe1bb023123221dbd99267a",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_6cdb2",
                            table="capacity_upload",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="upload",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="8553baeb66d853ebea32c6a9e84c147b4fbb8e1f",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_f76b0",
                            table="capacity_upload",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="storedbid",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("ended_by", None)),
                        fields=("day", "tso", "name"),
                        name="capacity_bid_once",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="storedbid",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            ("first__lt", models.F("stop")), ("min_mw__range", (1, models.F("mw")))
                        ),
                        name="capacity_bid_not_empty",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="storedbid",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="464740d826e71944812950152d04243b9027699c",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_5820c",
                            table="capacity_storedbid",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="storedbid",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="688bfd8ff9f79c4e5b3c33f2fd575e0de3a9e2eb",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_82b78",
                            table="capacity_storedbid",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="storedbid",
                    trigger=pgtrigger.compiler.Trigger(
                        name="mostly_fixed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."upload_id" IS DISTINCT FROM (NEW."upload_id") OR OLD."tso_id" IS DISTINCT FROM (NEW."tso_id") OR OLD."day" IS DISTINCT FROM (NEW."day") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."zone" IS DISTINCT FROM (NEW."zone") OR OLD."product" IS DISTINCT FROM (NEW."product") OR OLD."direction" IS DISTINCT FROM (NEW."direction") OR OLD."first" IS DISTINCT FROM (NEW."first") OR OLD."stop" IS DISTINCT FROM (NEW."stop") OR OLD."mw" IS DISTINCT FROM (NEW."mw") OR OLD."min_mw" IS DISTINCT FROM (NEW."min_mw") OR OLD."price_cents" IS DISTINCT FROM (NEW."price_cents") OR OLD."exclusive_group" IS DISTINCT FROM (NEW."exclusive_group") OR OLD."linked_group" IS DISTINCT FROM (NEW."linked_group") OR OLD."is_backup" IS DISTINCT FROM (NEW."is_backup") OR OLD."resource" IS DISTINCT FROM (NEW."resource") OR OLD."max_periods" IS DISTINCT FROM (NEW."max_periods") OR OLD."rest_periods" IS DISTINCT FROM (NEW."rest_periods"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="71e9190872d85431e0deb8a8928e1928d123964d",
                            operation="UPDATE",
                            pgid="pgtrigger_mostly_fixed_da160",
                            table="capacity_storedbid",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="storedbid",
                    trigger=pgtrigger.compiler.Trigger(
                        name="ended_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."ended_by_id" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="424e72e41c0e40d5539b542f17ccc9b30804829c",
                            operation="UPDATE",
                            pgid="pgtrigger_ended_once_1ecfa",
                            table="capacity_storedbid",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="seriesday",
                    index=models.Index(fields=["day", "kind"], name="capacity_series_by_day"),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="seriesday",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="58c3b638a93a4035240b486daeef9014849ddfa0",
                            operation="DELETE",
                            pgid="pgtrigger_never_deleted_d631c",
                            table="capacity_seriesday",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="seriesday",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_emptied",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'Cannot empty table %', TG_TABLE_NAME;",
                            hash="76ed58d4bc50e78ed1c7a2941e43fb9d7923e731",
                            level="STATEMENT",
                            operation="TRUNCATE",
                            pgid="pgtrigger_never_emptied_3d5c6",
                            table="capacity_seriesday",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="seriesday",
                    trigger=pgtrigger.compiler.Trigger(
                        name="never_changed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="98e0e7b495b6c035c02fb051521bcc40d2927d6b",
                            operation="UPDATE",
                            pgid="pgtrigger_never_changed_956de",
                            table="capacity_seriesday",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        ),
    ]
