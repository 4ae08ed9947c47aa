"""Made-up addresses, and account and VAT numbers that are made up but pass their checks."""

import re
import string
from itertools import product

from stdnum import iban, numdb

from formats import catalogue, peppol
from formats.banking.pain001 import is_sepa
from formats.checks import clean_vat_number
from formats.records import ENTITY, BillingRecord

# `#` is filled so as to tell parties apart, `?` so that the check digits hold.
_VAT_FORMS = {
    "AT": "ATU99999##?", "BE": "BE099999##??", "BG": "BG999999##?", "CZ": "CZ29999##?",
    "DE": "DE999999##?", "DK": "DK9999##??", "ES": "ESA99999##?", "FR": "FR??999999998",
    "GR": "EL999999##?", "HR": "HR99999999##?", "HU": "HU99999##?", "IT": "IT99999##001?",
    "NL": "NL99999##??B01", "PL": "PL999999##??", "PT": "PT599999##?", "RO": "RO99999##?",
    "SI": "SI9999##??", "SK": "SK2029999???", "FI": "FI9999##??", "LU": "LU9999##??",
    "EE": "EE109999##?", "LV": "LV40009999##?", "LT": "LT99999##1?", "SE": "SE5599999##?01",
    "AL": "ALJ999999##X", "BA": "BA9999999999##", "CH": "CHE99999##??MWST", "ME": "ME9999##??",
    "MK": "MK499999999##??", "RS": "RS99999##??", "TR": "TR999999##??", "XK": "XK3999999##",
}  # fmt: skip
# Parties whose account is not held under their legal name.
_OWN_ACCOUNT_NAMES = ("ES", "RS")


def _vat_number(country: str, serial: int) -> str:
    if not (form := _VAT_FORMS.get(country)):
        return ""
    template = form.replace("##", f"{serial:02}").replace("?", "{}")
    for digits in product(string.digits, repeat=form.count("?")):
        try:
            return clean_vat_number(template.format(*digits))
        except ValueError:
            continue
    raise ValueError(f"No VAT number fits {form}.")


def _iban(country: str, serial: int) -> str:
    layout = numdb.get("iban").info(country)[0][1]["bban"]
    parts = re.findall(r"(\d+)!(.)", layout)
    account = "".join(("X" if kind == "a" else "9") * int(length) for length, kind in parts)
    account = f"{account[:-2]}{serial:02}"
    return f"{country}{iban.calc_check_digits(f'{country}00{account}')}{account}"


def billing_record(serial: int, party: str, name: str, country: str) -> BillingRecord:
    account, is_entity = _iban(country, serial), party == ENTITY
    vat_number = _vat_number(country, serial)
    return BillingRecord(
        party=party,
        legal_name=name,
        street=f"Example Street {serial + 1}",
        postcode="9999",
        city="Example City",
        country=country,
        iban=account,
        bic="" if is_sepa(account, account) else f"XXXX{country}20",
        vat_number=vat_number,
        email=f"invoices@{party.lower()}.example",
        account_holder=f"{name} Treasury" if party in _OWN_ACCOUNT_NAMES else None,
        buyer_reference="SETTLEMENT" if is_entity else f"ORDER-{serial:04}",
        peppol_address=peppol.likely_address(vat_number, account),
    )


def billing_records() -> list[BillingRecord]:
    parties = [(area.party, area.tso_name, area.country) for area in catalogue.AREAS.values()]
    everyone = [(ENTITY, "Example Settlement Entity", "BE"), *parties]
    return [billing_record(serial, *each) for serial, each in enumerate(everyone)]
