from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("reconciliation", "0008_prices_from_several_sources")]

    operations = [
        migrations.AddField(
            model_name="submission",
            name="header_hash",
            field=models.CharField(
                blank=True,
                db_default="",
                help_text="Finds the options for the next such table.",
                max_length=64,
            ),
        ),
    ]
