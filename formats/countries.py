"""Country codes and the prefixes of VAT numbers, which people spell in more than one way."""

import re

from stdnum import bic

# Of the European Union.
MEMBER_STATES = frozenset({
    "AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU",
    "IE", "IT", "LT", "LU", "LV", "MT", "NL", "PL", "PT", "RO", "SE", "SI", "SK",
})  # fmt: skip
# The EU's own codes for Greece and the United Kingdom, and those in use for Kosovo.
_ALIASES = {"EL": "GR", "UK": "GB", "1A": "XK", "KS": "XK", "KV": "XK"}
# Left out in everyday use, but part of the VAT number.
_SUFFIXES = {r"CHE[0-9]{9}": "MWST", r"NO[0-9]{9}": "MVA"}


def standard_country(code: str) -> str:
    """Return a country's code in ISO 3166, or XK for Kosovo, which has none there."""
    return _ALIASES.get(code, code)


def is_country(code: str) -> bool:
    """Say whether a standard code exists. XI, for Northern Ireland, counts too."""
    # The library keeps its list of countries to itself, but checks a BIC against it.
    return code == "XI" or (len(code) == 2 and bool(bic.is_valid(f"BANK{code}22")))


def standard_vat_number(number: str) -> str:
    """Return a compact VAT number as its tax office writes it. Greece's start with EL."""
    country, rest = standard_country(number[:2]), number[2:]
    if country == "BE" and len(rest) == 9:
        rest = f"0{rest}"
    number = f"{'EL' if country == 'GR' else country}{rest}"
    return number + next((end for form, end in _SUFFIXES.items() if re.fullmatch(form, number)), "")
