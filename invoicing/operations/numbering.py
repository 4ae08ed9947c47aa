"""Giving a document its number, freezing it, and booking it. The caller holds the books' lock."""

import hashlib
import json
from dataclasses import replace
from decimal import Decimal

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet

from grid.acts import Act
from grid.db import queue_on_commit
from grid.models import Party
from invoicing.models import Account, Document, EntryKind
from invoicing.operations.ledger import book, carry_over
from invoicing.queries import restores
from invoicing.queries.documents import documents_of_month, open_items
from invoicing.rules.content import Content, SetOff, document_number
from invoicing.rules.differences import ZERO_EUR
from market.errors import RefusedError
from settlement.models import Run


def issue(
    content: Content,
    *,
    run: Run,
    party: Party,
    tsos: list[str],
    cancels: Document | None = None,
    replaces: Document | None = None,
    next_gross_eur: Decimal = ZERO_EUR,
    act: Act,
) -> Document:
    """`content` has no number and no set-offs yet.

    `next_gross_eur` is the total of a replacement that follows at once. That one books the
    set-off between the two, but this one must say so too, or it would ask to be paid.
    """
    if restores.unnumbered().exists():
        raise RefusedError(restores.ISSUING_HELD)
    serial = restores.last_used_serial() + 1
    first = Document.objects.get(cancels=replaces) if replaces else cancels
    late = Document.objects.get(number=content.interest.number) if content.interest else None
    bill = Document.objects.filter(interest_on=late) if late else documents_of_month(run)
    set_offs = _set_offs(content.gross_eur, bill.filter(party=party), first)
    printed = [SetOff(other.number, eur) for other, eur in set_offs]
    left_eur = content.gross_eur - sum(eur for _, eur in set_offs)
    if ahead_eur := _overlap_eur(left_eur, next_gross_eur):
        printed.append(SetOff(document_number(serial + 1, content.issued_on), ahead_eur))
    number = document_number(serial, content.issued_on)
    content = replace(content, number=number, set_offs=tuple(printed))
    document = Document.objects.create(
        id=serial,
        number=content.number,
        type_code=content.kind.value,
        run=run,
        party=party,
        tsos=tsos,
        issued_at=act.at,
        due_on=content.due_on,
        net_eur=content.net_eur,
        vat_eur=content.vat_eur,
        content_json=json.loads(json.dumps(content.to_json(), cls=DjangoJSONEncoder)),
        cancels=cancels,
        replaces=replaces,
        interest_on=late,
    )
    _book(document, set_offs, act)
    if replaces:
        carry_over(act=act)
    act.record(
        f"issued {content.kind.label.lower()}",
        document,
        party=party,
        run=run,
        net_eur=content.net_eur,
        vat_eur=content.vat_eur,
        content_sha256=content_sha256(document.content_json),
    )
    queue_rendering(serial)
    return document


def content_sha256(content_json: object) -> str:
    return hashlib.sha256(json.dumps(content_json, sort_keys=True).encode()).hexdigest()


def queue_rendering(document_id: int) -> None:
    queue_on_commit("invoicing.tasks.render_document", document_id)


def _overlap_eur(own_eur: Decimal, other_eur: Decimal) -> Decimal:
    return min(own_eur, -other_eur, key=abs) if own_eur * other_eur < 0 else ZERO_EUR


def _set_offs(
    gross_eur: Decimal, bill: QuerySet[Document], first: Document | None
) -> list[tuple[Document, Decimal]]:
    """What the same month still has open the other way. Money then need not travel twice."""
    others = open_items(bill).defer("content_json")
    found, left_eur = [], gross_eur
    for other in sorted(others, key=lambda other: (other != first, other.pk)):
        if amount_eur := _overlap_eur(left_eur, other.open_eur):
            found.append((other, amount_eur))
            left_eur -= amount_eur
    return found


def _book(document: Document, set_offs: list[tuple[Document, Decimal]], act: Act) -> None:
    vat = Account.INPUT_VAT if document.kind.is_self_billing else Account.OUTPUT_VAT
    # Shared costs do not add up to zero, and would hide whether the settlements do.
    counter = Account.SHARED_COSTS if document.run.scheme.shares_costs else Account.SETTLEMENT
    if document.interest_on_id:
        counter = Account.INTEREST
    if document.gross_eur:
        book(
            EntryKind.DOCUMENT,
            f"{document.kind.label} {document}, {document.run.month}",
            [
                (document, -document.gross_eur),
                (counter, document.net_eur),
                (vat, document.vat_eur),
            ],
            act=act,
        )
    for other, amount_eur in set_offs:
        legs = [(document, amount_eur), (other, -amount_eur)]
        book(EntryKind.SET_OFF, f"{document} set off against {other}", legs, act=act)
