"""Keeping the ledger's Bank in step with the balances of the statements."""

from django.db import transaction

from grid.acts import Act
from invoicing.models import AcceptedGap, Account, EntryKind, StatementPage
from invoicing.operations.ledger import book, lock_books
from invoicing.queries.statements import Reconciliation, reconcile
from market.errors import RefusedError


def bring_forward(statements: Reconciliation, *, act: Act) -> None:
    """Book opening balances and accepted gaps, and take back what a later import has explained.

    The caller holds the books' lock.
    """
    for each in statements.pages:
        if amount_eur := each.unbooked_eur:
            what = "Opening balance" if each.link.is_first else "Balance brought forward"
            text = f"{what} of {each.account}{', corrected' if each.booked_eur else ''}"
            legs = [(Account.BANK, amount_eur), (Account.OWN_FUNDS, -amount_eur)]
            day = each.page.first_day
            book(EntryKind.BALANCE, text, legs, on=day, act=act, page_id=each.page.id)
    ids = [each.page.id for each in statements.gaps]
    StatementPage.objects.filter(has_gap=True).exclude(pk__in=ids).update(has_gap=False)
    StatementPage.objects.filter(pk__in=ids, has_gap=False).update(has_gap=True)


@transaction.atomic
def accept_gap(page: StatementPage, *, reason: str, version: str | None = None, act: Act) -> None:
    """Go on without a statement that the bank cannot give. The difference goes to own funds."""
    act.require_operator()
    lock_books()
    if not (reason := " ".join(reason.split())):
        raise RefusedError("Say why the missing statement cannot be imported.")
    if not (found := next((e for e in reconcile().gaps if e.page.id == page.pk), None)):
        raise RefusedError("Nothing is missing at this statement.")
    found.version.require_seen(version)
    AcceptedGap.objects.create(
        page=page,
        previous_id=found.link.previous_id,
        jump_eur=found.link.jump_eur,
        reason=reason,
        accepted_at=act.at,
        accepted_by=act.user,
    )
    act.record("accepted gap in statements", page, gap=found.gap, reason=reason)
    bring_forward(reconcile(), act=act)
