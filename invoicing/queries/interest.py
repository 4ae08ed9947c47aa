"""The interest that late payments have run up, and how much of it is invoiced."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import F, Max, OuterRef, Q, Subquery, Sum

from grid import queries as grid
from invoicing.models import Account, Document, EntryKind, Posting
from invoicing.queries.bank import in_question
from invoicing.queries.documents import open_on
from invoicing.queries.statements import reconcile
from invoicing.rules.differences import ZERO_EUR
from invoicing.rules.interest import Stretch, stretches
from market.time import EPOCH, market_date, midnight
from web.templatetags.figures import unsigned
from web.versions import Version

# These change what was owed from the start. All else is money, which counts from its day.
_CORRECTIONS = (EntryKind.DOCUMENT, EntryKind.SET_OFF, EntryKind.CARRY, EntryKind.WRITE_OFF)


@dataclass(frozen=True)
class Accrued:
    document: Document
    stretches: list[Stretch]
    invoiced_eur: Decimal

    @property
    def interest_eur(self) -> Decimal:
        return sum((each.interest_eur for each in self.stretches), ZERO_EUR)

    @property
    def to_invoice_eur(self) -> Decimal:
        """Negative if too much was invoiced, as when a payment turned up or a bill was lowered."""
        return self.interest_eur - self.invoiced_eur

    @property
    def version(self) -> Version:
        return Version({f"Interest on {self.document}": f"{unsigned(self.to_invoice_eur)} EUR"})


def _rates() -> list[tuple[date, Decimal]]:
    """Return each rate with the first whole day on which it holds."""
    rates = []
    for each in grid.parameter_records(EPOCH):
        if each.name == "late_interest_percent":
            day = market_date(since := each.valid_from or EPOCH)
            rates.append((day + timedelta(days=midnight(day) < since), Decimal(each.value)))
    return rates


def interest_to_invoice() -> list[Accrued]:
    """List the documents whose interest differs from what is invoiced for it.

    Interest runs only up to the last statement, and is not worked out while a payment may be
    missing: during a gap in the statements, or while an unassigned payment names the document.
    """
    rates = _rates()
    notes = Document.objects.filter(interest_on__isnull=False).order_by()
    invoiced = dict(notes.values_list("interest_on").annotate(Sum("net_eur")))
    if not invoiced and not any(percent for _, percent in rates):
        return []
    if (statements := reconcile()).gaps or not statements.pages:
        return []
    until = max(each.page.last_day for each in statements.pages)
    paid_late = Posting.objects.filter(entry__booked_on__gt=F("document__due_on"))
    documents = Document.objects.filter(
        Q(pk__in=paid_late.values("document"))
        | Q(pk__in=open_on(Account.PARTIES))
        | Q(pk__in=invoiced),
        net_eur__lt=0,
        due_on__lt=until,
        interest_on=None,
        cancels=None,
    )
    late = list(
        documents.exclude(pk__in=in_question()).select_related("party").defer("content_json")
    )
    owed_eur, payments = _movements(late)
    found = (
        Accrued(
            each,
            stretches(owed_eur[each.pk], payments[each.pk], rates, due_on=each.due_on, until=until),
            -invoiced.get(each.pk, ZERO_EUR),
        )
        for each in late
    )
    return [each for each in found if each.to_invoice_eur]


def _movements(
    documents: list[Document],
) -> tuple[dict[int, Decimal], dict[int, list[tuple[date, Decimal]]]]:
    """Return what was owed on each document, and what was paid on which day."""
    both = Posting.objects.filter(entry=OuterRef("entry")).order_by().values("entry")
    postings = Posting.objects.filter(document__in=documents, entry__reversal=None).annotate(
        both_due_on=Subquery(both.annotate(day=Max("document__due_on")).values("day"))
    )
    owed_eur: dict[int, Decimal] = defaultdict(Decimal)
    payments = defaultdict(list)
    for pk, kind, booked_on, both_due_on, debit_eur in postings.values_list(
        "document", "entry__kind", "entry__booked_on", "both_due_on", "debit_eur"
    ):
        if kind in _CORRECTIONS:
            owed_eur[pk] += debit_eur
        elif kind == EntryKind.NETTING:  # it could have been booked as soon as both were due
            payments[pk].append((min(booked_on, both_due_on), -debit_eur))
        elif kind != EntryKind.REVERSAL:
            payments[pk].append((booked_on, -debit_eur))
    return owed_eur, payments
