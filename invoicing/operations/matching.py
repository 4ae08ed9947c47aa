"""Booking a statement's line on transfers and documents. The caller holds the books' lock."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from formats.banking import camt053
from grid.acts import Act
from grid.models import BillingDetails
from invoicing.models import Account, BankLine, Document, EntryKind, LostNumbers, Payout, Transfer
from invoicing.operations.ledger import Leg, book
from invoicing.operations.stops import stop_account
from invoicing.queries import bank
from invoicing.queries.documents import open_items
from invoicing.rules.differences import ZERO_EUR
from invoicing.rules.matching import Expected, Outcome, judge, serials_in, transfer_ids_in


@dataclass(frozen=True)
class Match:
    """What a line is taken for. Transfers and documents are given only if it books by itself."""

    outcome: Outcome
    transfers: Sequence[Transfer] = ()
    documents_eur: dict[Document, Decimal] = field(default_factory=dict)


class Matcher:
    """Recognises the lines of one import."""

    @cached_property
    def _holders(self) -> dict[str, list[int]]:
        """The parties that have or had each IBAN, the latest last."""
        found = defaultdict(list)
        details = BillingDetails.objects.current().exclude(party=None).order_by("valid")
        for iban, party_id in details.values_list("iban", "party"):
            found[iban].append(party_id)
        return found

    def holders_of(self, iban: str) -> list[int]:
        return self._holders.get(iban, [])

    @cached_property
    def _lost_serials(self) -> list[range]:
        return [each.serials for each in LostNumbers.objects.all()]

    def _documents_meant(self, line: BankLine) -> list[Document]:
        """Find the documents that a line names, and those that took the place of lost ones.

        Those are the party's, by the line's IBAN, and must have exactly the line's amount open.
        """
        named = bank.named_in(line.reference)
        lost = [n for n in serials_in(line.reference) if any(n in e for e in self._lost_serials)]
        if not lost or len(holders := set(self.holders_of(line.iban))) != 1:
            return named
        later = Document.objects.filter(party__in=holders, pk__gt=min(lost)).defer("content_json")
        later_open = [each for each in open_items(later) if each not in named]
        wanted_eur = -line.amount_eur - sum(each.open_eur for each in named)
        if len(fitting := [each for each in later_open if each.open_eur == wanted_eur]) == 1:
            return named + fitting
        return named + later_open if sum(e.open_eur for e in later_open) == wanted_eur else named

    def take_in(
        self, line: BankLine, booking: camt053.Booking, payment: camt053.Transaction, act: Act
    ) -> None:
        """Save a new line, book it on Bank, and assign it if there is no doubt."""
        documents = self._documents_meant(line)
        named = _named_transfers(line, booking, payment) or _fitting_transfers(line, documents)
        line.transfer_ids = [each.pk for each in named]
        match = self._recognise(line, named, documents, is_reversal=booking.is_reversal)
        line.outcome = match.outcome
        likely = [each for each in documents if each.open_eur or each.in_transit_eur] or documents
        if first := next(iter(likely or [each.document for each in named]), None):
            line.document, line.party = first, first.party
        elif holders := self.holders_of(line.iban):
            line.party_id = holders[-1]
        line.save()
        legs = [(Account.BANK, line.amount_eur), (Account.UNASSIGNED, -line.amount_eur)]
        text = ": ".join(filter(None, [line.name, line.reference])) or "No name or reference"
        book(EntryKind.BANK, text, legs, on=line.booked_on, act=act, bank_line=line)
        _book_match(line, match, act)
        if payment.returned and line.amount_eur > 0 and len(named) == 1:
            stop_account(named[0], line.return_reason, act=act)

    def match_again(self, line: BankLine, act: Act) -> Outcome:
        """Try a wholly unassigned line again, against what is open now."""
        documents = self._documents_meant(line)
        named = list(bank.transfers().filter(pk__in=line.transfer_ids).order_by("pk"))
        named = named or _fitting_transfers(line, documents)
        is_reversal = line.outcome == Outcome.REVERSAL
        match = self._recognise(line, named, documents, is_reversal=is_reversal)
        _book_match(line, match, act)
        return match.outcome

    def _recognise(
        self, line: BankLine, named: list[Transfer], documents: list[Document], *, is_reversal: bool
    ) -> Match:
        if line.return_reason and line.amount_eur > 0 and named:
            fits = len(named) == 1 and named[0].state == "paid" and _fits(line, named)
            return Match(Outcome.RETURNED, named) if fits else Match(Outcome.MAYBE_RETURNED)
        if is_reversal or line.return_reason:
            return Match(Outcome.REVERSAL)
        if not line.before_charges_eur:
            return Match(Outcome.CHARGES)
        if line.amount_eur < 0 and named:
            return _recognise_debit(line, named)
        match = self._recognise_by_documents(line, documents)
        is_back = named and match.outcome == Outcome.NOTHING_OPEN
        return Match(Outcome.MAYBE_RETURNED) if is_back else match

    def _recognise_by_documents(self, line: BankLine, documents: list[Document]) -> Match:
        expected = [Expected(each.party.code, -each.open_eur) for each in documents]
        holders = self.holders_of(line.iban)
        outcome = judge(line.amount_eur, expected, is_known_account=bool(holders))
        if not documents or outcome == Outcome.SEVERAL_PARTIES:
            return Match(outcome)
        # A party may pay from any account that is no other party's. It is paid only to its own.
        if documents[0].party_id not in holders:
            if line.amount_eur > 0 and holders:
                return Match(Outcome.OTHER_PAYER)
            if line.amount_eur < 0 and line.iban:
                return Match(Outcome.OTHER_PAYEE)
        if line.amount_eur < 0 and any(each.in_transit_eur for each in documents):
            return Match(Outcome.OTHER_AMOUNT)
        if outcome == Outcome.MATCHED:
            return Match(outcome, documents_eur={each: -each.open_eur for each in documents})
        is_whole = line.before_charges_eur == sum(each.amount_eur for each in expected)
        return Match(Outcome.LESS_CHARGES if is_whole and line.amount_eur > 0 else outcome)


def _named_transfers(
    line: BankLine, booking: camt053.Booking, payment: camt053.Transaction
) -> list[Transfer]:
    """Find the transfers that a line names: by end-to-end id, or else by their block or file."""
    is_whole_booking = len(booking.transactions) == 1
    given = booking.end_to_end_ids if is_whole_booking else [payment.end_to_end_id]
    transfers = bank.transfers().order_by("pk")
    if ids := transfer_ids_in(" ".join(given)) or transfer_ids_in(line.reference):
        return list(transfers.filter(end_to_end_id__in=ids))
    if not is_whole_booking:
        return []
    named: list[camt053.Batch | camt053.Transaction] = [*booking.batches, payment]
    block_ids = {each.payment_info_id for each in named} - {""}
    file_ids = {each.message_id for each in named} | {e.rpartition("-")[0] for e in block_ids}
    if not (file_ids := file_ids - {""}):
        return []
    for payout in Payout.objects.filter(message_id__in=file_ids):
        blocks = bank.blocks_of(payout)
        ids += [each for each in blocks if blocks[each] in block_ids] or blocks
    return list(transfers.filter(end_to_end_id__in=ids))


def _fitting_transfers(line: BankLine, documents: list[Document]) -> list[Transfer]:
    """Find the one transfer that a line without its id can be: by its documents and amount."""
    if not documents or (line.amount_eur > 0 and not line.return_reason):
        return []
    ids = [e.pk for e in documents] + [e.replaces_id for e in documents if e.replaces_id]
    for each in bank.transfers_for(ids):
        is_awaited = each.state == "paid" if line.amount_eur > 0 else each.in_transit_eur
        if is_awaited and _fits(line, [each]):
            return [each]
    return []


def _fits(line: BankLine, transfers: Sequence[Transfer]) -> bool:
    ordered_eur = sum(each.amount_eur for each in transfers)
    return bool(transfers) and ordered_eur in (abs(line.amount_eur), abs(line.before_charges_eur))


def _possible_batches(unpaid: list[Transfer]) -> Iterator[list[Transfer]]:
    """Yield what one debit may hold: all, or one block; with or without those withdrawn."""
    yield [each for each in unpaid if not each.is_withdrawn]
    yield unpaid
    block_ids: dict[str, str] = {}
    for payout in {each.payout for each in unpaid} if len(unpaid) > 1 else ():
        block_ids |= bank.blocks_of(payout)
    for block_id in sorted(set(block_ids.values())):
        block = [each for each in unpaid if block_ids[each.end_to_end_id] == block_id]
        yield [each for each in block if not each.is_withdrawn]
        yield block


def _recognise_debit(line: BankLine, named: list[Transfer]) -> Match:
    if not (unpaid := [each for each in named if not each.is_debited]):
        return Match(Outcome.DEBITED_AGAIN)
    batch = next((each for each in _possible_batches(unpaid) if _fits(line, each)), None)
    if line.iban and any(each.iban != line.iban for each in batch or unpaid[:1]):
        return Match(Outcome.OTHER_PAYEE)
    if not batch:
        return Match(Outcome.OTHER_AMOUNT)
    is_double = any(
        share.amount_eur > bank.editions_of(share.document_id)[-1].open_eur
        for each in batch
        if each.is_withdrawn
        for share in each.shares
    )
    return Match(Outcome.DOUBLE_PAYMENT if is_double else Outcome.MATCHED, batch)


def _book_match(line: BankLine, match: Match, act: Act) -> None:
    if not match.outcome.is_booked:
        return
    ordered_eur = sum((each.amount_eur for each in match.transfers), ZERO_EUR)
    paid_eur = ordered_eur.copy_sign(line.amount_eur) + sum(match.documents_eur.values())
    # First what adds to the line, so that at no step more is assigned than it holds.
    if charges_eur := paid_eur - line.amount_eur:
        legs = [(Account.UNASSIGNED, -charges_eur), (Account.CHARGES, charges_eur)]
        book(EntryKind.OTHER, "Bank charges", legs, on=line.booked_on, act=act, bank_line=line)
    for document in sorted(match.documents_eur, key=lambda e: e.open_eur * line.amount_eur < 0):
        _book_payment(line, document, match.documents_eur[document], act)
    for transfer in match.transfers:
        if match.outcome == Outcome.RETURNED:
            _book_return(line, transfer, _shares(transfer), act)
        else:
            _book_debit(line, transfer, transfer.amount_eur, act)


def _shares(transfer: Transfer) -> list[Leg]:
    documents = Document.objects.defer("content_json").in_bulk(
        [each.document_id for each in transfer.shares]
    )
    return [(documents[each.document_id], each.amount_eur) for each in transfer.shares]


def _book_debit(line: BankLine, transfer: Transfer, amount_eur: Decimal, act: Act) -> None:
    """Clear a transfer. A withdrawn one is no longer in transit, so it goes to its documents."""
    paid = _shares(transfer) if transfer.is_withdrawn else [(Account.IN_TRANSIT, amount_eur)]
    text = f"Payment made by {'the withdrawn ' * transfer.is_withdrawn}transfer {transfer}"
    legs = [(Account.UNASSIGNED, -amount_eur), *paid]
    book(
        EntryKind.PAYMENT, text, legs, on=line.booked_on, act=act, bank_line=line, transfer=transfer
    )


def _book_return(line: BankLine, transfer: Transfer, shares: list[Leg], act: Act) -> None:
    """Open a transfer's documents again."""
    total_eur = sum((eur for _, eur in shares), ZERO_EUR)
    legs = [(Account.UNASSIGNED, total_eur), *((document, -eur) for document, eur in shares)]
    text = f"{transfer} came back: {_reason(line)}"
    book(
        EntryKind.RETURN, text, legs, on=line.booked_on, act=act, bank_line=line, transfer=transfer
    )


def _reason(line: BankLine) -> str:
    is_reversal = line.outcome == Outcome.REVERSAL
    return line.return_reason or f"The bank {'reversed it' if is_reversal else 'gave no reason'}"


def _book_payment(line: BankLine, document: Document, amount_eur: Decimal, act: Act) -> None:
    if amount_eur:
        text = f"Payment {'received for' if amount_eur > 0 else 'made for'} {document}"
        legs: list[Leg] = [(Account.UNASSIGNED, amount_eur), (document, -amount_eur)]
        book(EntryKind.PAYMENT, text, legs, on=line.booked_on, act=act, bank_line=line)


@dataclass(frozen=True)
class Assignment:
    """What it does to assign an amount of a line to a document, worked out before it is booked."""

    line: BankLine
    document: Document  # with its balances. If the chosen one is cancelled, its replacement.
    amount_eur: Decimal  # with the line's sign
    cleared_eur: dict[Transfer, Decimal]
    returned: Transfer | None
    is_own_account: bool  # the line's IBAN is the party's

    @classmethod
    def of(cls, line: BankLine, document: Document, amount_eur: Decimal) -> "Assignment":
        *_, standing = editions = bank.editions_of(document.pk)
        transfers = sorted(
            bank.transfers_for([each.pk for each in editions]),
            key=lambda each: (each.pk not in line.transfer_ids, each.amount_eur != abs(amount_eur)),
        )
        cleared_eur = _cleared_eur(line, transfers, -amount_eur) if amount_eur < 0 else {}
        returned = _returned(line, standing, transfers, amount_eur) if amount_eur > 0 else None
        is_own = standing.party_id in Matcher().holders_of(line.iban)
        return cls(line, standing, amount_eur, cleared_eur, returned, is_own)

    @property
    def rest_eur(self) -> Decimal:
        """What is booked on the document itself, and on no transfer."""
        return ZERO_EUR if self.returned else self.amount_eur + sum(self.cleared_eur.values())

    @property
    def excess_eur(self) -> Decimal:
        """So much goes beyond what is open. Positive: the party's payout rises by it."""
        open_eur = self.document.open_eur
        if open_eur * self.rest_eur >= 0:
            return self.rest_eur
        return self.rest_eur + open_eur if abs(self.rest_eur) > abs(open_eur) else ZERO_EUR

    @property
    def is_unsafe(self) -> bool:
        """Whether it would raise a creditor's payout with money that is not its own."""
        return self.excess_eur > 0 and self.document.kind.pays_party and not self.is_own_account

    @property
    def warnings(self) -> list[str]:
        party, excess_eur, found = self.document.party, abs(self.excess_eur), []
        if self.excess_eur > 0:
            why = "is one that the entity pays" if self.document.kind.pays_party else "is overpaid"
            found.append(
                f"{self.document} {why}. The next payout to {party} rises by {excess_eur:,.2f} EUR."
            )
        if self.excess_eur < 0:
            found.append(f"{party} gets {excess_eur:,.2f} EUR too much, and will owe that back.")
        if self.line.iban and not self.is_own_account:
            way = "came from" if self.amount_eur > 0 else "went to"
            found.append(f"The money {way} {self.line.iban}, which is not an account of {party}.")
        return found

    def book(self, act: Act) -> None:
        for transfer, amount_eur in self.cleared_eur.items():
            _book_debit(self.line, transfer, amount_eur, act)
        if transfer_back := self.returned:
            is_whole = self.amount_eur == transfer_back.amount_eur
            part: list[Leg] = [(self.document, self.amount_eur)]
            shares = _shares(transfer_back) if is_whole else part
            _book_return(self.line, transfer_back, shares, act)
            if self.line.outcome != Outcome.REVERSAL and not self.line.return_reason:
                stop_account(transfer_back, _reason(self.line), act=act)
        _book_payment(self.line, self.document, self.rest_eur, act)


def _cleared_eur(
    line: BankLine, transfers: list[Transfer], debit_eur: Decimal
) -> dict[Transfer, Decimal]:
    """Spread a debit over a document's transfers: those were booked on it when ordered."""
    cleared_eur = {}
    for each in transfers:
        is_made_anyway = each.state == "withdrawn" and each.pk in line.transfer_ids
        whole_eur = each.amount_eur if is_made_anyway and each.amount_eur <= debit_eur else ZERO_EUR
        if amount_eur := whole_eur or min(debit_eur, each.in_transit_eur):
            cleared_eur[each] = amount_eur
            debit_eur -= amount_eur
    return cleared_eur


def _returned(
    line: BankLine, document: Document, transfers: list[Transfer], credit_eur: Decimal
) -> Transfer | None:
    """Find the transfer that a credit brings back. A party that repays an excess returns none."""
    is_marked = bool(line.return_reason) or line.outcome == Outcome.REVERSAL
    for each in transfers:
        is_named = each.pk in line.transfer_ids
        if each.state != "paid" or (line.transfer_ids and not is_named):
            continue
        if is_named and is_marked and credit_eur <= each.amount_eur:
            return each
        is_its_money = is_named or is_marked or line.iban == each.iban
        if is_its_money and credit_eur == each.amount_eur and document.open_eur >= 0:
            return each
    return None
