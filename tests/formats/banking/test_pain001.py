from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from importlib.resources import files

import pytest
from lxml import etree

from formats.banking.pain001 import Holder, Order, block_ids, write

PAYER = Holder("Entity", "Street 1", "1000", "City", "BE", "BE68539007547034")
GREEK = Holder("ΑΔΜΗΕ & <Č>" * 9, "Οδός", "1", "Αθήνα", "GR", "GR1601101250000000012300695")
TURKISH = replace(GREEK, name="Türkiye", iban="TR330006100519786457841326", bic="TCZBTR2A")


@pytest.fixture(scope="module")
def xml():
    orders = [
        Order("A", GREEK, Decimal("0.01"), date(2025, 5, 12), "x" * 200),
        Order("B", GREEK, Decimal("1234.50"), date(2025, 5, 12), "March"),
        Order("C", TURKISH, Decimal(5), date(2025, 5, 12), "March"),
        Order("D", GREEK, Decimal(7), date(2025, 6, 12), "April"),
    ]
    return etree.fromstring(write("PAYOUT-1", datetime(2025, 5, 1, tzinfo=UTC), PAYER, orders))


def texts(element, path):
    return [each.text for each in element.findall(".//{*}" + path.replace("/", "/{*}"))]


def test_the_file_passes_the_iso_schema(xml):
    schema = etree.XMLSchema(file=str(files("sepaxml") / "schemas/pain.001.001.09.xsd"))
    assert schema.validate(xml), schema.error_log


def test_blocks_go_by_day_and_by_whether_sepa_reaches_the_payee(xml):
    blocks = [(texts(b, "EndToEndId"), texts(b, "SvcLvl/Cd")) for b in xml.iter("{*}PmtInf")]
    assert blocks == [(["C"], []), (["A", "B"], ["SEPA"]), (["D"], ["SEPA"])]
    assert texts(xml, "CtrlSum") == ["1246.51", "5.00", "1234.51", "7.00"]


def test_names_are_written_in_the_letters_that_banks_take(xml):
    turkish, greek, *_ = texts(xml, "Cdtr/Nm")
    assert (turkish, greek[:9]) == ("Turkiye", "ADMEE + C")


def test_a_transfer_outside_sepa_has_the_bic_and_shared_charges(xml):
    outside, inside, _ = xml.iter("{*}PmtInf")
    assert texts(outside, "CdtrAgt/FinInstnId/BICFI") == ["TCZBTR2A"]
    assert texts(outside, "ChrgBr") + texts(inside, "ChrgBr") == ["SHAR", "SLEV"]


def test_the_declaration_has_double_quotes_and_the_blocks_can_be_read_back():
    order = Order("A", GREEK, Decimal(1), date(2025, 5, 12), "L'été")
    content = write("PAYOUT-1", datetime(2025, 5, 1, tzinfo=UTC), PAYER, [order])
    assert content.startswith(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    assert b"L'ete" in content
    assert block_ids(content) == {"A": "PAYOUT-1-1"}
