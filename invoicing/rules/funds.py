"""How much the settlement entity may pay out, and who gets it when that is too little."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from invoicing.rules.differences import ZERO_EUR
from market.fixed import apportion, to_decimal, to_scaled


@dataclass(frozen=True)
class Funds:
    bank_eur: Decimal  # by the latest statement
    in_transit_eur: Decimal
    unassigned_eur: Decimal  # came in, and it is not yet known whose it is
    set_aside_eur: Decimal  # came in, and is a stranger's
    vat_eur: Decimal  # collected for the tax office
    credit_line_eur: Decimal

    @property
    def free_eur(self) -> Decimal:
        """What is left for payouts. It is negative if more is ordered than is covered."""
        held_eur = self.in_transit_eur + self.unassigned_eur + self.set_aside_eur + self.vat_eur
        return self.bank_eur - held_eur + self.credit_line_eur

    @property
    def available_eur(self) -> Decimal:
        return max(self.free_eur, ZERO_EUR)


def strangers_eur(set_aside_eur: Iterable[Decimal]) -> Decimal:
    """Return what is still held of the amounts that were set aside, in order. Positive came in.

    Money out lowers only what had come in before it, so old fees hide no later stranger's money.
    """
    held_eur = ZERO_EUR
    for amount_eur in set_aside_eur:
        held_eur = max(ZERO_EUR, held_eur + amount_eur)
    return held_eur


def uncollected_vat_eur(*, vat_eur: Decimal, gross_eur: Decimal, open_eur: Decimal) -> Decimal:
    """Return the VAT within what a party has yet to pay on a document. Signs are the document's."""
    if gross_eur >= 0 or open_eur >= 0:
        return ZERO_EUR
    return round(-vat_eur * min(open_eur / gross_eur, Decimal(1)), 2)


@dataclass(frozen=True)
class Claim:
    """What the entity owes on one document."""

    document_id: int
    due_on: date
    open_eur: Decimal
    paid_eur: Decimal = ZERO_EUR  # by earlier payouts
    first_paid_on: date | None = None
    is_refund: bool = False  # the party's own money, which it paid in by mistake


def share_out(funds_eur: Decimal, claims: Sequence[Claim], today: date) -> dict[Claim, Decimal]:
    """Share the funds among the claims (assumed).

    Refunds come first, and then the rests of each earlier shortfall. Then come all claims that are
    due, as equals, and then the others by their due dates. The first group for which the money is
    not enough is paid pro rata.
    """
    shortfalls = {max(each.due_on, each.first_paid_on) for each in claims if each.first_paid_on}

    def rank(claim: Claim) -> date:
        days = [max(claim.due_on, today), *(day for day in shortfalls if day >= claim.due_on)]
        return date.min if claim.is_refund else min(days)

    shares: dict[Claim, Decimal] = {}
    for _, group in groupby(sorted(claims, key=rank), key=rank):
        equals = list(group)
        if funds_eur >= (owed_eur := sum(each.open_eur for each in equals)):
            shares |= {each: each.open_eur for each in equals}
        else:
            shares |= _pro_rata(funds_eur, equals)
        funds_eur = max(funds_eur - owed_eur, ZERO_EUR)
    return shares


def _pro_rata(funds_eur: Decimal, claims: Sequence[Claim]) -> dict[Claim, Decimal]:
    """Bring all claims to the same paid fraction, counting earlier payouts.

    A creditor that was held back thus catches up, and paying twice in a row takes nothing from it.
    """
    funds_cents = to_scaled(funds_eur, 2)
    paid_cents = {each: to_scaled(each.paid_eur, 2) for each in claims}
    whole_cents = {each: to_scaled(each.paid_eur + each.open_eur, 2) for each in claims}
    behind: dict[str, Claim] = {}
    pot_cents, total_cents = funds_cents, 0
    for claim in sorted(claims, key=lambda each: Fraction(paid_cents[each], whole_cents[each])):
        if behind and paid_cents[claim] * total_cents >= pot_cents * whole_cents[claim]:
            break
        behind[f"{claim.document_id:020}"] = claim
        pot_cents += paid_cents[claim]
        total_cents += whole_cents[claim]
    exact = {
        key: pot_cents * whole_cents[claim] - paid_cents[claim] * total_cents
        for key, claim in behind.items()
    }
    cents = apportion(exact, target=funds_cents, unit=total_cents)
    shares = {claim: to_decimal(cents[key], 2) for key, claim in behind.items()}
    return dict.fromkeys(claims, ZERO_EUR) | shares
