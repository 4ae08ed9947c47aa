"""Users and their API tokens."""

import hashlib
import secrets
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F
from django.dispatch import Signal

from grid.acts import Act
from grid.db import lock
from grid.models import Role, Token, Tso, User
from grid.queries import operators
from grid.scopes import ALL, cleaned
from market.errors import RefusedError

TOKEN_DAYS = 90
MOST_TOKEN_DAYS = 366

# Sent with `user` and `act` when a user is deactivated or gets another role or TSO, inside that
# transaction. Whatever was granted to the user as it was must end.
standing_changed = Signal()


@transaction.atomic
def save_user(
    *,
    username: str,
    role: str,
    tso: Tso | None,
    email: str = "",
    is_active: bool = True,
    is_administrator: bool | None = None,
    password_hash: str = "",
    is_new: bool,
    act: Act,
) -> User:
    lock("people")
    user = User(username=username) if is_new else User.objects.get(username=username)
    require_manager(tso, act)
    if not is_new:
        require_manager(user.tso, act)
    elif (namesake := User.objects.namesake_of(username)) not in (None, username):
        raise RefusedError(
            f"There is a user {namesake} already. Choose a name that differs in more than its case."
        )
    after = {"role": role, "tso": tso, "email": email, "is_active": is_active}
    if is_administrator is not None:
        after["is_administrator"] = is_administrator
    is_moved = not is_new and (user.role, user.tso) != (role, tso)
    is_deactivated = not is_new and user.is_active and not is_active
    before = None if is_new else {name: getattr(user, name) for name in after}
    steps_down = not is_new and (role != Role.OPERATOR or not is_active)
    if steps_down and list(operators()) == [user]:
        raise RefusedError("This is the last operator. Add another one first.")
    for name, value in after.items():
        setattr(user, name, value)
    if password_hash:
        user.password = password_hash
    elif is_new:
        user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError as error:
        raise RefusedError("\n".join(error.messages)) from None
    user.save()
    action = "added user" if is_new else "changed user"
    act.record(action, username, before=before, after=after, new_password=bool(password_hash))
    if is_moved or is_deactivated:
        end_sessions(user)
        standing_changed.send(User, user=user, act=act)
    if is_deactivated:
        revoke_tokens(user, act=act)
    return user


def require_manager(tso: Tso | None, act: Act) -> None:
    """Operators manage everyone, and an administrator the people of its own TSO."""
    if act.is_operator:
        return
    # Read afresh, so that two administrators cannot remove each other at once.
    own = User.objects.filter(pk=act.person.pk, is_active=True, is_administrator=True, tso=tso)
    if tso is None or not own.exists():
        raise PermissionDenied("Only an operator or this TSO's administrator can do this.")


def end_sessions(user: User) -> None:
    User.objects.filter(pk=user.pk).update(times_signed_out=F("times_signed_out") + 1)
    user.refresh_from_db(fields=["times_signed_out"])


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(
    user: User, *, name: str, days: int = TOKEN_DAYS, scopes: Iterable[str] = (ALL,), act: Act
) -> str:
    """The token itself, which cannot be had again."""
    # The row's lock makes a removal that is under way come wholly before this, or after.
    if not User.objects.select_for_update(no_key=True).get(pk=user.pk).is_active:
        raise RefusedError(f"{user} has been deactivated.")
    secret = f"tl_{secrets.token_hex(24)}"
    token = Token.objects.create(
        user=user,
        name=name,
        sha256=digest(secret),
        scopes=cleaned(scopes),
        last_characters=secret[-4:],
        created_at=act.at,
        expires_at=act.at + timedelta(days=days),
    )
    act.record("created token", token, user=user, expires_at=token.expires_at, scopes=token.scopes)
    return secret


@transaction.atomic
def revoke_token(token: Token, *, act: Act) -> None:
    if token.user != act.user:
        raise PermissionDenied
    _revoke(token, act)


def revoke_tokens(user: User, *, act: Act) -> None:
    for token in user.tokens.filter(revoked_at=None, expires_at__gt=act.at):
        _revoke(token, act)


def _revoke(token: Token, act: Act) -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=act.at):
        act.record("revoked token", token, user=token.user)


def valid_token(secret: str, now: datetime) -> Token | None:
    tokens = Token.objects.filter(revoked_at=None, expires_at__gt=now, user__is_active=True)
    return tokens.select_related("user__tso").filter(sha256=digest(secret)).first()
