"""VAT on a settlement amount. The treatment is assumed, and a tax adviser must confirm it."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from formats.countries import MEMBER_STATES, standard_country

STANDARD, REVERSE_CHARGE, OUT_OF_SCOPE = "standard", "reverse_charge", "out_of_scope"

EU = MEMBER_STATES
# Monaco and Northern Ireland have codes, but no VAT of their own.
_PART_OF = {"MC": "FR", "XI": "GB"}

# The category of UNTDID 5305, the VATEX reason for charging none, and that reason in words.
_CATEGORIES = {
    STANDARD: ("S", "", ""),
    REVERSE_CHARGE: ("AE", "VATEX-EU-AE", "Reverse charge: the buyer accounts for the VAT."),
    OUT_OF_SCOPE: ("O", "VATEX-EU-O", "Not subject to VAT."),
}


@dataclass(frozen=True)
class Vat:
    treatment: str
    percent: Decimal = Decimal(0)

    def on(self, net_eur: Decimal) -> Decimal:
        """Half away from zero, so that a cancellation mirrors its original to the cent."""
        return (net_eur * self.percent / 100).quantize(Decimal("0.01"), ROUND_HALF_UP) + 0

    @property
    def category(self) -> str:
        return _CATEGORIES[self.treatment][0]

    @property
    def exemption_code(self) -> str:
        return _CATEGORIES[self.treatment][1]

    @property
    def exemption(self) -> str:
        return _CATEGORIES[self.treatment][2]

    @property
    def needs_vat_numbers(self) -> bool:
        return self.treatment != OUT_OF_SCOPE


def vat_territory(country: str) -> str:
    country = standard_country(country)
    return _PART_OF.get(country, country)


def is_in_eu(country: str) -> bool:
    return vat_territory(country) in EU


def vat_for(
    *,
    chosen: str,
    country: str,
    home_country: str,
    home_percent: Decimal,
    party_sells: bool | None = None,
) -> Vat:
    """Return the treatment chosen for a party, or else the one that the two countries suggest.

    A supply is taxed where its buyer is, and a buyer in the EU accounts for the VAT of a seller
    from any other country (Directive 2006/112/EC, Articles 38, 44, 195 and 196). Without
    `party_sells`, the reverse charge is only given where it holds whoever sells.
    """
    buyers = {True: [home_country], False: [country], None: [home_country, country]}[party_sells]
    abroad = REVERSE_CHARGE if all(map(is_in_eu, buyers)) else OUT_OF_SCOPE
    is_at_home = vat_territory(country) == vat_territory(home_country)
    treatment = chosen or (STANDARD if is_at_home else abroad)
    return Vat(treatment, home_percent if treatment == STANDARD else Decimal(0))
