import csv
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from formats import catalogue, registry_workbook
from formats.reading import Options, ReadError, Source
from formats.records import (
    ENTITY,
    RECORDS,
    KFactorRecord,
    LinkRecord,
    ParameterRecord,
    TieLineRecord,
    ZoneWeightRecord,
)
from formats.registry_workbook import read_workbook, write_workbook
from tests.support import world
from tests.support.workbooks import Book
from tieline.demo.billing import billing_record

MARCH = world.MARCH.start
REPEATED_HOUR = datetime(2025, 10, 26, 1, 30, tzinfo=UTC)


def read(content):
    readings, notes = read_workbook(Source("ours.xlsx", content), Options())
    return {kind: each.records for kind, each in readings.items() if each.records}, notes


def faults_of(content):
    with pytest.raises(ReadError) as refusal:
        read(content)
    return list(map(str, refusal.value.faults))


@pytest.fixture
def book():
    return Book(write_workbook(catalogue.starting_point(["BE", "FR", "IT"])))


def test_every_list_has_a_sheet_that_gives_its_records_back():
    billing = replace(
        billing_record(1, "FR", "=1+1", "FR"),
        street="'t Hof 1",
        postcode="01000",
        account_holder="'=A1",
        valid_from=datetime(2025, 4, 1, 8, 1, 2, 345678, tzinfo=UTC),
    )
    lists = {
        "areas": [catalogue.AREAS["FR"], replace(catalogue.AREAS["IT"], valid_to=MARCH)],
        "k_factors": [KFactorRecord("FR", REPEATED_HOUR, Decimal("4.625"))],
        "borders": [LinkRecord("IT", "FR", MARCH, metered="no")],
        "hvdc": [LinkRecord("FR", "IT", None, MARCH)],
        "tie_lines": [TieLineRecord("FR", "IT", "007", kind="HVDC", valid_from=MARCH)],
        "zone_weights": [ZoneWeightRecord("IT", "IT-South", Decimal("0.125"))],
        "parameters": [ParameterRecord("ramp_minutes", MARCH, "7.5")],
        "billing": [billing],
    }
    assert lists.keys() == RECORDS.keys()
    content = write_workbook(lists)
    assert read(content)[0] == lists
    book = Book(content)
    assert book.sheets.sheetnames == ["Read me", *RECORDS]
    assert all(row["Holds"] for row in book.rows("Read me")[: len(RECORDS)])
    assert {cell.data_type for cell in book.sheets["billing"][2] if cell.value} == {"s"}
    assert book.sheets["billing"].column_dimensions["D"].number_format == "@"


def test_the_starting_point_makes_up_no_figure_and_no_account(book):
    lists, notes = read(book.content())
    assert lists == {
        "areas": [catalogue.AREAS[code] for code in ("BE", "FR", "IT")],
        "borders": [LinkRecord("BE", "FR"), LinkRecord("FR", "IT")],
    }
    assert notes[0] == "ours.xlsx/k_factors: Not filled in, and so left out: BE, FR, IT."
    assert [row["party"] for row in book.rows("billing")] == [ENTITY, "BE", "FR", "IT"]
    assert len(book.rows("zone_weights")) == 6


@world.needs_shared
def test_the_starting_point_has_the_codes_of_the_public_lists():
    with (world.SHARED / "reference/areas.csv").open() as file:
        rows = list(csv.DictReader(file))
    areas = catalogue.starting_point(catalogue.AREAS)["areas"]
    for row, area in zip(rows, areas, strict=True):
        del row["tso_name"]
        assert row.items() <= vars(area).items()


def test_rows_that_are_filled_in_count_and_the_rest_are_named(book):
    book.fill("k_factors", "FR", valid_from=date(2025, 3, 1), k_mw_per_hz=4600.5)
    book.sheets["k_factors"].title = "K-factors"
    book.sheets.create_sheet("To do")["A1"] = "Ask Elia"
    lists, notes = read(book.content())
    assert lists["k_factors"] == [KFactorRecord("FR", MARCH, Decimal("4600.5"))]
    assert "ours.xlsx/K-factors: Not filled in, and so left out: BE, IT." in notes
    assert "ours.xlsx: The sheet 'To do' was not read: no list has its name." in notes


def test_the_faults_of_all_sheets_come_at_once_with_their_rows(book):
    book.fill("k_factors", "FR", k_mw_per_hz=4600).add("borders", area="BE")
    book.sheets["hvdc"].title = "hvdc (2)"
    assert [text.partition(". ")[0] for text in faults_of(book.content())] == [
        "ours.xlsx: The sheet 'hvdc (2)' is unknown",
        "ours.xlsx/borders, row 4: neighbour is empty",
        "ours.xlsx/k_factors, row 3: valid_from is empty",
    ]


def test_what_is_no_registry_is_refused(book, monkeypatch):
    assert "no xlsx workbook" in faults_of(b"area,block\nFR,FR\n")[0]
    assert "damaged" in faults_of(book.content()[:-30])[0]
    monkeypatch.setattr(registry_workbook, "MOST_ROWS", 2)
    assert "ours.xlsx/areas: It has more than 2 rows" in faults_of(book.content())[0]
    for kind in RECORDS:
        del book.sheets[kind]
    assert "No sheet is named after a list" in faults_of(book.content())[0]
