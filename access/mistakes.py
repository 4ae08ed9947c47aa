"""Taking back a mistyped e-mail address."""

from django import forms
from django.db.models import QuerySet
from django.urls import reverse

from access.models import Invitation
from access.operations import people
from grid.acts import Act
from grid.db import lock
from grid.mistakes import Mistake, Plan
from grid.models import AuditEntry, TakeBack, User
from grid.queries import visible_people
from market.errors import RefusedError


def _has_accepted_at(user: User, email: str) -> bool:
    """Say whether the user's present means of signing in came from a link sent to this address."""
    entries = AuditEntry.objects.filter(subject=user.username)
    last = entries.filter(action__in=("accepted invitation", "reset sign-in")).first()
    if not last or last.action != "accepted invitation":
        return False
    invitation = entries.filter(action="invited user", pk__lt=last.pk).first()
    return invitation is not None and invitation.details.get("email") == email


class Address(Mistake[User]):
    kind = "address"
    model = User
    is_repeatable = True
    fields = {
        "email": forms.EmailField(
            label="The right address",
            max_length=254,
            required=False,
            help_text="Left empty, the person has no address, and gets no mail.",
        )
    }

    def visible(self, user: User) -> QuerySet[User]:
        return visible_people(user)

    def may(self, row: User, user: User) -> bool:
        """An administrator who could redirect a colleague's invitations could act in its name."""
        is_newcomer = not row.is_active and row.last_login is None
        return user.is_administrator and user.tso_id == row.tso_id and is_newcomer

    def objection(self, row: User) -> str:
        return "" if row.email else f"{row} has no e-mail address."

    def lock(self, row: User) -> None:
        lock("people")

    def name(self, row: User) -> str:
        return f"the address {row.email} of {row}"

    def url(self, row: User) -> str:
        return reverse("access", args=[row.pk])

    def plan(self, row: User, act: Act, email: str = "") -> Plan:
        if email == row.email:
            raise RefusedError("That is the same address. Give the right one, or none.")
        is_invited = Invitation.objects.filter(user=row).exists()
        is_exposed = row.is_active and row != act.user and _has_accepted_at(row, row.email)
        lines = [f"Nothing more is mailed to {row.email} for {row}."]
        if is_invited:
            lines.append("The invitation that went there stops working.")
        if is_exposed:
            lines.append(
                f"Someone accepted an invitation at that address, perhaps a stranger. So {row} is "
                "deactivated: its password, second factors, sessions, tokens and webhooks end."
            )
        if is_invited or is_exposed:
            lines.append("If you give the right address, a new invitation goes there.")

        def carry_out(entry: TakeBack) -> None:
            people.change_address(row, email, locks_out=is_exposed, act=act)
            if email and (is_invited or is_exposed):
                people.invite_again(row, act=act)

        return Plan(lines, carry_out)
