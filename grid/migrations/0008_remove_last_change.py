from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("grid", "0007_sealed_replies")]

    operations = [
        # Release 0.1.0 put the trigger `note_change` on every table. They go with their function.
        migrations.RunSQL(
            "DROP FUNCTION IF EXISTS grid_note_change CASCADE", migrations.RunSQL.noop
        ),
        migrations.DeleteModel(name="LastChange"),
    ]
