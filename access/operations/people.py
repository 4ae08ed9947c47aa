"""Inviting and removing people, by an operator or by their TSO's administrator."""

import secrets
from datetime import timedelta

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from access.models import Invitation
from access.queries import open_invitations
from grid.acts import Act
from grid.db import lock
from grid.models import Tso, User
from grid.operations import people
from grid.operations.mail import drop_recipient, queue_mail
from market.errors import RefusedError
from web.templatetags.figures import moment

INVITATION_DAYS = 7


@transaction.atomic
def invite(
    *, username: str, email: str, role: str, tso: Tso | None, is_administrator: bool, act: Act
) -> str:
    """Gives the link's path. Until it accepts, the user is inactive and gets no other mail."""
    user = people.save_user(
        username=username,
        email=email,
        role=role,
        tso=tso,
        is_administrator=is_administrator,
        is_active=False,
        is_new=True,
        act=act,
    )
    return invite_again(user, act=act)


@transaction.atomic
def invite_again(user: User, *, act: Act) -> str:
    """Also for a lost password or second factor: accepting replaces both.

    The user's sessions and tokens end at once, as whoever has lost those may not be alone in
    having them.
    """
    _take_up(user, act)
    if not user.email:
        raise RefusedError(f"{user} has no e-mail address. An operator can add one.")
    people.end_sessions(user)
    people.revoke_tokens(user, act=act)
    secret = secrets.token_urlsafe(32)
    expires_at = act.at + timedelta(days=INVITATION_DAYS)
    Invitation.objects.filter(user=user).delete()
    Invitation.objects.create(
        user=user,
        invited_by=act.user,
        sha256=people.digest(secret),
        email=user.email,
        expires_at=expires_at,
    )
    act.record("invited user", user, email=user.email, expires_at=expires_at)
    path = reverse("invitation", args=[secret])
    queue_mail(
        [user.email],
        subject="Your invitation",
        body=(
            f"{act.user or 'The operator'} invites you to Tieline as {user} ({user.role}). "
            f"This link works once, until {moment(expires_at)} market time."
        ),
        path=path,
        now=act.at,
    )
    return path


@transaction.atomic
def accept(invitation: Invitation, *, password_hash: str = "", act: Act) -> User:
    """With no password, the caller gives the user an identity at its TSO's provider."""
    lock("people")
    if not (found := open_invitations(act.at).filter(pk=invitation.pk).first()):
        raise RefusedError("This invitation has been used or withdrawn, or has expired.")
    user = found.user
    _start_afresh(user, password_hash, Act(user, act.at))
    user.is_active = True
    user.save(update_fields=["is_active"])
    Act(user, act.at).record("accepted invitation", user, with_password=bool(password_hash))
    return user


@transaction.atomic
def remove(user: User, *, act: Act) -> None:
    """Its sessions, tokens and every means of signing in end. Its name stays on what it did."""
    _take_up(user, act)
    _change(user, is_active=False, is_administrator=False, act=act)
    _start_afresh(user, "", act)
    act.record("removed user", user)


@transaction.atomic
def set_administrator(user: User, *, is_administrator: bool, act: Act) -> None:
    _take_up(user, act)
    _change(user, is_active=user.is_active, is_administrator=is_administrator, act=act)


@transaction.atomic
def reset(user: User, *, password_hash: str, act: Act) -> None:
    """For the command line, when nobody is left who could invite an operator again."""
    act.require_operator()
    lock("people")
    _start_afresh(user, password_hash, act)
    act.record("reset sign-in", user)


def change_address(user: User, email: str, *, locks_out: bool, act: Act) -> None:
    """Replace a wrong address, and stop what still leads there. The caller holds the lock."""
    wrong, user.email = user.email, email
    is_active = user.is_active and not locks_out
    _change(user, is_active=is_active, is_administrator=user.is_administrator, act=act)
    user.refresh_from_db()
    Invitation.objects.filter(user=user).delete()
    if locks_out:
        _start_afresh(user, "", act)
    if not User.objects.filter(email=wrong).exists():
        drop_recipient(wrong)


def void_invitations(user: User) -> None:
    """Those to it, and those from it."""
    Invitation.objects.filter(Q(user=user) | Q(invited_by=user)).delete()


def _take_up(user: User, act: Act) -> None:
    lock("people")
    user.refresh_from_db()
    people.require_manager(user.tso, act)
    if user == act.user:
        raise RefusedError("You cannot do this to yourself. Ask a colleague, or an operator.")


def _change(user: User, *, is_active: bool, is_administrator: bool, act: Act) -> None:
    people.save_user(
        username=user.username,
        email=user.email,
        role=user.role,
        tso=user.tso,
        is_active=is_active,
        is_administrator=is_administrator,
        is_new=False,
        act=act,
    )


def _start_afresh(user: User, password_hash: str, act: Act) -> None:
    user.password = password_hash or make_password(None)
    user.save(update_fields=["password"])  # which ends its sessions
    people.revoke_tokens(user, act=act)
    for model in (Authenticator, SocialAccount, Invitation):
        model.objects.filter(user=user).delete()
