"""Turn scaled integers into euros, for pages, documents and the API. Halves round away from 0."""

from decimal import Decimal

from market.fixed import MILLICENTS_PER_CENT, MISSING, ratio, to_decimal, trimmed


def eur(millicents: int) -> Decimal:
    """Round an amount to the cent."""
    return ratio(int(millicents), 100 * MILLICENTS_PER_CENT)


def exact_eur(millicents: int) -> Decimal:
    """Give an amount with two decimals, or with as many more as it has."""
    is_whole_cents = millicents % MILLICENTS_PER_CENT == 0
    return eur(millicents) if is_whole_cents else trimmed(to_decimal(millicents, 5))


def cents_text(cents: int) -> str:
    """Write euros for a sentence: "1,234.50"."""
    return f"{to_decimal(cents, 2):,}"


def plain_cents_text(cents: int) -> str | None:
    """Write euros for a program: "1234.50", or None if the value is missing."""
    return None if cents == MISSING else f"{to_decimal(cents, 2):f}"
