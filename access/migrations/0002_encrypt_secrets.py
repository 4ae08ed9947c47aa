from typing import Any

from django.db import migrations

import grid.encryption


def encrypt_client_secrets(apps: Any, schema_editor: Any) -> None:
    """The new field reads what is in the clear, and writes it encrypted."""
    for provider in apps.get_model("access", "Provider").objects.all():
        provider.save(update_fields=["client_secret"])


def encrypt_seeds(apps: Any, schema_editor: Any) -> None:
    factors = apps.get_model("mfa", "Authenticator").objects
    for kind, name in (("totp", "secret"), ("recovery_codes", "seed")):
        for factor in factors.filter(type=kind, data__has_key=name):
            if not factor.data[name].startswith(grid.encryption.PREFIX):
                factor.data[name] = grid.encryption.encrypt(factor.data[name])
                factor.save(update_fields=["data"])


class Migration(migrations.Migration):
    dependencies = [("access", "0001_initial"), ("mfa", "0003_authenticator_type_uniq")]

    operations = [
        migrations.AlterField("provider", "client_secret", grid.encryption.EncryptedTextField()),
        migrations.RunPython(encrypt_client_secrets),
        migrations.RunPython(encrypt_seeds),
    ]
