import pytest

from formats.checks import clean_billing_country, clean_vat_number
from formats.peppol import clean_address, likely_address


@pytest.mark.parametrize(
    ("clean", "typed", "expected"),
    [
        (clean_billing_country, "el", "GR"),
        (clean_billing_country, "UK", "GB"),
        (clean_billing_country, "1A", "XK"),
        (clean_vat_number, "GR 094259216", "EL094259216"),
        (clean_vat_number, "1A399999901", "XK399999901"),
        (clean_vat_number, "UK999999973", "GB999999973"),
        (clean_vat_number, "XI999999973", "XI999999973"),
        (clean_vat_number, "CHE-999.999.996", "CHE999999996MWST"),
        (clean_vat_number, "CHE-999.999.996 TVA", "CHE999999996TVA"),
        (clean_vat_number, "NO 999 999 999", "NO999999999MVA"),
        (clean_vat_number, "BE 123.456.749", "BE0123456749"),
        (clean_address, "iso6523-actorid-upis::0208:0123.456.749", "0208:0123456749"),
        (clean_address, "0204: 991-99999-99", "0204:991-99999-99"),
    ],
)
def test_codes_get_their_standard_spelling(clean, typed, expected):
    assert clean(typed) == expected


@pytest.mark.parametrize(
    ("clean", "typed", "words"),
    [
        (clean_billing_country, "ZZ", "not a country code"),
        (clean_vat_number, "ZZ123", "country's two letters"),
        (clean_vat_number, "UK999999974", "check digits"),
        (clean_address, "0123456749", "a colon"),
        (clean_address, "9921:1", "no scheme 9921"),
        (clean_address, "0208:0123456748", "must pass their check"),
    ],
)
def test_wrong_codes_are_refused(clean, typed, words):
    with pytest.raises(ValueError, match=words):
        clean(typed)


@pytest.mark.parametrize(
    ("vat_number", "expected"),
    [
        ("BE0123456749", "0208:0123456749"),
        ("EL094259216", "9933:094259216"),
        ("DE999999011", "9930:DE999999011"),
        ("XK399999901", "9918:XK05"),
        ("", "9918:XK05"),
    ],
)
def test_an_address_is_made_from_the_vat_number_or_else_the_iban(vat_number, expected):
    assert clean_address(likely_address(vat_number, "XK05")) == expected
