"""The files that went to the bank and came from it, against what is stored of them."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from formats.banking import bank_file, camt053, pain001
from formats.reading import ReadError
from invoicing.models import BankLine, BankStatement, Payout, StatementPage
from invoicing.queries.statements import reconcile
from invoicing.rules.statements import describe


def faults() -> Iterator[str]:
    yield from _statements()
    yield from _payouts()
    for each in reconcile().pages:
        if each.booked_eur and each.unbooked_eur:
            yield (
                f"{each.booked_eur} EUR is brought forward to the statement of {each.page.last_day}"
                f", but its balance asks for {each.booked_eur + each.unbooked_eur} EUR"
            )


def _statements() -> Iterator[str]:
    amounts_eur = dict(BankLine.objects.values_list("pk", "amount_eur"))
    on_a_page: set[int] = set()
    files = BankStatement.objects.select_related("file").prefetch_related("pages")
    for statement in files.iterator(chunk_size=20):
        pages = list(statement.pages.all())
        on_a_page.update(pk for page in pages for pk in page.line_ids)
        try:
            read = bank_file.read(statement.name, statement.file.read()).statements
        except ReadError:
            read = ()
        in_file = {describe(each)["fingerprint"]: each for each in read}
        for page in pages:
            lines_eur = [amounts_eur.get(pk, Decimal(0)) for pk in page.line_ids]
            if original := in_file.get(page.fingerprint):
                yield from _page_faults(page, original, lines_eur)
            # Release 0.1.0 took in some files that are refused now. Their pages have no balances.
            elif not (page.is_backfilled and page.closing_eur is None):
                yield f"the bank statement {statement} can no longer be read"
            if sum(lines_eur) != page.payments_eur:
                yield f"the lines of {statement} do not add up to its {page.payments_eur} EUR"
    for pk in sorted(amounts_eur.keys() - on_a_page):
        yield f"bank line {pk} is on no statement"


def _page_faults(
    page: StatementPage, original: camt053.Statement, lines_eur: list[Decimal]
) -> Iterator[str]:
    for name, value in describe(original).items():
        if (stored := getattr(page, name)) != value:
            yield f"{page.statement} has {value} as its {name}, but {stored} is stored"
    # Another file may have split a batch in another way, and the first import counts.
    if sum(lines_eur) != sum(each.amount_eur for each in original.bookings):
        payments_eur = [part.amount_eur for each in original.bookings for part in each.transactions]
        for amount_eur in Counter(payments_eur) - Counter(lines_eur):
            yield f"{page.statement} has a payment of {amount_eur} EUR that no line has"


def _payouts() -> Iterator[str]:
    payouts = Payout.objects.select_related("file").prefetch_related("transfers")
    for payout in payouts.iterator(chunk_size=20):
        stored = {e.end_to_end_id: (e.iban, e.amount_eur) for e in payout.transfers.all()}
        in_file = pain001.payments(payout.file.read())
        for name in sorted(stored.keys() | in_file.keys()):
            if stored.get(name) != in_file.get(name):
                yield f"transfer {name} is not stored as the file of {payout} orders it"
