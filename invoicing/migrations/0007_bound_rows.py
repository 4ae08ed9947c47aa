from django.db import migrations

from grid.migrating import BindRows


class Migration(migrations.Migration):
    dependencies = [("invoicing", "0006_account_numbers_and_tax_codes"), ("grid", "0013_bindings")]

    operations = [
        BindRows(
            "document",
            "backlog",
            "reminder",
            "payout",
            "payoutapproval",
            "transfer",
            "accountstop",
            "bankstatement",
            "statementpage",
            "acceptedgap",
            "bankline",
            "entry",
            "posting",
            "accountnumber",
            "taxcode",
        )
    ]
