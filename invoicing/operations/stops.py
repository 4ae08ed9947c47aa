"""Stopping a party's account when money comes back from it, and confirming it again."""

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse

from grid import parties
from grid import queries as grid
from grid.acts import Act
from grid.operations.mail import addresses, queue_mail
from invoicing.models import AccountStop, Transfer
from invoicing.operations.ledger import lock_books
from invoicing.queries.bank import stopped_accounts, visible_stops
from invoicing.queries.terms import Registry
from market.errors import RefusedError
from web.templatetags.figures import unsigned


def stop_account(transfer: Transfer, reason: str, *, act: Act) -> None:
    """Stop the account of a transfer, and tell the party. The caller holds the books' lock."""
    party = transfer.document.party
    if stopped_accounts(act.at).filter(party=party, iban=transfer.iban).exists():
        return
    stop = AccountStop.objects.create(
        party=party, iban=transfer.iban, transfer=transfer, reason=reason, stopped_at=act.at
    )
    act.record("stopped account", stop, transfer=transfer, reason=reason)
    if (payee := Registry(act.at).trader(party.code)) and payee.iban == transfer.iban:
        queue_mail(
            [payee.email, *addresses(grid.analysts_of(parties.tsos_behind(party, act.at)))],
            subject=f"Transfer {transfer} did not reach your account",
            body=(
                f"{unsigned(transfer.amount_eur)} EUR could not be paid to {transfer.iban}. "
                f"{reason}.\n\nNothing more is sent to this account until it is confirmed again. "
                "If you have a new account, tell the settlement entity."
            ),
            path=reverse("account-stop", args=[stop.pk]),
            now=act.at,
        )


def may_confirm(stop: AccountStop, act: Act) -> bool:
    """Say whether the user is an operator, or an analyst of the party itself."""
    return act.is_operator or (
        act.person.is_analyst and visible_stops(act.person, act.at).filter(pk=stop.pk).exists()
    )


@transaction.atomic
def confirm_account(stop: AccountStop, *, reason: str, act: Act) -> None:
    """Record that the account can take money again. `reason` says how that is known."""
    if not may_confirm(stop, act):
        raise PermissionDenied("Only an operator or the party's analyst can do this.")
    lock_books()
    unconfirmed = AccountStop.objects.filter(pk=stop.pk, confirmed_at=None)
    if not unconfirmed.update(confirmed_at=act.at, confirmed_by=act.user):
        raise RefusedError("This account has already been confirmed.")
    act.record("confirmed account", stop, reason=reason)
