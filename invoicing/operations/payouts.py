"""Paying parties. A transfer closes its document when it is ordered, so none is ordered twice."""

import secrets
from collections.abc import Iterable

from django.db import transaction

from formats.banking import pain001
from formats.records import ENTITY
from grid.acts import Act
from grid.models import StoredFile
from invoicing.models import Account, Document, EntryKind, Payout, Transfer
from invoicing.operations.ledger import Leg, book, lock_books, reverse
from invoicing.queries.bank import payable, transfers
from invoicing.queries.terms import LackingError, Registry
from market.errors import RefusedError
from market.time import market_date
from market.workdays import working_day_from


@transaction.atomic
def create_payout(documents: Iterable[Document] | None = None, *, act: Act) -> Payout:
    """Of these documents or of all, each on its due date, to the account confirmed as of now."""
    act.require_operator()
    lock_books()
    chosen = None if documents is None else set(documents)
    owed = [e for e, hold in payable().items() if not hold and (chosen is None or e in chosen)]
    if not owed:
        raise RefusedError("There is nothing to pay out.")
    if gone := sorted(map(str, (chosen or set()) - set(owed))):
        raise RefusedError(f"No payout was made, as these cannot be paid now: {', '.join(gone)}.")
    registry = Registry(act.at)
    orders = {each: _order(each, registry, act) for each in owed}
    # Random, as a bank remembers ids for longer than a database restored from a backup does.
    message_id = f"PAYOUT-{market_date(act.at):%Y%m%d}-{secrets.token_hex(4).upper()}"
    content = pain001.write(message_id, act.at, _holder(ENTITY, registry), list(orders.values()))
    payout = Payout.objects.create(
        message_id=message_id, created_at=act.at, created_by=act.user, file=StoredFile.keep(content)
    )
    for document, order in orders.items():
        transfer = payout.transfers.create(
            document=document,
            end_to_end_id=order.end_to_end_id,
            amount_eur=order.amount_eur,
            iban=order.payee.iban,
            execute_on=order.execute_on,
        )
        legs: list[Leg] = [(document, order.amount_eur), (Account.IN_TRANSIT, -order.amount_eur)]
        text = f"Transfer {transfer} ordered for {order.execute_on}"
        book(EntryKind.PAYOUT, text, legs, act=act, transfer=transfer)
    act.record("made payout", payout, documents=owed, total_eur=sum(e.open_eur for e in owed))
    return payout


def _holder(code: str, registry: Registry) -> pain001.Holder:
    if not (it := registry.trader(code)):
        raise LackingError("billing details", [code])
    return pain001.Holder(
        it.holder_name, it.street, it.postcode, it.city, it.country, it.iban, it.bic
    )


def _order(document: Document, registry: Registry, act: Act) -> pain001.Order:
    return pain001.Order(
        end_to_end_id=f"{document}-P{document.transfers.count() + 1}",
        payee=_holder(document.party.code, registry),
        amount_eur=document.open_eur,
        execute_on=working_day_from(max(document.due_on, market_date(act.at))),
        text=f"{document} {document.content.subject}",
    )


@transaction.atomic
def withdraw(transfer: Transfer, *, reason: str, act: Act) -> None:
    """For a transfer that the bank has rejected or was never sent. Its document is open again."""
    act.require_operator()
    lock_books()
    transfer = transfers().get(pk=transfer.pk)
    if transfer.is_withdrawn:
        raise RefusedError(f"{transfer} has already been withdrawn.")
    if transfer.in_transit_eur != transfer.amount_eur:
        raise RefusedError(f"A statement shows {transfer} as paid, so it cannot be withdrawn.")
    reverse(transfer.entries.get(kind=EntryKind.PAYOUT), f"{transfer} withdrawn: {reason}", act=act)
    act.record("withdrew transfer", transfer, reason=reason)
