"""Checks shared by files and forms. Each cleans one value or raises ValueError."""

import re
import unicodedata

from stdnum import bic, iban, vatin
from stdnum.eu import eic
from stdnum.exceptions import ValidationError

from formats.countries import is_country, standard_country, standard_vat_number

CODE_LENGTH = 32
LINE_NAME_LENGTH = 64
VAT_TREATMENTS = ("standard", "reverse_charge", "out_of_scope")
_CODE = re.compile(r"[^\W_](?:[\w .&+-]*[\w.+])?")
# Control characters, and those that turn the direction of the text after them.
_UNPRINTABLE = "\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff"


def without_controls(text: str) -> str:
    """Return text for print: tabs and line ends stay, and other control characters go."""
    return re.sub(f"[{_UNPRINTABLE}]", "", text)


def clean_one_line(text: str) -> str:
    if found := re.search(f"[{_UNPRINTABLE}\t\n\r\u2028\u2029]", text):
        raise ValueError(
            f"{text[:80]!r} holds the control character U+{ord(found[0]):04X}. Type it again, "
            "on one line."
        )
    return text


def clean_code(text: str) -> str:
    if len(text) > CODE_LENGTH or not _CODE.fullmatch(text):
        raise ValueError(
            f"{text!r} cannot be a code. Use up to {CODE_LENGTH} letters, digits, spaces "
            "and - _ . & +, starting with a letter or digit."
        )
    return text


def clean_line_name(text: str) -> str:
    """Return a tie-line's name. It is freer than a code, as in `St. Peter/Pleinting (258)`."""
    name = unicodedata.normalize("NFC", " ".join(text.split()))
    if not 0 < len(name) <= LINE_NAME_LENGTH or not name.isprintable() or "\ufffd" in name:
        raise ValueError(
            f"{text[:80]!r} cannot name a tie-line. Use up to {LINE_NAME_LENGTH} readable "
            "characters, or its EIC code."
        )
    return name


def clean_country(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z]{2}", text):
        raise ValueError(f"{text!r} is not a country code. Use two letters, such as FR.")
    return text.upper()


def clean_billing_country(text: str) -> str:
    """Return the code that invoices and banks take, such as GR for EL. It must exist."""
    code = standard_country(text.upper())
    if not is_country(clean_country(code)):
        raise ValueError(f"{text!r} is not a country code of ISO 3166. Use one such as FR.")
    return code


def clean_eic(text: str) -> str:
    try:
        return str(eic.validate(text.upper()))
    except ValidationError:
        raise ValueError(
            f"{text!r} is not an EIC code: it has 16 characters, and the last checks the others."
        ) from None


def clean_iban(text: str) -> str:
    try:
        return str(iban.validate(text, check_country=False))
    except ValidationError as error:
        raise ValueError(f"{text!r} is not an IBAN. {error.message}") from None


def clean_bic(text: str) -> str:
    try:
        return str(bic.validate(text))
    except ValidationError as error:
        raise ValueError(f"{text!r} is not a BIC. {error.message}") from None


def clean_vat_number(text: str) -> str:
    """With its country's prefix. Where we know no check digit for the country, any form passes."""
    compact = standard_vat_number(re.sub(r"[\s.-]", "", text).upper())
    is_well_formed = re.fullmatch(r"[A-Z]{2}[A-Z0-9]{2,18}", compact)
    if not (is_well_formed and is_country(standard_country(compact[:2]))):
        raise ValueError(f"{text!r} is not a VAT number. Start it with its country's two letters.")
    if not vatin.is_valid(compact) and _has_vat_check(compact[:2]):
        raise ValueError(f"{text!r} is not a VAT number: its length or check digits are wrong.")
    return compact


def _has_vat_check(prefix: str) -> bool:
    from stdnum.util import get_cc_module

    return get_cc_module({"EL": "GR", "XI": "GB"}.get(prefix, prefix), "vat") is not None


def clean_vat_treatment(text: str) -> str:
    name = re.sub(r"[ -]", "_", text.lower())
    if name not in VAT_TREATMENTS:
        raise ValueError(f"{text!r} is not a VAT treatment. Use {', '.join(VAT_TREATMENTS)}.")
    return name
