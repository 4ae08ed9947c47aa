from typing import Any

from django.db import migrations

import grid.encryption


def save_again(apps: Any, schema_editor: Any) -> None:
    """The new fields read what is in the clear, and write it encrypted."""
    for subscription in apps.get_model("webhooks", "Subscription").objects.all():
        subscription.save(update_fields=["secret", "former_secret"])


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0001_initial")]

    operations = [
        migrations.AlterField("subscription", "secret", grid.encryption.EncryptedTextField()),
        migrations.AlterField(
            "subscription", "former_secret", grid.encryption.EncryptedTextField(blank=True)
        ),
        migrations.RunPython(save_again),
    ]
