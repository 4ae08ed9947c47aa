"""The kinds of supply that a VAT return tells apart. Each can have a tax code."""

from invoicing.rules.vat import REVERSE_CHARGE, is_in_eu

INTEREST = "interest"
# As the settlement entity sees them. It sells with an invoice, and buys with a self-billing one.
SUPPLIES = {
    "sale_standard": "Sale with VAT",
    "sale_reverse_charge": "Sale, reverse charge",
    "sale_out_of_scope": "Sale, not subject to VAT",
    "purchase_standard": "Purchase with VAT",
    "purchase_reverse_charge": "Purchase from the EU, reverse charge",
    "purchase_from_outside_eu": "Purchase from outside the EU, reverse charge",
    "purchase_out_of_scope": "Purchase, not subject to VAT",
    INTEREST: "Interest on late payment",
}


def supply_of(treatment: str, *, is_sale: bool, other_country: str, is_interest: bool) -> str:
    """Return a key of SUPPLIES. `other_country` is the buyer's in a sale, else the seller's."""
    if is_interest:
        return INTEREST
    if not is_sale and treatment == REVERSE_CHARGE and not is_in_eu(other_country):
        return "purchase_from_outside_eu"
    return f"{'sale' if is_sale else 'purchase'}_{treatment}"
