"""The books: each entry balances, and is what its document, transfer or bank statement says."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import F

from invoicing.models import (
    Account,
    Balance,
    BankLine,
    Document,
    Entry,
    EntryKind,
    Posting,
    Transfer,
)
from invoicing.rules.differences import ZERO_EUR
from invoicing.rules.matching import Outcome
from tieline.audit import bank

Leg = tuple[str, int | None, Decimal]  # account, document, debit
_COUNTER_ACCOUNTS = (Account.SETTLEMENT, Account.SHARED_COSTS, Account.INTEREST)


class _Books:
    def __init__(self) -> None:
        self.legs: dict[int, list[Leg]] = defaultdict(list)
        postings = Posting.objects.values_list("entry_id", "account", "document_id", "debit_eur")
        for entry_id, account, document_id, debit_eur in postings.iterator():
            self.legs[entry_id].append((account, document_id, debit_eur))
        self.entries = list(Entry.objects.all())
        self.parties: dict[int | None, int] = dict(Document.objects.values_list("pk", "party"))

    def of_kind(self, kind: EntryKind) -> Iterator[tuple[Entry, list[Leg]]]:
        return ((each, self.legs[each.pk]) for each in self.entries if each.kind == kind)


def _legs(*legs: Leg) -> Counter[Leg]:
    return Counter(leg for leg in legs if leg[2])


def faults() -> Iterator[str]:
    books = _Books()
    for check in (_entries, _documents, _transfers, _bank_lines, _payments, _moves, _balances):
        yield from check(books)
    yield from bank.faults()


def _entries(books: _Books) -> Iterator[str]:
    for entry in books.entries:
        legs, name = books.legs[entry.pk], f"entry {entry.pk} (“{entry.text}”)"
        if left_eur := sum(debit_eur for *_, debit_eur in legs):
            yield f"{name} does not balance: {left_eur} EUR is left"
        if entry.reverses_id:
            mirror = [(where, on, -eur) for where, on, eur in books.legs[entry.reverses_id]]
            if _legs(*legs) != _legs(*mirror):
                yield f"{name} is not the reverse of entry {entry.reverses_id}"


def _documents(books: _Books) -> Iterator[str]:
    booked: dict[int | None, list[Counter[Leg]]] = defaultdict(list)
    for _, legs in books.of_kind(EntryKind.DOCUMENT):
        booked[next((on for _, on, _ in legs if on), None)].append(_legs(*legs))
    numbers, printed = {}, set()
    rows = Document.objects.defer("content_json").annotate(set_offs=F("content_json__set_offs"))
    for each in rows.iterator():
        vat = Account.INPUT_VAT if each.kind.is_self_billing else Account.OUTPUT_VAT
        own: list[Leg] = [(Account.PARTIES, each.pk, -each.gross_eur), (vat, None, each.vat_eur)]
        right = [_legs(*own, (counter, None, each.net_eur)) for counter in _COUNTER_ACCOUNTS]
        found = booked.pop(each.pk, [])
        if len(found) != bool(each.gross_eur):
            yield f"{each} is booked {len(found)} times"
        elif found and found[0] not in right:
            yield f"{each} is not booked with its amounts"
        numbers[each.pk] = each.number
        for set_off in each.set_offs or ():
            pair = frozenset((each.number, set_off["number"]))
            printed.add((pair, abs(Decimal(set_off["amount_eur"]))))
    if booked:
        yield f"entries that book a document which does not exist: {len(booked)}"
    set_off = {
        (frozenset(numbers.get(on or 0, "?") for _, on, _ in legs), abs(legs[0][2]))
        for _, legs in books.of_kind(EntryKind.SET_OFF)
        if legs
    }
    for pair, eur in printed ^ set_off:
        side = "printed, but not booked" if (pair, eur) in printed else "booked, but not printed"
        yield f"a set-off of {eur} EUR between {' and '.join(sorted(pair))} is {side}"


def _transfers(books: _Books) -> Iterator[str]:
    booked: dict[int | None, Counter[Leg]] = defaultdict(Counter)
    for entry, legs in books.of_kind(EntryKind.PAYOUT):
        booked[entry.transfer_id].update(legs)
    for each in Transfer.objects.all():
        eur = each.amount_eur
        shares = [leg for leg in booked[each.pk].elements() if leg[1] and leg[2] > 0]
        due = _legs(*shares, (Account.IN_TRANSIT, None, -eur))
        is_one_partys = {books.parties.get(on) for _, on, _ in shares} == {
            books.parties.get(each.document_id)
        }
        if booked[each.pk] != due or not is_one_partys:
            yield f"transfer {each} is not booked once with its {eur} EUR"


def _bank_lines(books: _Books) -> Iterator[str]:
    booked: dict[int | None, Counter[Leg]] = defaultdict(Counter)
    for entry, legs in books.of_kind(EntryKind.BANK):
        booked[entry.bank_line_id].update(legs)
    for pk, eur in BankLine.objects.values_list("pk", "amount_eur"):
        if booked[pk] != _legs((Account.BANK, None, eur), (Account.UNASSIGNED, None, -eur)):
            yield f"bank line {pk} is not booked once with its {eur} EUR"


def _payments(books: _Books) -> Iterator[str]:
    """No more of a line is assigned than it holds, and all of one that matched by itself."""
    assigned: dict[int | None, Decimal] = defaultdict(lambda: ZERO_EUR)
    undone = {each.bank_line_id for each in books.entries if each.reverses_id}
    for entry in books.entries:
        if entry.kind != EntryKind.BANK:
            legs = books.legs[entry.pk]
            assigned[entry.bank_line_id] += sum(e for a, _, e in legs if a == Account.UNASSIGNED)
    if assigned[None]:
        yield f"{assigned[None]} EUR is assigned from no bank line"
    for pk, eur, outcome in BankLine.objects.values_list("pk", "amount_eur", "outcome"):
        is_whole = Outcome(outcome).is_booked and pk not in undone
        low, high = sorted((eur if is_whole else ZERO_EUR, eur))
        if not low <= assigned[pk] <= high:
            yield f"of bank line {pk}, which has {eur} EUR, {assigned[pk]} EUR is assigned"


def _moves(books: _Books) -> Iterator[str]:
    """Check that no set-off, and no move to a replacement, has left its party's account."""
    for kind in (EntryKind.NETTING, EntryKind.CARRY):
        for entry, legs in books.of_kind(kind):
            parties = {books.parties.get(on) for _, on, _ in legs}
            if len(parties) != 1 or None in parties:
                yield f"entry {entry.pk} (“{entry.text}”) is not within one party's documents"


def _balances(books: _Books) -> Iterator[str]:
    """Compare the stored balances, by which open items are found, with the postings."""
    sums: dict[tuple[str, int], Decimal] = defaultdict(lambda: ZERO_EUR)
    for entry in books.entries:
        items: dict[str, int | None] = {
            Account.UNASSIGNED: entry.bank_line_id,
            Account.IN_TRANSIT: entry.transfer_id,
        }
        for account, document_id, debit_eur in books.legs[entry.pk]:
            sums[account, document_id or items.get(account) or 0] += debit_eur
    stored = {(each.account, each.item_id): each.debit_eur for each in Balance.objects.all()}
    for account, item_id in sorted(sums.keys() | stored.keys()):
        if (kept := stored.get((account, item_id), ZERO_EUR)) != (booked := sums[account, item_id]):
            name = f"{account}, item {item_id}," if item_id else account
            yield f"the stored balance of {name} is {kept} EUR, but its postings give {booked} EUR"
