"""Putting right a document whose amounts were right, but whose address or VAT was not."""

from dataclasses import replace
from functools import partial

from django.db import transaction

from grid.acts import Act
from invoicing.models import Document
from invoicing.operations.issuing import vat_kept_on_reissue
from invoicing.operations.ledger import lock_books
from invoicing.operations.numbering import issue
from invoicing.queries.terms import Registry
from invoicing.rules.content import Reference
from market.errors import RefusedError


@transaction.atomic
def cancel_and_reissue(document: Document, *, reason: str, act: Act) -> tuple[Document, Document]:
    """Its mirror image, and then the same figures with today's details. The sum does not move."""
    act.require_operator()
    lock_books()
    if not (reason := " ".join(reason.split())):
        raise RefusedError("Say why it is cancelled. The reason is printed on both new documents.")
    if document.cancels_id:
        raise RefusedError(f"{document} is a cancellation, which cannot be cancelled.")
    if done := Document.objects.filter(cancels=document).first():
        raise RefusedError(f"{document} has already been cancelled, by {done}.")
    old, party, run = document.content.in_newest_edition(), document.party, document.run
    terms = Registry(act.at).terms(
        party, run.month, vat=vat_kept_on_reissue(document), kind=old.kind
    )
    original = Reference(old.number, old.issued_on)
    mirror = replace(
        old,
        kind=old.kind.opposite,
        issued_on=terms.issued_on,
        due_on=terms.due_on,
        # Addressed as the original was, but neither money nor mail goes where it no longer should.
        entity=old.entity.reached_at(terms.entity),
        party=old.party.reached_at(terms.party),
        figures=-old.figures,
        remark=f"This cancels {old.number} in full. Reason: {reason}",
        references=(original,),
        correction=None,
    )
    again = replace(
        old,
        remark=f"This replaces {old.number}, which is cancelled. Reason: {reason}",
        references=(*old.references, original),
        **vars(terms),
    )
    act.record("cancelled document", document, reason=reason)
    issue_alike = partial(issue, run=run, party=party, tsos=document.tsos, act=act)
    return (
        issue_alike(mirror, cancels=document, next_gross_eur=again.gross_eur),
        issue_alike(again, replaces=document),
    )
