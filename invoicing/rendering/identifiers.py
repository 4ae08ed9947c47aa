"""How EN 16931 identifies a seller or a buyer, in both of its syntaxes."""

from formats import peppol
from formats.countries import standard_vat_number
from invoicing.rules.content import Content, Trader

NOT_PROVIDED = "NOTPROVIDED"


def country_code(trader: Trader) -> str:
    return _with_kosovo(trader.standardised().country)


def vat_identifier(trader: Trader, content: Content) -> str:
    """BR-O-02 forbids VAT numbers on what is out of scope."""
    number = standard_vat_number(trader.vat_number)
    return _with_kosovo(number) if content.vat.needs_vat_numbers else ""


def lacks_tax_number(trader: Trader, content: Content) -> bool:
    """BR-AE-02 wants a tax number of the seller, but one outside the EU may have no VAT number."""
    return content.vat.needs_vat_numbers and not trader.vat_number


def peppol_address(trader: Trader) -> str:
    number = standard_vat_number(trader.vat_number)
    return trader.peppol_address or peppol.likely_address(number, trader.iban)


def _with_kosovo(text: str) -> str:
    """ISO 3166 has no code for Kosovo, and EN 16931 gives it one of its own."""
    return f"1A{text[2:]}" if text.startswith("XK") else text
