"""Telling a party what is paid to it, and what is set off."""

from collections.abc import Iterable

from django.urls import reverse

from grid import queries as grid
from grid.acts import Act
from grid.operations.mail import addresses, queue_mail
from invoicing.models import Document, Transfer
from invoicing.queries.documents import with_balances
from invoicing.queries.payouts import Creditor, SetOff, set_offs_before
from invoicing.queries.terms import Registry
from web.templatetags.figures import day, in_words, unsigned


def send_advice(transfer: Transfer, registry: Registry, act: Act) -> None:
    """Send the list of a transfer's documents. The transfer comes from `queries.bank.transfers`."""
    set_offs = set_offs_before(transfer)
    documents = _as_of_now([each.document_id for each in transfer.shares], set_offs)
    payee = registry.trader(transfer.document.party.code)
    paragraphs = [
        f"{unsigned(transfer.amount_eur)} EUR is to be paid to {transfer.iban} on "
        f"{day(transfer.execute_on)}, with the reference {transfer}. It pays:",
        "\n".join(f"{each.number}: {unsigned(each.amount_eur)} EUR" for each in transfer.shares),
        _set_offs_in_words(set_offs),
        _rests_in_words(documents),
    ]
    queue_mail(
        _recipients(payee.email if payee else "", documents),
        subject=f"Payment advice {transfer}: {unsigned(transfer.amount_eur)} EUR",
        body="\n\n".join(filter(None, paragraphs)),
        path=transfer.get_absolute_url(),
        key=f"advice {transfer}",
        now=act.at,
    )


def send_notice_of_set_off(creditor: Creditor, act: Act) -> None:
    documents = _as_of_now([], creditor.set_offs)
    paragraphs = [_set_offs_in_words(creditor.set_offs), _rests_in_words(documents)]
    queue_mail(
        _recipients(creditor.payee.email if creditor.payee else "", documents),
        subject=f"Set-off: {unsigned(creditor.set_off_eur)} EUR",
        body="\n\n".join(filter(None, paragraphs)),
        path=reverse("account", args=[creditor.party.code]),
        now=act.at,
    )


def _as_of_now(document_ids: list[int], set_offs: Iterable[SetOff]) -> list[Document]:
    ids = document_ids + [document.pk for each in set_offs for document in (each.claim, each.debt)]
    return list(with_balances(Document.objects.filter(pk__in=ids).defer("content_json")))


def _recipients(billing_address: str, documents: list[Document]) -> list[str]:
    """Only analysts who may see all the documents are told."""
    tsos = set.intersection(*(set(each.tsos) for each in documents))
    return [billing_address, *addresses(grid.analysts_of(tsos))]


def _set_offs_in_words(set_offs: Iterable[SetOff]) -> str:
    return "\n".join(
        f"{unsigned(amount_eur)} EUR of {claim} is set off against {debt}. Do not pay that part."
        for claim, debt, amount_eur in set_offs
    )


def _rests_in_words(documents: list[Document]) -> str:
    return "\n".join(
        f"Still open on {each}: {in_words(each.open_eur, True)} EUR."
        for each in documents
        if each.open_eur
    )
