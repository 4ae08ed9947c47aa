from allauth.socialaccount.models import SocialAccount
from django.db import models

from grid.encryption import EncryptedTextField
from grid.models import Tso, User


def provider_key(tso_id: int | None) -> str:
    """What a TSO's provider is called in addresses, and in allauth's identities."""
    return f"tso-{tso_id}"


class Provider(models.Model):
    """A TSO's own OpenID Connect provider. It vouches for that TSO's people, and nobody else."""

    tso = models.OneToOneField(Tso, models.PROTECT, related_name="+")
    issuer = models.CharField(max_length=500)
    client_id = models.CharField(max_length=191)
    client_secret = EncryptedTextField()
    is_exclusive = models.BooleanField(help_text="Its people cannot use passwords or passkeys.")

    class Meta:
        ordering = ["tso__code"]

    def __str__(self) -> str:
        return self.tso.name or self.tso.code

    @property
    def key(self) -> str:
        return provider_key(self.tso_id)

    def identities(self) -> models.QuerySet[SocialAccount]:
        found: models.QuerySet[SocialAccount] = SocialAccount.objects.filter(provider=self.key)
        return found


class Invitation(models.Model):
    """A link that lets one person choose how to sign in, once. Only its hash is kept here."""

    user = models.OneToOneField(User, models.PROTECT, related_name="invitation")
    invited_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    sha256 = models.CharField(max_length=64, unique=True)
    email = models.EmailField(help_text="Where it went. It is void once the user has another.")
    expires_at = models.DateTimeField()
