from django.db import migrations

from grid.migrating import BindRows


class Migration(migrations.Migration):
    dependencies = [("settlement", "0006_estimates"), ("grid", "0013_bindings")]

    operations = [
        BindRows(
            "approval",
            "acceptance",
            "publication",
            "reviewrequest",
            "proposal",
            "reviewevent",
            "attachment",
            "confirmation",
        )
    ]
