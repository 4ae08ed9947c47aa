from datetime import UTC, datetime

import pytest

from formats.kinds import METERS
from formats.output import series_csv
from formats.reading import Codes
from formats.records import TieLineRecord
from tests.formats.helpers import cells, document, flow, lines, notes, reading, refusal

HEADER = "start,area,neighbour,tie_line,mwh\n"
EIC = "10T-BE-FR-000015"


def meters(*rows):
    return HEADER + "".join(f"2025-01-15T09:{row}\n" for row in rows)


def by_line(content, **options):
    found = reading("meters", content, **options).by_line
    return {key: each.values[0].tolist() for key, each in found.items()}


def test_two_lines_of_50_are_100_and_were_50_in_edition_1():
    text = meters("00Z,FR,BE,a,50", "00Z,FR,BE,b,50")
    assert cells("meters", text) == cells("virtual_tie_lines", text) == ["100.000"]
    assert cells("meters", text, knows_tie_lines=False) == ["50.000"]


def test_each_line_is_rounded_and_may_come_from_either_side():
    text = meters("00Z,FR,BE,a,1.0004", "00Z,BE,FR,b,-2.0004", "00Z,BE,FR,A,-1")
    assert by_line(text) == {("FR", "BE", "a"): [1000], ("FR", "BE", "b"): [2000]}
    assert lines("meters", text) == ["2025-01-15T09:00Z,FR,BE,3.000"]
    assert "FR→BE line a" in refusal("meters", meters("00Z,FR,BE,a,1", "00Z,BE,FR,a,1"))


def test_a_total_beside_its_lines_must_agree_and_is_not_counted_again():
    rows = ("00Z,FR,BE,a,50", "00Z,FR,BE,b,50", "15Z,FR,BE,,7")
    text = meters(*rows, "00Z,BE,FR,,-100")
    assert cells("meters", text) == ["100.000", "7.000"]
    assert by_line(text)["FR", "BE"] == [7000]
    assert "is 99.000 MWh, and they add up to 100.000" in refusal(
        "meters", meters(*rows, "00Z,FR,BE,,99")
    )


def test_a_line_without_a_value_leaves_no_total_unless_it_is_out_of_service():
    text = meters("00Z,FR,BE,a,1", "00Z,FR,BE,b,2", "15Z,FR,BE,a,4")
    assert cells("meters", text) == ["3.000"]
    assert "a tie-line has no value (b)" in notes("meters", text)
    ended = TieLineRecord("BE", "FR", "b", valid_to=datetime(2025, 1, 15, 9, 15, tzinfo=UTC))
    assert cells("meters", text, codes=Codes(tie_lines=[ended])) == ["3.000", "4.000"]
    assert cells("meters", meters("00Z,FR,BE,a,1", "00Z,FR,BE,b,")) == []


def test_a_document_names_a_line_by_its_eic():
    codes = Codes(tie_lines=[TieLineRecord("BE", "FR", "Avelin", EIC)])
    series = flow({1: 10}, unit="MWH", more={"connectingLine_RegisteredResource.mRID": EIC})
    assert by_line(document("A45", series), codes=codes) == {("FR", "BE", "Avelin"): [10_000]}


@pytest.mark.parametrize("name", ["=1+1", "St. Peter/Pleinting (258)", '"a, b"'])
def test_our_own_file_keeps_any_name(name):
    found = reading("meters", meters(f"00Z,FR,BE,{name},1", "00Z,FR,ES,,2")).by_line
    assert reading("meters", series_csv(METERS, found)).by_line == found


def test_a_misspelt_column_of_lines_does_not_pass_for_absent():
    assert "Name it tie_line" in refusal("meters", meters("00Z,FR,BE,a,1").replace("_line", "_lin"))


def test_the_lists_of_the_grid():
    text = f"area,neighbour,name,EIC,type\nFR,BE,Avelin,{EIC},dc\nBE,FR,avelin,{EIC},HVDC\n"
    assert lines("tie_lines", text) == [f"FR,BE,Avelin,{EIC},HVDC"]
    assert lines("borders", "area,neighbour,metered\nFR,BE,No\nFR,ES,\n") == ["FR,BE,no", "FR,ES,"]
    text = "area;bidding_zone;weight\nIT;Italy (North);0,75\nIT;IT-South;0,25\n"
    assert lines("zone_weights", text) == ["IT,IT-North,0.75", "IT,IT-South,0.25"]


@pytest.mark.parametrize(
    ("kind", "text", "word"),
    [
        ("zone_weights", "area,bidding_zone,weight\nIT,Z,-1\n", "out of range"),
        ("zone_weights", "area,bidding_zone,weight\nIT,,1\n", "bidding_zone is empty"),
        ("zone_weights", "area,bidding_zone,weight\nIT,Z,1\nIT,Z,2\n", "weight is 2 here"),
        ("borders", "area,neighbour,metered\nFR,BE,maybe\n", "Write yes or no"),
        ("borders", "area,neighbour,metered\nFR,BE,no\nBE,FR,yes\n", "metered is yes here"),
        ("tie_lines", "area,neighbour,tie_line,kind\nFR,BE,a,AC\nFR,BE,a,DC\n", "kind is HVDC"),
        ("tie_lines", f"area,neighbour,tie_line,eic\nFR,BE,a,{EIC}\nFR,ES,b,{EIC}\n", "already"),
        ("tie_lines", f"area,neighbour,tie_line\nFR,BE,{'a' * 65}\n", "cannot name a tie-line"),
    ],
)
def test_a_faulty_list_is_refused(kind, text, word):
    assert word in refusal(kind, text)


def test_a_set_point_other_than_50_hz_gets_a_note():
    rows = "".join(f"2025-01-15T09:{n:02}Z,50.01,{{0}}\n" for n in range(15))
    text = "time,frequency_hz,setpoint_hz\n" + rows
    assert "not 50 Hz in 15 of its samples" in notes("frequency", text.format("50.01"))
    assert "set-point" not in notes("frequency", text.format("50"))
