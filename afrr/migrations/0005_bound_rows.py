from django.db import migrations

from grid.migrating import BindRows


class Migration(migrations.Migration):
    dependencies = [("afrr", "0004_common_dimensioning"), ("grid", "0013_bindings")]

    operations = [BindRows("participation", "congestionshare", "setlimit", "fallback")]
