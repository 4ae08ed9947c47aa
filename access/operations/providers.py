"""A TSO's OpenID Connect provider, and which person an identity from it is."""

from datetime import datetime
from typing import Any

from allauth.socialaccount.models import SocialAccount
from django.db import transaction

from access import entra
from access.models import Invitation, Provider
from access.operations.people import accept
from access.queries import open_invitations
from grid.acts import Act
from grid.db import lock
from grid.models import Tso, User
from grid.operations.people import end_sessions
from market.errors import RefusedError
from web.addresses import Address


@transaction.atomic
def save_provider(
    *, tso: Tso, issuer: str, client_id: str, client_secret: str, is_exclusive: bool, act: Act
) -> Provider:
    """An empty secret keeps the one that is stored."""
    act.require_operator()
    lock("people")
    if Address.parse(issuer).query:
        raise RefusedError("An issuer's address has no query.")
    issuer = issuer.removesuffix("/.well-known/openid-configuration").rstrip("/")
    entra.check_single_tenant(issuer)
    provider = Provider.objects.filter(tso=tso).first() or Provider(tso=tso, is_exclusive=False)
    is_another = provider.issuer != issuer
    if is_another and not client_secret:
        raise RefusedError("Give the client secret that this provider has issued.")
    if is_another:  # a subject means something only at the issuer that gave it
        _forget_identities(provider)
    if is_exclusive and not provider.is_exclusive:
        for user in tso.people.all():
            end_sessions(user)
    provider.issuer, provider.client_id, provider.is_exclusive = issuer, client_id, is_exclusive
    provider.client_secret = client_secret or provider.client_secret
    provider.save()
    act.record(
        "set identity provider",
        tso,
        issuer=issuer,
        client_id=client_id,
        is_exclusive=is_exclusive,
        new_secret=bool(client_secret),
    )
    return provider


@transaction.atomic
def remove_provider(provider: Provider, *, act: Act) -> None:
    act.require_operator()
    lock("people")
    _forget_identities(provider)
    act.record("removed identity provider", provider.tso, issuer=provider.issuer)
    provider.delete()


def _forget_identities(provider: Provider) -> None:
    for identity in provider.identities().select_related("user"):
        end_sessions(identity.user)
        identity.delete()


@transaction.atomic
def identify(
    provider: Provider,
    *,
    subject: str,
    claims: dict[str, Any],
    invitation: Invitation | None,
    now: datetime,
    former_subject: str = "",
) -> SocialAccount:
    """Always a person of the provider's TSO who was invited or added: no claim makes a user.

    An identity that is stored under `former_subject` is known by `subject` from now on.
    """
    lock("people")
    if former_subject and not provider.identities().filter(uid=subject).exists():
        provider.identities().filter(uid=former_subject).update(uid=subject)
    known = provider.identities().filter(uid=subject).first()
    if invitation and invitation.user.tso_id == provider.tso_id:
        if known and known.user != invitation.user:
            raise RefusedError(f"This account at {provider} is already another person's here.")
        user = accept(invitation, act=Act(None, now))
    elif known:
        if not known.user.is_active or known.user.tso_id != provider.tso_id:
            raise _unknown(provider)
        return known
    else:
        user = _by_address(provider, claims, now)
    Act(user, now).record("linked identity", user, issuer=provider.issuer, identity=subject)
    return SocialAccount.objects.create(user=user, provider=provider.key, uid=subject)


def _by_address(provider: Provider, claims: dict[str, Any], now: datetime) -> User:
    email = claims.get("email")
    if not (email and isinstance(email, str) and claims.get("email_verified") in (True, "true")):
        raise _unknown(provider)
    own = provider.tso.people.filter(email__iexact=email)
    # An address that passes to a newcomer must not bring its former holder's account with it.
    active = own.filter(is_active=True).exclude(pk__in=provider.identities().values("user"))
    invited = open_invitations(now).filter(user__in=own.filter(is_active=False))
    match [*active, *invited]:
        case [User() as user]:
            return user
        case [Invitation() as invitation]:
            return accept(invitation, act=Act(None, now))
    raise _unknown(provider)


def _unknown(provider: Provider) -> RefusedError:
    return RefusedError(
        f"{provider} knows you, but Tieline does not. Ask your TSO's administrator for an "
        "invitation, and open the link in it."
    )
