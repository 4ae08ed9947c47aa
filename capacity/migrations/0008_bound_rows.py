from django.db import migrations

from grid.migrating import BindRows


class Migration(migrations.Migration):
    dependencies = [("capacity", "0007_limit_gains"), ("grid", "0013_bindings")]

    operations = [
        BindRows(
            "marketzone",
            "marketborder",
            "limitchange",
            "fallback",
            "curtailment",
            "curtailmentcost",
        )
    ]
