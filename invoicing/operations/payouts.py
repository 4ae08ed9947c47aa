"""Paying parties. A transfer closes its documents when it is ordered, so none is ordered twice."""

import secrets
from collections.abc import Iterable
from decimal import Decimal

from django.db import transaction

from formats.banking import pain001, pain002
from grid.acts import Act
from grid.models import StoredFile
from invoicing.models import (
    Account,
    BankLine,
    Document,
    EntryKind,
    Payout,
    PayoutApproval,
    Transfer,
)
from invoicing.operations import advices
from invoicing.operations.ledger import Leg, book, carry_over, lock_books, reverse
from invoicing.operations.statements import bring_forward
from invoicing.operations.stops import stop_account
from invoicing.queries import bank, restores
from invoicing.queries.payouts import Creditor, Plan, plan_payout, standing_transfers, version_of
from invoicing.queries.terms import Registry
from invoicing.rules.content import Trader
from invoicing.rules.differences import ZERO_EUR
from market.errors import RefusedError
from market.time import market_date
from web.templatetags.figures import unsigned

_MOST_REMITTANCE_CHARACTERS = 140


def _checked_plan(version: str | None, act: Act) -> Plan:
    act.require_operator()
    lock_books()
    carry_over(act=act)
    plan = plan_payout(act.at)
    if plan.stop:
        raise RefusedError(f"No payout can be made now. {plan.stop}")
    plan.version.require_seen(version)
    bring_forward(plan.statements, act=act)
    return plan


@transaction.atomic
def create_payout(
    documents: Iterable[Document] | None = None, *, version: str | None = None, act: Act
) -> Payout:
    """Book the set-offs, and order one transfer for each party, as far as the funds go.

    With `documents`, only these are paid. The shares of the others are kept for them.
    """
    plan = _checked_plan(version, act)
    chosen = _chosen_shares(plan, documents)
    orders = {
        creditor.party: _order(creditor, creditor.payee, shares_eur)
        for creditor, shares_eur in chosen
        if shares_eur and creditor.payee
    }
    if not (orders and plan.payer):
        raise RefusedError(_why_nothing(plan, [creditor for creditor, _ in chosen]))
    # Random, as a bank remembers ids for longer than a database restored from a backup does.
    message_id = f"PAYOUT-{market_date(act.at):%Y%m%d}-{secrets.token_hex(4).upper()}"
    content = pain001.write(message_id, act.at, _holder(plan.payer), list(orders.values()))
    payout = Payout.objects.create(
        message_id=message_id,
        created_at=act.at,
        created_by=act.user,
        file=StoredFile.keep(content),
        needs_approval=plan.needs_approval,
    )
    for creditor, shares_eur in chosen:
        order = orders.get(creditor.party)
        transfer = _book_transfer(payout, order, shares_eur, act) if order else None
        _book_set_offs(creditor, transfer, act)
        if creditor.set_offs and (plan.needs_approval or not transfer):
            advices.send_notice_of_set_off(creditor, act)
    act.record(
        "made payout",
        payout,
        documents=[document for _, shares_eur in chosen for document in shares_eur],
        total_eur=sum(each.amount_eur for each in orders.values()),
        available_eur=plan.funds.available_eur,
        sha256=payout.file_id,
    )
    if not plan.needs_approval:
        _send_advices(standing_transfers(payout), act)
    return payout


def _chosen_shares(
    plan: Plan, documents: Iterable[Document] | None
) -> list[tuple[Creditor, dict[Document, Decimal]]]:
    free = [each for each in plan.creditors if not each.hold]
    if not (payable := {document for each in free for document in each.documents}):
        holds = [f"{each.party} is held back. {each.hold}" for each in plan.creditors]
        raise RefusedError(" ".join(["There is nothing to pay out.", *holds]))
    chosen = payable if documents is None else set(documents)
    if gone := sorted(map(str, chosen - payable)):
        raise RefusedError(f"No payout was made, as these cannot be paid now: {', '.join(gone)}.")
    return [
        (each, {document: eur for document, eur in each.shares_eur.items() if document in chosen})
        for each in free
        if chosen.intersection(each.documents)
    ]


def _why_nothing(plan: Plan, creditors: list[Creditor]) -> str:
    if not any(each.waiting_eur for each in creditors):
        return "There is nothing to pay out." + " It is all to be set off." * bool(creditors)
    if available_eur := plan.funds.available_eur:
        return (
            f"Nothing was ordered: the funds of {unsigned(available_eur)} EUR are the share of "
            "other creditors."
        )
    return (
        "Nothing was ordered, as there are no funds. Import the bank's latest statement, or record "
        "a credit line."
    )


def _holder(it: Trader) -> pain001.Holder:
    return pain001.Holder(
        it.holder_name, it.street, it.postcode, it.city, it.country, it.iban, it.bic
    )


def _order(creditor: Creditor, payee: Trader, shares_eur: dict[Document, Decimal]) -> pain001.Order:
    first, *others = shares_eur
    # A restore forgets transfers, so the count alone could give an id that the bank has had.
    restore = restores.latest_restore_of(first)
    series = f"{restore.restored_at:%y%m%d%H%M%S}" if restore else ""
    end_to_end_id = f"{first}-P{series}{first.transfers.count() + 1}"
    text = " ".join(map(str, shares_eur)) if others else f"{first} {first.content.subject}"
    if others and len(text) > _MOST_REMITTANCE_CHARACTERS:
        text = f"{len(shares_eur)} documents, listed in payment advice {end_to_end_id}"
    return pain001.Order(
        end_to_end_id=end_to_end_id,
        payee=_holder(payee),
        amount_eur=sum(shares_eur.values(), ZERO_EUR),
        execute_on=creditor.day_for(shares_eur),
        text=text,
    )


def _book_transfer(
    payout: Payout, order: pain001.Order, shares_eur: dict[Document, Decimal], act: Act
) -> Transfer:
    transfer = payout.transfers.create(
        document=next(iter(shares_eur)),
        end_to_end_id=order.end_to_end_id,
        amount_eur=order.amount_eur,
        iban=order.payee.iban,
        execute_on=order.execute_on,
    )
    legs: list[Leg] = [*shares_eur.items(), (Account.IN_TRANSIT, -order.amount_eur)]
    text = f"Transfer {transfer} ordered for {order.execute_on}"
    book(EntryKind.PAYOUT, text, legs, act=act, transfer=transfer)
    return transfer


def _book_set_offs(creditor: Creditor, transfer: Transfer | None, act: Act) -> None:
    for claim, debt, amount_eur in creditor.set_offs:
        legs = [(claim, amount_eur), (debt, -amount_eur)]
        text = f"{claim} set off against {debt}"
        book(EntryKind.NETTING, text, legs, act=act, transfer=transfer)
        act.record("set off", claim, against=debt, amount_eur=amount_eur)


def _send_advices(transfers: list[Transfer], act: Act) -> None:
    registry = Registry(act.at)
    for each in transfers:
        advices.send_advice(each, registry, act)


@transaction.atomic
def book_set_offs(*, version: str | None = None, act: Act) -> Decimal:
    """Book the next payout's set-offs by themselves, and return their sum. This takes no funds."""
    plan = _checked_plan(version, act)
    if not plan.set_off_eur:
        raise RefusedError("There is nothing to set off.")
    for creditor in plan.creditors:
        if creditor.set_off_eur:
            _book_set_offs(creditor, None, act)
            advices.send_notice_of_set_off(creditor, act)
    return plan.set_off_eur


@transaction.atomic
def approve_payout(payout: Payout, *, version: str | None = None, act: Act) -> None:
    """Release a payout's file as the second operator, if all in it may still be paid."""
    act.require_operator()
    lock_books()
    transfers = standing_transfers(payout)
    if not any(each.awaits_approval for each in transfers):
        raise RefusedError(f"{payout} does not wait for an approval.")
    if act.person.pk == payout.created_by_id:
        raise RefusedError("You made this payout, so another operator must approve it.")
    version_of(payout, transfers).require_seen(version)
    if objections := objections_to(transfers, act):
        raise RefusedError(" ".join([f"{payout} cannot be approved now.", *objections]))
    PayoutApproval.objects.create(payout=payout, approved_at=act.at, approved_by=act.person)
    total_eur = sum(each.amount_eur for each in transfers)
    act.record("approved payout", payout, transfers=transfers, total_eur=total_eur)
    _send_advices(transfers, act)


def objections_to(transfers: list[Transfer], act: Act) -> list[str]:
    """List what has happened since these transfers were made that speaks against sending them."""
    plan, holds, registry = plan_payout(act.at), bank.holds(act.at), Registry(act.at)
    found = [plan.stop] if plan.stop else []
    if plan.funds.free_eur < 0:
        found.append(f"The funds are {unsigned(plan.funds.free_eur)} EUR short.")
    for each in transfers:
        party = each.document.party
        if hold := holds.get(party.pk):
            found.append(f"{party} is held back. {hold}")
        elif not (payee := registry.trader(party.code)) or payee.iban != each.iban:
            found.append(f"{party} has another account now. Withdraw {each}.")
    return found


def file_of(payout: Payout) -> bytes:
    """Return the file for the bank, without the transfers that are withdrawn."""
    if restores.unreconciled().exists():
        raise RefusedError(f"The bank may have had this file already. {restores.PAYOUTS_HELD}")
    transfers = list(bank.transfers().filter(payout=payout))
    withdrawn = [each.end_to_end_id for each in transfers if each.is_withdrawn]
    if len(withdrawn) == len(transfers):
        raise RefusedError(f"All transfers of {payout} are withdrawn, so it has no file to send.")
    if transfers[0].awaits_approval:
        raise RefusedError(f"{payout} has no file until a second operator has approved it.")
    doubles = bank.double_payments()
    if double := next((e for e in transfers if e.in_transit_eur and e.pk in doubles), None):
        raise RefusedError(
            f"{double} would be a double payment, as the bank has made {doubles[double.pk]} after "
            "all. Withdraw it, and stop it at the bank if you have sent this file."
        )
    content = payout.file.read()
    return pain001.without(content, withdrawn) if withdrawn else content


@transaction.atomic
def withdraw(transfer: Transfer, *, reason: str, act: Act) -> None:
    """For a transfer that the bank has rejected or was never sent. Its documents are open again."""
    act.require_operator()
    lock_books()
    transfer = bank.transfers().get(pk=transfer.pk)
    if obstacle := _obstacle_to_withdrawing(transfer):
        raise RefusedError(obstacle)
    reverse(transfer.entries.get(kind=EntryKind.PAYOUT), f"{transfer} withdrawn: {reason}", act=act)
    carry_over(act=act)
    act.record("withdrew transfer", transfer, reason=reason)


def _obstacle_to_withdrawing(transfer: Transfer) -> str:
    if transfer.is_withdrawn:
        return f"{transfer} has already been withdrawn."
    if transfer.is_debited or transfer.is_returned:
        return f"A statement shows {transfer} as paid, so it cannot be withdrawn."
    if bank.unassigned(BankLine.objects.filter(transfer_ids__contains=[transfer.pk])).exists():
        return f"A payment on a statement names {transfer}. Assign it or set it aside first."
    return ""


@transaction.atomic
def withdraw_payout(payout: Payout, *, reason: str, act: Act) -> None:
    """Withdraw all of a payout that is still in transit, as when its approval is declined."""
    act.require_operator()
    lock_books()
    if not (transfers := list(bank.in_transit().filter(payout=payout))):
        raise RefusedError(f"No transfer of {payout} is left to withdraw.")
    for each in transfers:
        withdraw(each, reason=reason, act=act)


def take_in_answer(
    report: pain002.StatusReport, content: bytes, *, act: Act
) -> tuple[list[Transfer], list[str]]:
    """Withdraw what the bank has rejected. Return those transfers, and notes on the answer.

    The caller holds the books' lock.
    """
    if not (payout := Payout.objects.filter(message_id=report.original_message_id).first()):
        return [], [f"Left out the bank's answer to {report.original_message_id}: no such payout."]
    blocks, rejected, notes = bank.blocks_of(payout), [], []
    for each in standing_transfers(payout):
        status = report.status_of(blocks[each.end_to_end_id], each.end_to_end_id)
        reason = f"{status.meaning} by the bank. {status.reason or 'It gave no reason'}"
        if not status.is_rejected:
            if status.reason or status.code.startswith("RV"):
                said = ". ".join(filter(None, [status.meaning, str(status.reason or "")]))
                notes.append(f"{each} stays as it is. The bank says: {said}.")
        elif obstacle := _obstacle_to_withdrawing(each):
            notes.append(f"{each}: {reason}. {obstacle}")
        else:
            withdraw(each, reason=reason, act=act)
            if status.reason and status.reason.is_about_the_account:
                stop_account(each, str(status.reason), act=act)
            rejected.append(each)
            notes.append(f"{each} is withdrawn. {reason}.")
    if rejected:
        sha256 = StoredFile.keep(content).pk
        act.record("imported bank's answer", payout, sha256=sha256, rejected=rejected)
    return rejected, notes or [f"The bank's answer to {payout} rejects nothing new."]
