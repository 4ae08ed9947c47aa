"""Tie-lines, several zones and borders with no line, by `compute`, with figures worked by hand."""

import numpy as np
import pytest

from market.series import Series
from market.time import as_array
from reconciliation.rules.patches import Patch, patched
from settlement.fskar.rules.findings import find, sent_and_expected
from tests.support import cli, shapes, world

T = [f"2025-01-15T{time}Z" for time in ("08:45", "09:00", "09:15", "09:30")]
HOUR = "2025-01-15T09:00Z,2025-01-15T10:00Z"
LINES = "area,neighbour,tie_line,kind,valid_to\n"


def meters(*rows):
    return "start,area,neighbour,tie_line,mwh\n" + "".join(f"{T[n]},A,B,{e}\n" for n, e in rows)


FILES = {
    "areas.csv": "area,block,party,bidding_zone\nA,A,A,ZA\nB,B,B,ZB\n",
    "k_factors.csv": "area,valid_from,k_mw_per_hz\nA,2025-01-01,400\nB,2025-01-01,0\n",
    "frequency.csv": f"start,deviation_mhz\n{T[1]},-30\n{T[2]},-30\n",
    "meters.csv": meters((1, "a,50"), (1, "b,50"), (2, "a,50"), (2, "b,50")),
    "schedules.csv": "start,area,neighbour,mw\n" + "".join(f"{t},A,B,160\n" for t in T),
    "day_ahead_prices.csv": f"start,end,bidding_zone,eur_per_mwh\n{HOUR},ZA,80\n{HOUR},ZB,80\n",
}


@pytest.fixture
def compute(tmp_path):
    def run(*options, **files):
        world.write(tmp_path / "in", FILES | {f"{name}.csv": e for name, e in files.items()})
        done = cli.invoke("compute", "fskar", tmp_path / "in", tmp_path / "out", *options)
        if done.exit_code:
            assert not (tmp_path / "out").exists()
            return done.stderr
        return {path.stem: cli.rows(path) for path in (tmp_path / "out").iterdir()}

    return run


def amounts(out, area="A"):
    return [float(row["amount_eur"]) for row in out["volumes"] if row["area"] == area]


def test_two_lines_of_50_are_100_and_containment_has_its_own_amount(compute):
    out = compute()  # 100 - 40 MWh, at 80 + 20 EUR; 3 MWh of it is containment
    assert amounts(out) == [6000, 6000]
    parts = out["volumes"][0]["fcp_amount_eur"], out["volumes"][0]["unintended_amount_eur"]
    assert parts == ("300.00000", "5700.00000")
    assert out["fallbacks"] == []


def test_edition_1_counts_them_as_one_and_reads_no_weights(compute):
    out = compute("--edition", 1, zone_weights="area,bidding_zone,weight\nA,Nowhere,1\n")
    assert amounts(out) == [1000, 1000]
    assert sorted(out) == ["lines", "prices", "totals", "volumes"]
    assert "fcp_amount_eur" not in out["volumes"][0]


def test_a_line_that_lacks_a_period_is_a_gap_unless_it_is_out_of_service(compute):
    lacking = meters((1, "a,50"), (1, "b,50"), (2, "a,50"))
    assert f"meters.csv: border A→B line b: no value for {T[2]}" in compute(meters=lacking)
    assert "line c: no value" in compute(tie_lines=f"{LINES}A,B,c,AC,\n")
    ended = f"{LINES}B,A,b,AC,{T[2]}\n"
    assert "line b: has values, but the registry does not have" in compute(tie_lines=ended)
    assert amounts(compute(meters=lacking, tie_lines=ended)) == [6000, 1000]


def test_a_border_may_change_between_lines_and_a_total(compute):
    assert amounts(compute(meters=meters((1, "a,50"), (1, "b,50"), (2, ",70")))) == [6000, 3000]


def test_only_a_border_with_no_ac_line_in_service_is_an_hvdc_link(compute):
    lines = f"{LINES}A,B,a,HVDC,\nA,B,b,AC,{T[2]}\n"
    out = compute(tie_lines=lines, meters=meters((1, "a,50"), (1, "b,50"), (2, "a,100")))
    assert amounts(out) == [60 * 100, 60 * 80]


def test_a_border_with_no_line_has_nothing_metered(compute):
    borders = f"area,neighbour,metered,valid_from,valid_to\nA,B,no,,{T[2]}\nA,B,yes,{T[2]},\n"
    assert "does not have the line in service" in compute(borders=borders)
    out = compute(borders=borders, meters=meters((1, ",0"), (2, ",100")))
    assert amounts(out) == [-4000, 6000]


def test_weights_are_dated_and_leave_out_a_zone_with_no_price(compute):
    weights = f"area,bidding_zone,weight,valid_from\nA,ZA,1,\nA,X,2,\nA,Y,5,\nA,X,0.5,{T[2]}\n"
    out = compute(
        zone_weights=weights, day_ahead_prices=f"{FILES['day_ahead_prices.csv']}{HOUR},X,-20\n"
    )
    # A has 40 / 3 = 13.33, then 70 / 1.5 = 46.67. B has 80, and the same weight.
    assert [row["reference_eur_per_mwh"] for row in out["prices"]] == ["46.67", "63.34"]
    assert out["fallbacks"] == []


def test_an_area_with_a_zone_and_no_price_is_listed(compute):
    imbalance = f"start,end,block,short_eur_per_mwh\n{HOUR},A,10\n{HOUR},B,10\n"
    out = compute(
        areas="area,block,party,bidding_zone\nA,A,A,ZA\nB,B,B,\n",
        zone_weights=f"area,bidding_zone,weight,valid_from\nA,X,1,{T[2]}\n",
        imbalance_prices=imbalance,
    )
    assert out["fallbacks"] == [{"start": T[2], "area": "A"}]


@pytest.mark.parametrize(
    ("row", "said"),
    [("A,ZA,0", "all its weights are 0"), ("C,ZA,1", "not an area"), ("A,X,1", "block A (zone X)")],
)
def test_weights_that_give_no_price_are_refused(compute, row, said):
    assert said in compute(zone_weights=f"area,bidding_zone,weight\n{row}\n")


@world.needs_shared
def test_the_shared_case_is_exact(tmp_path):
    case = world.SHARED / "cases/fskar-shapes"
    assert cli.invoke("compute", "fskar", case / "in", tmp_path).exit_code == 0
    for path in (case / "expected").iterdir():
        expected = cli.rows(path)
        found = [
            {name: row[name] for name in expected[0]} for row in cli.rows(tmp_path / path.name)
        ]
        assert found == expected


def test_findings_see_a_reversed_line_in_its_border_and_no_stuck_meter_where_there_is_none():
    inputs, periods = shapes.inputs(7), as_array(world.MARCH.periods)[: 7 * 96]
    assert find(inputs, periods) == []
    day = inputs.series["meters"][shapes.WEST].during(range(periods[200], periods[296]))
    flipped = Series(day.periods, np.negative(day.values))
    wrong = patched(inputs, [Patch({"meters": {shapes.WEST: flipped}})])
    found = find(wrong, periods)[0]
    assert (found.kind.name, found.key) == ("meters", shapes.BORDER)
    assert found.eur > 0
    assert len(sent_and_expected(wrong, found)[0]) > 96
