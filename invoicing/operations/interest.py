"""Invoicing interest on late payment."""

from django.db import transaction

from grid.acts import Act
from invoicing.models import Document
from invoicing.operations.ledger import lock_books
from invoicing.operations.numbering import issue
from invoicing.queries.interest import Accrued, interest_to_invoice
from invoicing.queries.terms import Registry
from invoicing.rules.content import Content, Interest, Reference
from invoicing.rules.differences import Figures, Kind
from invoicing.rules.interest import DAYS_IN_A_YEAR
from invoicing.rules.vat import OUT_OF_SCOPE, Vat
from market.errors import RefusedError
from settlement.rules.statements import LineDraft
from web.templatetags.figures import day, unsigned


@transaction.atomic
def invoice_interest(late: Document, *, version: str | None = None, act: Act) -> Document:
    """Invoice a document's interest up to the last statement, less what is invoiced already.

    If that is less than before, the new document is a credit note.
    """
    act.require_operator()
    lock_books()
    if not (accrued := next((e for e in interest_to_invoice() if e.document == late), None)):
        raise RefusedError(f"There is no interest to invoice on {late} now.")
    accrued.version.require_seen(version)
    # Interest on late payment is compensation, and not the price of a supply.
    terms = Registry(act.at).terms(late.party, late.run.month, vat=Vat(OUT_OF_SCOPE))
    days = [end for each in accrued.stretches for end in (each.first_day, each.last_day)]
    earlier = Document.objects.filter(interest_on=late, cancels=None, cancellation=None)
    content = Content(
        number="",
        kind=Kind.of(self_billing=False, credit=accrued.to_invoice_eur < 0),
        basis=late.content.basis,
        figures=_figures(accrued),
        remark=f"{late} was due on {day(late.due_on)}. Interest runs from the day after, by actual "
        f"days over {DAYS_IN_A_YEAR}.",
        references=tuple(Reference(e.number, e.content.issued_on) for e in (late, *earlier)),
        interest=Interest(late.number, min(days or [late.due_on]), max(days or [late.due_on])),
        **vars(terms),
    )
    return issue(content, run=late.run, party=late.party, tsos=late.tsos, act=act)


def _figures(accrued: Accrued) -> Figures:
    lines = [
        LineDraft(
            f"interest_{each.first_day}",
            f"{each.percent}% a year on {unsigned(each.overdue_eur)} EUR, {day(each.first_day)} "
            f"to {day(each.last_day)} ({each.days} day{'s' * (each.days > 1)})",
            -each.interest_eur,
            None,
        )
        for each in accrued.stretches
    ]
    if invoiced_eur := accrued.invoiced_eur:
        lines.append(LineDraft("interest_before", "Interest invoiced before", invoiced_eur, None))
    return Figures(tuple(lines))
