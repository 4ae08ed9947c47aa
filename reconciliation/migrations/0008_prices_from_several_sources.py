import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reconciliation", "0007_documents"),
    ]

    operations = [
        migrations.CreateModel(
            name="LastFetch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("problems", models.JSONField(default=list)),
                (
                    "paused_until",
                    models.DateTimeField(help_text="After too many requests.", null=True),
                ),
                (
                    "refused_token_hmac",
                    models.CharField(
                        blank=True,
                        help_text="Tells whether a refused token is still the one set.",
                        max_length=64,
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="case",
            name="price_sides",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(max_length=32),
                default=list,
                help_text="Those that report the price.",
                size=None,
            ),
        ),
        migrations.AddField(
            model_name="case",
            name="price_values",
            field=models.JSONField(
                default=list, help_text="Those that count, then each side's; by field and period."
            ),
        ),
        migrations.AlterField(
            model_name="submission",
            name="channel",
            field=models.CharField(
                choices=[
                    ("import", "Import"),
                    ("page", "Page"),
                    ("api", "API"),
                    ("review", "Review"),
                    ("case", "Case"),
                    ("withdrawal", "Withdrawal"),
                    ("take-back", "Take-back"),
                    ("fetch", "Fetch"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="FetchedPeriods",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(db_collation="C", max_length=30)),
                ("key", models.CharField(db_collation="C", max_length=100)),
                ("first_day", models.DateField()),
                (
                    "periods",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("first_day", "kind", "key"), name="fetched_once"
                    )
                ],
            },
        ),
    ]
