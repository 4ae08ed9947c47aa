"""Addresses on the Peppol network: a scheme's four digits, a colon, and a value."""

import re

from stdnum import ean
from stdnum.util import get_cc_module

from formats.countries import standard_country

# The schemes of the Electronic Address Scheme list that both billing and self-billing take.
_SCHEME = re.compile(
    r"0(002|007|009|037|060|088|09[67]|106|13[05]|14[27]|151|17[07]|18[348]|19[0-35689]"
    r"|20[012489]|21[0-3568]|221|23[05])|99(1[034589]|2[02-9]|[34][0-9]|5[0-379])"
)
# The schemes whose values Peppol checks: their length, and who knows their check digits.
_CHECKED = {
    "0007": (10, get_cc_module("se", "orgnr")),
    "0088": (13, ean),
    "0151": (11, get_cc_module("au", "abn")),
    "0184": (8, get_cc_module("dk", "cvr")),
    "0192": (9, get_cc_module("no", "orgnr")),
    "0208": (10, get_cc_module("be", "vat")),
}
# Where the address is the whole VAT number.
_VAT_SCHEMES = {
    "AD": "9922", "AL": "9923", "AT": "9914", "BA": "9924", "BG": "9926", "CH": "9927",
    "CY": "9928", "CZ": "9929", "DE": "9930", "EE": "9931", "ES": "9920", "FR": "9957",
    "GB": "9932", "HR": "9934", "HU": "9910", "IE": "9935", "IT": "0211", "LI": "9936",
    "LT": "9937", "LU": "9938", "LV": "9939", "MC": "9940", "ME": "9941", "MK": "9942",
    "MT": "9943", "NL": "9944", "PL": "9945", "PT": "9946", "RO": "9947", "RS": "9948",
    "SI": "9949", "SK": "9950", "SM": "9951", "TR": "9952", "VA": "9953",
}  # fmt: skip
# Where it is a number inside the VAT number: what goes before it, and how many digits it has.
_INNER_NUMBERS = {
    "BE": ("0208:", 10),
    "DK": ("0184:", 8),
    "FI": ("0216:0037", 8),
    "GR": ("9933:", 9),
    "NO": ("0192:", 9),
    "SE": ("0007:", 10),
}
_IBAN_SCHEME = "9918"


def clean_address(text: str) -> str:
    """Return an address as `0208:0123456749`, or raise ValueError."""
    compact = "".join(text.split()).removeprefix("iso6523-actorid-upis::")
    scheme, _, value = compact.partition(":")
    if not re.fullmatch(r"[0-9]{4}:[!-~]{1,130}", compact):
        raise ValueError(
            f"{text!r} is not a Peppol address. Give its scheme, a colon and its value, "
            "such as 0208:0123456749."
        )
    if not _SCHEME.fullmatch(scheme):
        raise ValueError(f"{text!r} is not a Peppol address: Peppol has no scheme {scheme}.")
    if scheme in _CHECKED:
        (length, check), value = _CHECKED[scheme], re.sub("^(BE|DK)|[.-]", "", value)
        if not (value.isdigit() and len(value) == length and check.is_valid(value)):
            raise ValueError(
                f"{text!r} is not a Peppol address: scheme {scheme} has {length} digits, "
                "and they must pass their check."
            )
    return f"{scheme}:{value}"


def likely_address(vat_number: str, iban: str) -> str:
    """Return the address that a standard VAT number suggests, or else the IBAN as an address."""
    country = standard_country(vat_number[:2])
    if country in _INNER_NUMBERS:
        start, length = _INNER_NUMBERS[country]
        return start + vat_number[2 : 2 + length]
    if country in _VAT_SCHEMES:
        return f"{_VAT_SCHEMES[country]}:{vat_number}"
    return f"{_IBAN_SCHEME}:{iban}"
