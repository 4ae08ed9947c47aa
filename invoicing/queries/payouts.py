"""What the next payout would do. The page shows this plan, and the operation carries it out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Min, Q, Sum

from formats.banking.pain001 import is_sepa
from formats.records import ENTITY
from grid import queries as grid
from grid.models import Party
from invoicing.models import (
    Account,
    Balance,
    BankLine,
    Document,
    EntryKind,
    Payout,
    Posting,
    Transfer,
)
from invoicing.queries import bank, restores
from invoicing.queries.accounts import closing_balances
from invoicing.queries.documents import open_items
from invoicing.queries.statements import Reconciliation, reconcile
from invoicing.queries.terms import Registry
from invoicing.rules import netting
from invoicing.rules.content import Trader
from invoicing.rules.differences import ZERO_EUR
from invoicing.rules.funds import Claim, Funds, share_out, strangers_eur, uncollected_vat_eur
from market.time import market_date
from market.workdays import working_day_from
from web.templatetags.figures import day, unsigned
from web.versions import Version


def _total(amounts_eur: Iterable[Decimal]) -> Decimal:
    return sum(amounts_eur, ZERO_EUR)


class SetOff(NamedTuple):
    claim: Document
    debt: Document
    amount_eur: Decimal


@dataclass
class Creditor:
    """A party that the entity owes money, and what the next payout does for it."""

    party: Party
    payee: Trader | None
    today: date
    open_items: list[Document]
    set_offs: list[SetOff]
    hold: str  # why it gets nothing now, though its share is kept for it
    shares_eur: dict[Document, Decimal] = field(default_factory=dict)

    @property
    def documents(self) -> list[Document]:
        return [each for each in self.open_items if each.open_eur > 0]

    def left_eur(self, document: Document) -> Decimal:
        """Return what stays open on a document after the set-offs, without its sign."""
        own = (each.amount_eur for each in self.set_offs if document in (each.claim, each.debt))
        return abs(document.open_eur) - _total(own)

    def refund_eur(self, document: Document) -> Decimal:
        """Return the part of a claim that no document gives: the party has paid it in."""
        return max(self.left_eur(document) - max(document.gross_eur, ZERO_EUR), ZERO_EUR)

    @property
    def owed_eur(self) -> Decimal:
        return _total(each.open_eur for each in self.documents)

    @property
    def set_off_eur(self) -> Decimal:
        return ZERO_EUR if self.hold else _total(each.amount_eur for each in self.set_offs)

    @property
    def paid_eur(self) -> Decimal:
        return ZERO_EUR if self.hold else _total(self.shares_eur.values())

    @property
    def waiting_eur(self) -> Decimal:
        return self.owed_eur - self.set_off_eur - self.paid_eur

    def day_for(self, documents: Iterable[Document]) -> date:
        """Return the day of a transfer: when the first of its documents is due."""
        return working_day_from(max(min(each.due_on for each in documents), self.today))

    @property
    def execute_on(self) -> date | None:
        return self.day_for(self.shares_eur) if self.paid_eur else None

    @property
    def remarks(self) -> list[str]:
        if not self.hold:
            return list(self._remarks())
        kept_eur = _total(self.shares_eur.values())
        return [self.hold, *([f"{unsigned(kept_eur)} EUR is kept for it."] if kept_eur else [])]

    def _remarks(self) -> Iterator[str]:
        for claim, debt, amount_eur in self.set_offs:
            yield f"{unsigned(amount_eur)} EUR of {claim} is set off against {debt}."
        if self.waiting_eur:
            yield "The funds are short. The rest follows as money comes in."
        if refund_eur := _total(map(self.refund_eur, self.documents)):
            yield f"{unsigned(refund_eur)} EUR is a refund of money that came in."
        late = (e for e in self.open_items if e.open_eur < 0 and e.due_on < self.today)
        if self.paid_eur and (overdue_eur := _total(map(self.left_eur, late))):
            yield f"It is {unsigned(overdue_eur)} EUR overdue itself, and set-off is switched off."


@dataclass(frozen=True)
class Plan:
    payer: Trader | None
    statements: Reconciliation
    funds: Funds
    creditors: list[Creditor]
    stop: str  # why no payout at all can be made
    needs_approval: bool

    @property
    def owed_eur(self) -> Decimal:
        return _total(each.owed_eur for each in self.creditors)

    @property
    def set_off_eur(self) -> Decimal:
        return _total(each.set_off_eur for each in self.creditors)

    @property
    def paid_eur(self) -> Decimal:
        return _total(each.paid_eur for each in self.creditors)

    @property
    def waiting_eur(self) -> Decimal:
        return _total(each.waiting_eur for each in self.creditors)

    @property
    def version(self) -> Version:
        facts, hidden = {}, []
        for each in self.creditors:
            parts = []
            if each.payee and each.paid_eur:
                parts.append(_transfer_in_words(each.paid_eur, each.payee.iban, each.execute_on))
            if each.set_off_eur:
                parts.append(f"{unsigned(each.set_off_eur)} EUR set off")
            if parts:
                facts[each.party.code] = ", and ".join(parts)
                hidden.append([each.payee, list(map(str, each.shares_eur)), each.remarks])
        return Version(facts, [self.payer, self.needs_approval, hidden])


def _transfer_in_words(amount_eur: Decimal, iban: str, execute_on: date | None) -> str:
    return f"{unsigned(amount_eur)} EUR to {iban} on {day(execute_on)}"


def plan_payout(now: datetime) -> Plan:
    """Work out the funds, the set-offs and each creditor's share, as of now."""
    today, registry, parameters = market_date(now), Registry(now), grid.parameters()
    payer, statements = registry.trader(ENTITY), reconcile()
    items = list(open_items(Document.objects.defer("content_json")))
    funds = _funds(payer, statements, items, Decimal(parameters.at("credit_line_eur", now)))
    holds = bank.holds(now)
    stop = " ".join(each.gap for each in statements.gaps) or holds.get(None, "")
    if not payer:
        stop = "The registry has no billing details for the settlement entity."
    if restores.unreconciled().exists():
        stop = restores.PAYOUTS_HELD
    by_party: dict[Party, list[Document]] = defaultdict(list)
    for each in items:
        by_party[each.party].append(each)
    creditors, is_netting = [], parameters.at("set_off", now) == "on"
    for party in sorted({e.party for e in items if e.open_eur > 0}, key=lambda each: each.code):
        payee = registry.trader(party.code)
        hold = holds.get(party.pk) or _lacking(payer, payee)
        hold = hold or ("All payouts are stopped." if stop else "")
        set_offs = _set_offs(by_party[party], today, is_netting=is_netting)
        creditors.append(Creditor(party, payee, today, by_party[party], set_offs, hold))
    _share_out(funds.available_eur, creditors, today)
    needs_approval = parameters.at("payout_approval", now) == "on"
    return Plan(payer, statements, funds, creditors, stop, needs_approval)


def _lacking(payer: Trader | None, payee: Trader | None) -> str:
    if not payee:
        return "It has no billing details."
    if payer and not payee.bic and not is_sepa(payer.iban, payee.iban):
        return "A transfer outside SEPA needs the BIC, which its billing details lack."
    return ""


def _funds(
    payer: Trader | None,
    statements: Reconciliation,
    items: list[Document],
    credit_line_eur: Decimal,
) -> Funds:
    account, ledger = payer.iban if payer else "", closing_balances(None)
    bank_eur = statements.bank_eur(account)
    unbooked_eur = _total(each.unbooked_eur for each in statements.pages)
    if not statements.gaps:  # an overdraft on an earlier account counts too
        bank_eur = min(bank_eur, ledger[Account.BANK] + unbooked_eur)
    own_lines = BankLine.objects.filter(account__in=list(statements.by_account)).values("pk")
    came_in = Balance.objects.filter(
        account=Account.UNASSIGNED, debit_eur__lt=0, item_id__in=own_lines
    )
    set_aside = Posting.objects.filter(
        account=Account.OTHER, entry__reversal=None, entry__reverses=None
    ).order_by("entry__booked_on", "debit_eur")
    vat_accounts = (Account.OUTPUT_VAT, Account.INPUT_VAT, Account.VAT_SETTLED)
    vat_eur = -_total(ledger[each] for each in vat_accounts) - _total(
        uncollected_vat_eur(vat_eur=e.vat_eur, gross_eur=e.gross_eur, open_eur=e.open_eur)
        for e in items
    )
    return Funds(
        bank_eur=bank_eur,
        in_transit_eur=-ledger[Account.IN_TRANSIT],
        unassigned_eur=-_total(came_in.values_list("debit_eur", flat=True)),
        set_aside_eur=strangers_eur(-eur for eur in set_aside.values_list("debit_eur", flat=True)),
        vat_eur=max(ZERO_EUR, vat_eur),
        credit_line_eur=credit_line_eur + ZERO_EUR,
    )


def _set_offs(documents: list[Document], today: date, *, is_netting: bool) -> list[SetOff]:
    by_id = {each.pk: each for each in documents}
    items = [
        netting.OpenItem(
            e.pk, e.open_eur, e.due_on, (e.run.scheme_code, e.run.first_day, e.interest_on_id)
        )
        for e in documents
    ]
    return [
        SetOff(by_id[claim_id], by_id[debt_id], amount_eur)
        for claim_id, debt_id, amount_eur in netting.set_offs(items, today, across_bills=is_netting)
    ]


def _share_out(funds_eur: Decimal, creditors: list[Creditor], today: date) -> None:
    """Give every creditor its shares. One that is held back takes part, so its share is kept."""
    owners = {each.pk: (creditor, each) for creditor in creditors for each in creditor.documents}
    paid_eur, first_paid_on = _paid_out([document for _, document in owners.values()])
    claims = []
    for pk, (creditor, document) in owners.items():
        refund_eur = creditor.refund_eur(document)
        rest_eur = creditor.left_eur(document) - refund_eur
        earlier = (paid_eur[pk], first_paid_on.get(pk)) if paid_eur[pk] > 0 else (ZERO_EUR, None)
        claims += [
            Claim(pk, document.due_on, refund_eur, is_refund=True),
            Claim(pk, document.due_on, rest_eur, *earlier),
        ]
    shares = share_out(funds_eur, [each for each in claims if each.open_eur], today)
    for claim in claims:
        creditor, document = owners[claim.document_id]
        if share_eur := shares.get(claim):
            creditor.shares_eur[document] = creditor.shares_eur.get(document, ZERO_EUR) + share_eur


def _paid_out(documents: list[Document]) -> tuple[dict[int, Decimal], dict[int, date]]:
    """Return what transfers have paid on each document and those it replaces, and since when."""
    heirs = {each.pk: each.pk for each in documents}
    earlier = {each.replaces_id: each.pk for each in documents if each.replaces_id}
    while earlier:
        heirs |= earlier
        rows = Document.objects.filter(pk__in=earlier).values_list("replaces", "pk")
        earlier = {replaced: heirs[pk] for replaced, pk in rows if replaced}
    postings = Posting.objects.filter(document__in=heirs, entry__transfer__isnull=False)
    sums = postings.exclude(entry__kind=EntryKind.NETTING).order_by().values_list("document")
    paid_eur: dict[int, Decimal] = defaultdict(lambda: ZERO_EUR)
    first_paid_on: dict[int, date] = {}
    first = Min("entry__booked_on", filter=Q(entry__kind=EntryKind.PAYOUT, entry__reversal=None))
    for pk, amount_eur, first_day in sums.annotate(eur=Sum("debit_eur"), first=first):
        paid_eur[heirs[pk]] += amount_eur
        if first_day:
            first_paid_on[heirs[pk]] = min(first_day, first_paid_on.get(heirs[pk], first_day))
    return paid_eur, first_paid_on


def standing_transfers(payout: Payout) -> list[Transfer]:
    """Return a payout's transfers that are not withdrawn, in the order in which they were made."""
    own = bank.transfers().filter(payout=payout).order_by("pk")
    return [each for each in own if not each.is_withdrawn]


def version_of(payout: Payout, transfers: Iterable[Transfer]) -> Version:
    """Describe what a second operator approves. `transfers` are the payout's, with their states."""
    facts = {
        each.document.party.code: _transfer_in_words(each.amount_eur, each.iban, each.execute_on)
        for each in transfers
        if not each.is_withdrawn
    }
    return Version(facts, payout.file_id)


def set_offs_before(transfer: Transfer) -> list[SetOff]:
    """Return the set-offs that were booked together with a transfer."""
    postings = Posting.objects.filter(entry__transfer=transfer, entry__kind=EntryKind.NETTING)
    legs = list(postings.select_related("document").defer("document__content_json"))
    return [
        SetOff(claim.document, debt.document, claim.debit_eur)
        for claim, debt in zip(legs[::2], legs[1::2], strict=True)
        if claim.document and debt.document
    ]
