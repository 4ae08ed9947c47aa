from django.db import migrations

from grid.migrating import BindRows


class Migration(migrations.Migration):
    dependencies = [("governance", "0004_votes_and_meetings"), ("grid", "0013_bindings")]

    operations = [
        BindRows(
            "meeting",
            "attendance",
            "informationitem",
            "itempaper",
            "action",
            "invitation",
            "motion",
            "paper",
            "withdrawal",
            "regulatorsanswer",
            "enactment",
            "budget",
            "cost",
            "split",
            "portion",
            "duty",
            "platform",
            "member",
            "representative",
            "population",
            "consumption",
            "votesplit",
            "voter",
            "proxy",
            "ballot",
            "decision",
        )
    ]
