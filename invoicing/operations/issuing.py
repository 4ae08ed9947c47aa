"""Invoicing what is published."""

from typing import Any

from django.db import transaction

from grid.acts import Act
from grid.models import Installation, Party
from invoicing.models import Backlog, Document
from invoicing.operations.ledger import lock_books
from invoicing.operations.numbering import issue
from invoicing.queries import restores
from invoicing.queries.documents import documents_of_month
from invoicing.queries.terms import LackingError, Registry
from invoicing.rules.content import Basis, Content, Correction, Reference
from invoicing.rules.credits import split_by_vat, vat_of_reissued_credit
from invoicing.rules.differences import Figures, documents_due, total
from invoicing.rules.vat import Vat
from settlement.models import Position, Publication, Run
from settlement.queries.runs import as_draft, positions_of


def on_publication(publication: Publication, act: Act, **_: Any) -> None:
    """A party that a correction leaves out is invoiced too: it gets back what it was billed."""
    lock_books()
    run = publication.run
    positions = Position.objects.filter(statement_id__in=[run.pk, run.corrects_id or run.pk])
    parties = Party.objects.filter(pk__in=positions.values("party"))
    Backlog.objects.bulk_create(Backlog(run=run, party=party) for party in parties)
    issue_backlog(act=act)


def on_billing_change(act: Act, **_: Any) -> None:
    issue_backlog(act=act)


@transaction.atomic
def issue_backlog(*, act: Act) -> None:
    """Issue all that can be, in the order of publication."""
    lock_books()
    if not (backlog := list(Backlog.objects.select_related("party", "run__publication"))):
        return
    if restores.unnumbered().exists():
        Backlog.objects.update(lacking=[], reason=restores.ISSUING_HELD)
        return
    registry = Registry(act.at)
    held: dict[int, LackingError] = {}
    for each in backlog:
        if each.party_id not in held:
            try:
                _invoice(each.run, each.party, registry, act)
            except LackingError as error:
                held[each.party_id] = error
        if lack := held.get(each.party_id):
            each.lacking, each.reason = lack.codes, str(lack)
            each.save(update_fields=["lacking", "reason"])
        else:
            each.delete()


def _invoice(run: Run, party: Party, registry: Registry, act: Act) -> None:
    earlier = list(documents_of_month(run).filter(party=party))
    position = positions_of(run).filter(party=party).first()
    draft = as_draft(position) if position else None
    published = Figures(tuple(draft.lines), tuple(draft.annex)) if draft else Figures()
    invoiced = total(each.content.figures for each in earlier)
    standing = _standing(earlier)
    whole = documents_due(invoiced if earlier else None, published)
    # All terms first: a party gets all its documents for a run, or none.
    due = [
        (kind, part, registry.terms(party, run.month, vat=vat, kind=kind))
        for kind, figures in whole
        for part, vat in split_by_vat(kind, figures, [each.content for each in standing])
    ]
    remark = _remark(run, changes_direction=len(whole) > 1, is_split=len(due) > len(whole))
    remarks = [remark if earlier else "", restores.remark_on_lost_documents(run.month, earlier)]
    before_eur = invoiced.net_eur
    for kind, figures, terms in due:
        content = Content(
            number="",
            kind=kind,
            basis=_basis(run),
            figures=figures,
            remark=" ".join(filter(None, remarks)),
            references=tuple(Reference(each.number, each.content.issued_on) for each in standing),
            correction=Correction(before_eur, published.net_eur) if earlier else None,
            **vars(terms),
        ).in_newest_edition()
        tsos = position.tsos if position else earlier[-1].tsos
        standing.append(issue(content, run=run, party=party, tsos=tsos, act=act))
        before_eur += figures.net_eur


def _standing(documents: list[Document]) -> list[Document]:
    cancelled = {each.cancels_id for each in documents}
    return [each for each in documents if not each.cancels_id and each.pk not in cancelled]


def vat_kept_on_reissue(document: Document) -> Vat | None:
    """Return the VAT that a replacement must have, or None if the registry decides."""
    if document.content.interest:
        return document.content.vat
    if not document.kind.is_credit:
        return None
    of_month = documents_of_month(document.run).filter(party=document.party)
    # An invoice of a later run is none that it credits.
    standing = _standing(list(of_month.filter(run__number__lte=document.run.number)))
    others = [each.content for each in standing if each != document]
    return vat_of_reissued_credit(document.content, others)


def _remark(run: Run, *, changes_direction: bool, is_split: bool) -> str:
    if changes_direction:
        remark = (
            f"Run {run.number} corrects this month, and its total changes direction. "
            "All that was invoiced is credited, and the new total is invoiced."
        )
    else:
        remark = (
            f"Run {run.number} corrects this month, and only the difference is invoiced. "
            "Where a price has moved, an amount changes though its energy does not."
        )
    if is_split:
        remark += " The month's invoices differ in VAT, so each VAT has a credit note of its own."
    return remark


def _basis(run: Run) -> Basis:
    return Basis(
        scheme=run.scheme.title,
        legal_basis=run.scheme.legal_basis,
        month=run.month,
        run_number=run.number,
        review_deadline=run.publication.review_deadline,
        manifest_sha256=run.publication.manifest_sha256,
        is_demonstration=Installation.is_demonstration(),
        itemised_by=run.scheme.itemised_by,
    )
