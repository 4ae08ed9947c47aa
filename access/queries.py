"""People as their managers see them, providers, and open invitations."""

from datetime import datetime

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.db.models import Exists, F, OuterRef, QuerySet

from access.models import Invitation, Provider
from grid.models import User
from grid.operations.people import digest
from grid.queries import visible_people


def people_with_means(user: User) -> QuerySet[User]:
    means = {
        "has_factor": Exists(Authenticator.objects.filter(user=OuterRef("pk"))),
        "has_identity": Exists(SocialAccount.objects.filter(user=OuterRef("pk"))),
    }
    return visible_people(user).select_related("tso", "invitation").annotate(**means)


def visible_providers(user: User) -> QuerySet[Provider]:
    providers = Provider.objects.select_related("tso")
    return providers if user.sees_everything else providers.none()


def provider_of(user: User) -> Provider | None:
    return Provider.objects.filter(tso=user.tso_id).first() if user.tso_id else None


def open_invitations(now: datetime) -> QuerySet[Invitation]:
    invitations = Invitation.objects.filter(expires_at__gt=now, email=F("user__email"))
    return invitations.select_related("user")


def invitation_for(secret: str, now: datetime) -> Invitation | None:
    return open_invitations(now).filter(sha256=digest(secret)).first()
