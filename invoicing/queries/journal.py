"""Postings, with what the settlement entity's accounting system needs to book them."""

from collections import defaultdict
from collections.abc import Iterable

from django.db import connection

from grid.models import User
from invoicing.models import Account, Document, EntryKind, Posting
from invoicing.queries.chart import visible_chart
from invoicing.queries.vat import supplies_in

_DOCUMENTS_OF_ENTRIES = """
    SELECT p.entry_id, d.id, r.scheme_code FROM invoicing_posting p
    JOIN invoicing_document d ON d.id = p.document_id JOIN settlement_run r ON r.id = d.run_id
    WHERE p.entry_id = ANY(%s)
"""


def coded(postings: Iterable[Posting], user: User) -> list[Posting]:
    """Set `scheme`, `account_number` and `tax_code` on postings from `visible_postings`.

    A posting without a document has the scheme of its entry's documents, if they share one.
    The tax code is on the net amount and the VAT of a document.
    """
    postings, chart = list(postings), visible_chart(user)
    schemes: dict[int, dict[int | None, str]] = defaultdict(dict)  # by entry and document
    with connection.cursor() as cursor:
        cursor.execute(_DOCUMENTS_OF_ENTRIES, [list({each.entry_id for each in postings})])
        for entry_id, document_id, scheme_code in cursor.fetchall():
            schemes[entry_id][document_id] = scheme_code
    taxed = {
        each.pk: next(iter(schemes[each.entry_id]))
        for each in postings
        if each.entry.kind == EntryKind.DOCUMENT and each.account != Account.PARTIES
    }
    documents = Document.objects.filter(pk__in=set(taxed.values()))
    tax_codes: dict[int | None, str] = {
        each.document_id: chart.tax_code(each.code, each.supplied_until)
        for each in (supplies_in(documents) if taxed and chart.has_tax_codes else ())
    }
    for each in postings:
        of_entry = schemes[each.entry_id]
        shared = set(of_entry.values())
        each.scheme = of_entry.get(each.document_id) or (shared.pop() if len(shared) == 1 else "")
        each.account_number = chart.account_number(
            each.account,
            each.entry.booked_on,
            scheme=each.scheme,
            party=each.document.party.code if each.document else "",
        )
        each.tax_code = tax_codes.get(taxed.get(each.pk), "")
    return postings
