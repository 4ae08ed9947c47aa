import gzip
import subprocess
import sys
from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from python_calamine import CalamineWorkbook

from afrr.files.pack import input_files
from benchmarks import afrr_data
from formats import chunks
from tests.support.cli import environment, invoke, rows
from tests.support.world import SHARED, needs_shared, write

START, END = "2025-02-03T10:00Z", "2025-02-03T10:15Z"
BIDS = "bid,start,area,direction,mw,eur_per_mwh\n"
DEMANDS = "time,area,mw\n"
LIMITS = "start,end,area,neighbour,mw\n"
OWN = {
    "areas.csv": "area,control_area,block\nX,X,X\nY,Y,Y\n",
    "limits.csv": f"{LIMITS}{START},{END},X,Y,90\n{START},{END},Y,X,90\n",
    "bids.csv": f"{BIDS}x,{START},X,up,200,50.00\ny,{START},Y,up,200,150.00\n",
    "demands.csv": f"{DEMANDS}{START},X,0\n{START},Y,100\n",
}
SAMPLES = SHARED / "samples/afrr"


@pytest.fixture
def replay(tmp_path):
    def run(files, *options, name="out"):
        source = write(tmp_path / f"{name}-in", files)
        return invoke("compute", "afrr", source, tmp_path / name, *options), tmp_path / name

    return run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def totals(folder):
    return {row["area"]: row["amount_eur"] for row in rows(folder / "totals.csv")}


@needs_shared
def test_the_small_case_comes_out_exactly(replay):
    case = SHARED / "cases/afrr-small"
    _, out = replay(contents(case / "in"))
    assert contents(case / "expected").items() <= contents(out).items()


def test_congestion_income_is_shared_equally_unless_a_border_says_otherwise(replay):
    assert totals(replay(OWN)[1]) == {"X": "10.00", "Y": "-10.00"}
    shares = {"congestion_shares.csv": f"start,end,area,neighbour,percent\n{START},{END},Y,X,80\n"}
    assert totals(replay(OWN | shares, name="other")[1]) == {"X": "7.00", "Y": "-7.00"}


def test_shares_and_limits_are_read_as_a_spreadsheet_saves_them(replay):
    header = f"start,end,area,neighbour,percent\n{START},{END},Y,X"
    limits = LIMITS.replace("\n", ",allocated_mw\n") + f"{START},{END},X,Y,90,0\nTotal,,,,90,0\n"
    _, out = replay(OWN | {"congestion_shares.csv": f"{header},80 %\n", "limits.csv": limits})
    assert totals(out) == {"X": "7.00", "Y": "-7.00"}
    done, _ = replay(OWN | {"congestion_shares.csv": f"{header},0.8\n"}, name="fraction")
    assert "No share is above 1%" in done.output


def test_a_block_without_common_dimensioning_has_no_priority_from_edition_2(replay):
    files = {
        "areas.csv": "area,control_area,block,common_dimensioning\nX,X,B,no\nY,Y,B,no\nZ,Z,Z,\n",
        "limits.csv": f"{LIMITS}{START},{END},X,Y,90\n{START},{END},X,Z,90\n",
        "bids.csv": f"{BIDS}x,{START},X,up,60,50.00\n",
        "demands.csv": f"{DEMANDS}{START},X,0\n{START},Y,100\n{START},Z,100\n",
    }
    for edition, wanted_mw in (("1", [0, 60, 0]), ("2", [0, 30, 30])):
        done, out = replay(files, "--edition", edition, name=edition)
        assert [Decimal(row["satisfied_mw"]) for row in rows(out / "areas.csv")] == wanted_mw
        assert ("ignores common_dimensioning" in done.output) == (edition == "1")
    mixed = files | {"areas.csv": files["areas.csv"].replace("Y,B,no", "Y,B,yes")}
    assert "common_dimensioning differs within B" in replay(mixed)[0].output
    wrong = files | {"areas.csv": files["areas.csv"].replace("Y,B,no", "Y,B,partly")}
    assert "areas.csv, row 3" in replay(wrong, name="wrong")[0].output


def test_the_optional_files_reach_the_optimiser(replay):
    files = OWN | {
        "areas.csv": "area,control_area,block,platforms\nX,X,X,\nY,Y,Y,both\nZ,Z,Z,netting\n",
        "limits.csv": OWN["limits.csv"] + f"{START},{END},Z,Y,5\n",
        "demands.csv": OWN["demands.csv"] + f"{START},Z,-8\n",
        "border_sets.csv": "set,area,neighbour\nX-out,X,Y\n",
        "set_limits.csv": f"start,end,set,mw\n{START},{END},X-out,45\n",
        "procured.csv": f"start,end,area,direction,mw\n{START},{END},Y,up,10\n",
        "parameters.csv": f"name,valid_from,value\nafrr_cycle_seconds,{START},2\n",
    }
    _, out = replay(files)
    assert [row["mw"] for row in rows(out / "flows.csv")] == ["45.000", "-5.000"]
    # After the first step X lacks the 45 MW that it exports, so it nets 45% of Z's 5 MW.
    assert [row["mw"] for row in rows(out / "netting.csv")] == ["-2.250", "-5.000"]
    assert totals(out) == {"X": "2.63", "Y": "-2.63", "Z": "0.00"}


@pytest.mark.parametrize(
    ("name", "row", "cause"),
    [
        ("bids.csv", f"z,{START},X,up,0,5", "row 4: mw '0' is outside 1 to 9,999"),
        ("bids.csv", f"z,{START},X,up,10000,5", "row 4: mw '10000' is outside"),
        ("bids.csv", f"z,{START},X,up,1.5,5", "row 4: mw '1.5' is not a whole number"),
        ("bids.csv", f"z,{START},X,up,1,5.001", "row 4: eur_per_mwh '5.001' is not a multiple"),
        ("bids.csv", f"z,{START},X,up,1,-15000.01", "row 4: The price -15000.01 is beyond"),
        ("bids.csv", f"z,{START},X,left,1,5", "row 4: 'left' is not a value of direction"),
        ("bids.csv", f"z,{START},Q,up,1,5", "row 4: 'Q' is not an area"),
        ("bids.csv", "z,2025-02-03T10:05Z,X,up,1,5", "row 4: '2025-02-03T10:05Z' does not start"),
        ("demands.csv", "2025-02-03T10:00:04Z,X,1", "row 4: The demand of Y is missing"),
        ("demands.csv", "2025-02-03T10:00:04Z,X,", "row 4: mw is empty"),
        ("demands.csv", "2025-02-03T10:00:03Z,X,1", "does not start a cycle"),
        ("demands.csv", f"{START},X,1", "row 4: X already has a demand"),
        ("limits.csv", f"{START},{END},X,Y,91", "row 4: Its time overlaps that of row 2"),
        ("limits.csv", f"{START},{END},X,Y,-1", "row 4: mw '-1' is outside"),
        ("areas.csv", "Z,X,Z", "row 4: The control area 'X' is already in the block"),
    ],
)
def test_what_breaks_the_rules_is_refused_with_its_row_and_cause(replay, name, row, cause):
    done, out = replay(OWN | {name: f"{OWN[name]}{row}\n"})
    assert done.exit_code == 1
    assert cause in done.output
    assert name in done.output
    assert not out.exists()


def test_a_bid_that_its_provider_sent_after_the_gate_is_refused(replay):
    late = BIDS.replace("\n", ",received\n") + f"x,{START},X,up,9,5,2025-02-03T09:35:01Z\n"
    assert "10:35 CET for providers (Art 8(2))" in replay(OWN | {"bids.csv": late})[0].output


def test_no_division_of_the_work_or_order_of_the_rows_changes_a_result(replay, monkeypatch):
    files = input_files(afrr_data.inputs(3))
    _, whole = replay(files, "--workers", 1)
    header, *lines = files["demands.csv"].splitlines(keepends=True)
    backwards = gzip.compress(b"".join([header, *reversed(lines)]))
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 100_000)
    others = {name: content for name, content in files.items() if name != "demands.csv"}
    _, pieces = replay(others | {"demands.csv.gz": backwards}, "--workers", 3, name="pieces")
    assert contents(pieces) == contents(whole)
    exact = defaultdict(Fraction)
    found = rows(whole / "areas.csv")
    prices = {(row["time"], row["area"]): Fraction(row["price_eur_per_mwh"]) for row in found}
    for row in rows(whole / "flows.csv"):
        middle = (prices[row["time"], row["area"]] + prices[row["time"], row["neighbour"]]) / 2
        exact[row["area"]] += Fraction(row["mw"]) * middle / 900
        exact[row["neighbour"]] -= Fraction(row["mw"]) * middle / 900
    assert sum(map(Decimal, totals(whole).values())) == 0
    assert all(abs(Fraction(eur) - exact[area]) < 0.01 for area, eur in totals(whole).items())
    done, _ = replay(files | {"bids.csv": files["bids.csv"] + b"z,,A00,up,1,5,yes\n"}, name="bad")
    assert "bids.csv, row 30002: start is empty" in done.output


def test_replaying_loads_no_django_and_the_pages_load_no_numba(tmp_path):
    arguments = ["compute", "afrr", str(write(tmp_path / "in", OWN)), str(tmp_path / "out")]
    for code, module in (
        (f"from tieline.cli import main; main({arguments}, standalone_mode=False)", "django"),
        ("import django; django.setup(); import tieline.urls, afrr.tasks", "numba"),
    ):
        check = f"{code}; import sys; sys.exit({module!r} in sys.modules)"
        env = environment(tmp_path / "home") | {"DJANGO_SETTINGS_MODULE": "tieline.settings"}
        assert subprocess.run([sys.executable, "-c", check], env=env, check=False).returncode == 0


DOCUMENT = f"""<ReserveBid_MarketDocument xmlns="urn:x"
><process.processType>A51</process.processType>
<Bid_TimeSeries><mRID>x</mRID><connecting_Domain.mRID>X</connecting_Domain.mRID>
<divisible>A01</divisible><flowDirection.direction>A01</flowDirection.direction><Period>
<timeInterval><start>{START}</start><end>{END}</end></timeInterval><resolution>PT15M</resolution>
<Point><position>1</position><quantity.quantity>200</quantity.quantity>
<energy_Price.amount>50</energy_Price.amount></Point></Period></Bid_TimeSeries>
</ReserveBid_MarketDocument>"""
GERMAN = (
    "DELIVERY_DATE;TYPE_OF_RESERVES;PRODUCT;ENERGY_PRICE_[EUR/MWh];ENERGY_PRICE_PAYMENT_DIRECTION;"
    "ALLOCATED_CAPACITY_[MW];COUNTRY\n" + "03.02.2025;aFRR;NEG_045;12,5;GRID_TO_PROVIDER;5;DE\n" * 2
)
GERMANY = {"areas.csv": "area,control_area,block\nDE,DE,DE\n", "limits.csv": LIMITS}


def test_bids_come_as_a_document_too_if_they_are_the_standard_product(replay):
    _, out = replay(OWN | {"bids.csv": DOCUMENT})
    assert [row["selected_mw"] for row in rows(out / "areas.csv")] == ["90.000", "0.000"]
    indivisible = DOCUMENT.replace("<divisible>A01", "<divisible>A02")
    assert "row 3: The bid is indivisible" in replay(OWN | {"bids.csv": indivisible})[0].output


def test_the_german_list_says_who_pays_and_its_identical_rows_are_separate_bids(replay):
    _, out = replay(GERMANY | {"bids.csv": GERMAN, "demands.csv": f"{DEMANDS}{START},DE,-9\n"})
    (row,) = rows(out / "areas.csv")
    assert (row["selected_mw"], row["price_eur_per_mwh"]) == ("-9.000", "-12.50")


@needs_shared
def test_real_mfrr_documents_are_refused_as_no_afrr_bids(replay):
    for path in (*SAMPLES.glob("*ReserveBid*"), SAMPLES / "fingrid_reserve_bid.xml"):
        _, cause = replay(OWN | {"bids.csv": path.read_bytes()})[0].output.splitlines()
        assert "are for mFRR (A47), and this platform activates only aFRR" in cause


@needs_shared
def test_the_real_german_day_has_the_prices_of_a_plain_walk_up_the_merit_order(replay):
    book = SAMPLES / "german_bids_2024-09-01.xlsx"
    lines = (SAMPLES / "german_activation_2024-09.csv").read_text("utf-8").splitlines()[:97]
    _, out = replay(GERMANY | {"bids.xlsx": book.read_bytes(), "demands.csv": "\n".join(lines)})
    offers = defaultdict(list)
    for row in CalamineWorkbook.from_path(book).get_sheet_by_index(0).to_python()[1:]:
        cost = Decimal(str(row[3])) * (1 if row[4] == "GRID_TO_PROVIDER" else -1)
        offers[row[2]].append((cost, int(row[6])))
    found = rows(out / "areas.csv")
    assert len(found) == 21_600
    for n, line in enumerate(lines[1:]):
        up, down = (Decimal(line.split(";")[column].replace(",", ".")) for column in (9, 14))
        sign, left = (1 if up > down else -1), abs(up - down)
        walk = iter(sorted(offers[f"{'POS' if sign > 0 else 'NEG'}_{n + 1:03}"]))
        best_up, best_down = (min(offers[f"{way}_{n + 1:03}"])[0] for way in ("POS", "NEG"))
        cost = ((best_down - best_up) / 2).quantize(Decimal("0.01"), ROUND_HALF_UP)  # if none
        while left > 0:
            cost, mw = next(walk)
            left -= mw
        cycles = found[225 * n : 225 * (n + 1)]
        assert {Decimal(row["selected_mw"]) for row in cycles} == {up - down}
        assert {Decimal(row["price_eur_per_mwh"]) for row in cycles} == {sign * cost}
