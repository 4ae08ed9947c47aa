from django.db import migrations

from grid.migrating import BindRows


class Migration(migrations.Migration):
    dependencies = [("grid", "0013_bindings")]

    operations = [
        BindRows(
            "billingdetails",
            "bankchange",
            "parameter",
            "directchange",
            "takeback",
            "tso",
            "block",
            "area",
            "zone",
            "party",
            "membership",
            "border",
            "borderterm",
            "tieline",
            "zoneweight",
            "kfactor",
            "frequencyduty",
        )
    ]
