"""Sending, matching and taking back the values of single tie-lines."""

from decimal import Decimal

import pytest

from grid import queries as grid
from grid.models import Border, TieLine, ZoneWeight
from grid.operations import registry
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from market.time import iso_period, start_of
from reconciliation.operations import deciding
from reconciliation.queries.basis import current_registry
from reconciliation.queries.cases import open_cases
from reconciliation.queries.completeness import Completeness
from tests.reconciliation.helpers import DAY, decimals, flows, prices, stored
from tests.support import shapes, world
from tests.support.replaying import replayed
from tests.support.shapes import BORDER, EAST, START, WEST, meters
from tests.support.world import MARCH, SYSTEM

BOTH = {"East": [10, 10], "West/2": [5, 5]}


@pytest.fixture(autouse=True)
def grid_with_lines(db):
    replayed("lines", lambda: world.import_files(shapes.files(days=1)))


def cases():
    return [case.border for case in open_cases()]


def owed(tso):
    """List what the TSO lacks or contests on the border in the first period of the day."""
    return [
        (each.state, each.problem[:21])
        for each in Completeness(MARCH).of(tso)
        if each.duty == "Meter values, BE→FR" and START in each.on([DAY], MARCH)
    ]


def test_lines_are_matched_one_by_one_and_a_case_names_its_line(send, act, api, signed_in):
    send("be-analyst", meters({"East": [10, 10]}))
    assert ("missing", "no value") in owed("ELIA")
    send("be-analyst", meters({"West/2": [5, 5]}))
    assert {state for state, _ in owed("ELIA")} == {"contested"}
    theirs = {shapes.LINES[0].eic: [-10, -10], "west/2": [-5, -6]}
    receipt = send("fr-analyst", meters(theirs, border=("FR", "BE")))
    (case,) = open_cases()
    assert stored(2, key=EAST) == decimals("10", "10")
    assert api("fr-analyst").get(f"/api/v1/cases/{case.pk}/").json()["tie_line"] == "West/2"
    assert "BE→FR line West/2" in signed_in("fr-analyst").get(case.get_absolute_url()).text

    take_back(receipt, reason="Wrong day.", act=act("operator"))
    assert stored(2, key=EAST) == [None, None]
    assert cases() == ["BE→FR line East", "BE→FR line West/2"]
    case = open_cases().first()
    deciding.accept(case, revision=case.revision, act=act("fr-analyst"))
    assert ("missing", "Line West/2: no value") in owed("RTE")


def test_lines_that_follow_a_total_are_added_up(send):
    send("fr-analyst", flows(15, 16))
    assert "were added up" in send("be-analyst", meters(BOTH)).notes[0]
    assert stored(2) == decimals("15", None)
    assert cases() == ["BE→FR"]


def test_a_total_that_follows_lines_confirms_them_and_the_leaders_sum_counts(send, act):
    send("fr-analyst", meters(BOTH))
    assert "is not the sum" in send("be-analyst", flows("15.004", 99)).warnings[-1]
    assert len(cases()) == 3
    receipt = send("be-analyst", flows("15.004", 15))
    assert cases() == []
    assert stored(2, key=EAST) + stored(2, key=WEST) == decimals("10.004", "10", "5", "5")
    assert stored(2) == [None, None]
    take_back(receipt, reason="Wrong day.", act=act("operator"))
    assert stored(2, key=EAST) == decimals("10.004", None)


def test_an_operators_values_replace_the_other_form_until_taken_back(send, act):
    send("operator", flows(15, 10))
    receipt = send("operator", meters(BOTH))
    assert "give way to the border's tie-lines" in receipt.notes[0]
    assert stored(2) == decimals("15", None)
    take_back(receipt, reason="Wrong day.", act=act("operator"))
    assert stored(2) + stored(1, key=EAST) == decimals("15", "10", None)


def test_the_registry_decides_which_lines_may_come(send):
    assert "This border has East, West/2" in send("be-analyst", meters({"North": [1]})).faults[0]
    assert "no line in service" in send("be-analyst", flows(1, border=shapes.NO_LINE)).faults[0]
    assert "not SWISSGRID's" in send("ch-analyst", meters(BOTH)).faults[0]
    registry.end(TieLine.objects.get(name="East"), valid_to=start_of(START + 1), act=SYSTEM)
    assert "out of service" in send("be-analyst", meters(BOTH)).faults[0]
    assert not send("be-analyst", meters({"East": [0]}, start=START + 1)).faults
    assert cases() == []
    unlisted = send("operator", meters({"1": [50], "2": [50]}, border=("CH", "FR")))
    assert "lists no tie-lines" in unlisted.notes[0]
    assert stored(1, key=("CH", "FR")) == [100]


def test_the_sum_of_the_lines_is_checked_against_the_schedule(send):
    month = shapes.inputs().series
    day = range(START, START + 96)
    send(
        "operator",
        flows(*month["schedules"][BORDER].during(day).values[0] / 1e6, column="mw"),
        "schedules",
    )
    true = {key[2]: month["meters"][key].during(day).values[0] / 1000 for key in (EAST, WEST)}
    assert send("be-analyst", meters(true)).warnings == []
    warnings = send("fr-analyst", meters({name: -each for name, each in true.items()})).warnings
    assert any(text.startswith("BE→FR, ") and "schedules" in text for text in warnings)


def test_a_tso_sends_the_prices_of_each_of_its_zones(send):
    assert not send("ch-analyst", prices("Alps", 1), "day_ahead_prices").faults
    assert send("fr-analyst", prices("Alps", 1), "day_ahead_prices").faults


def test_an_import_applies_dated_rows_and_keeps_the_registry_against_undated_ones():
    out, back = iso_period(START), iso_period(START + 96)
    world.import_files(
        {
            "tie_lines.csv": "area,neighbour,tie_line,valid_from,valid_to\n"
            f"FR,BE,east,,{out}\nFR,BE,East,{back},\nBE,FR,West/2,,{out}\n",
            "zone_weights.csv": f"area,bidding_zone,weight,valid_from\nCH,FR,0.5,{out}\n",
        }
    )
    lines = [(e.tie_line, e.valid_from, e.valid_to) for e in current_registry(MARCH).tie_lines]
    since, until = start_of(START), start_of(START + 96)
    assert lines == [("East", None, since), ("East", until, None), ("West/2", None, since)]
    assert owed("ELIA") == []
    assert [(str(e.zone), e.weight) for e in ZoneWeight.objects.at(since)] == [
        ("FR", Decimal("0.5"))
    ]
    notes = world.import_files({"zone_weights.csv": "area,bidding_zone,weight\nCH,BE,1\n"}).notes
    assert "has other weights for CH, and keeps them" in notes[0]


def test_an_operator_keeps_the_lines_on_the_registrys_pages(signed_in):
    client, border = (
        signed_in("operator"),
        Border.objects.get(area__code="CH", neighbour__code="FR"),
    )
    line = {"border": border.pk, "name": "<b>", "is_hvdc": "on", "valid_from": "2025-03-01T00:00"}
    assert client.post("/registry/tie-lines/new/", line).status_code == 302
    assert grid.tie_line_records()[-1].kind == "HVDC"
    assert "&lt;b&gt;" in client.get("/registry/tie-lines/").text
    assert "Alps" in client.get("/registry/zone-weights/").text
    for wrong, said in (
        ({"eic": shapes.LINES[0].eic}, "already belongs"),
        ({"name": "Total"}, "no line"),
    ):
        with pytest.raises(RefusedError, match=said):
            registry.set_tie_line(
                **{"border": border, "name": "x", "valid_from": MARCH.start} | wrong, act=SYSTEM
            )
