import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest

from capacity.files.bids import read_bids
from capacity.files.cells import Context
from capacity.files.folder import auction_files, read_auction
from capacity.files.outputs import decision_files, read_decision
from capacity.rules import solving
from capacity.rules.model import Bid
from formats.command_line import write_files
from formats.reading import ReadError
from formats.report import Report
from market.time import day_periods, iso_period
from tests.capacity.auction.exhaustive import T0, small_auction
from tests.support.cli import assert_same_figures, invoke, rows
from tests.support.world import SHARED, needs_shared

AT, END = "2025-01-15T09:00Z", "2025-01-15T09:15Z"
BIDS = "bid,zone,product,direction,start,end,mw,min_mw,eur_per_mw_h,exclusive_group,linked_group\n"
FORECAST = "start,zone,eur_per_mwh,net_position_mw,alpha\n"
CAPACITY = "start,zone,neighbour,mw,limit_pct,raised_limit_pct,markup_eur_per_mwh\n"
DEMAND = "start,zone,product,direction,mw,case\n"
OWN = {
    "forecast.csv": f"{FORECAST}{AT},EE,40,0,0.01\n{AT},LV,40,0,0.01\n",
    "capacity.csv": f"{CAPACITY}{AT},EE,LV,100,50,70,0.1\n{AT},LV,EE,100,50,70,0.1\n",
    "demand.csv": f"{DEMAND}{AT},LV,afrr,down,80,\n",
    "bids.csv": f"{BIDS}=1+1,EE,afrr,down,{AT},{END},90,1,7.25,,\n",
}


@pytest.fixture
def compute(tmp_path):
    def run(*options, **changes):
        files = OWN | {f"{name}.csv": text for name, text in changes.items()}
        write_files(tmp_path / "in", {name: text.encode() for name, text in files.items()})
        return invoke("compute", "capacity", tmp_path / "in", tmp_path / "out", *options)

    return run


@needs_shared
@pytest.mark.parametrize(
    "name", ["small", "uncongested", "congested-and-shared", "shared-reduction"]
)
def test_a_case_comes_out_exactly(tmp_path, name):
    case = SHARED / f"cases/capacity-{name}"
    assert invoke("compute", "capacity", case / "in", tmp_path).exit_code == 0
    assert_same_figures(tmp_path, case / "expected")


@needs_shared
@pytest.mark.parametrize("edition", [1, 2])
def test_the_case_of_bids_at_zero_buys_only_what_is_needed_since_edition_2(tmp_path, edition):
    case = SHARED / "cases/capacity-bids-at-zero"
    assert invoke("compute", "capacity", case / "in", tmp_path, "--edition", edition).exit_code == 0
    selected_mw = {row["bid"]: int(row["mw"]) for row in rows(tmp_path / "selected.csv")}
    bids = rows(case / "in/bids.csv")
    for row in rows(case / "expected/procured.csv"):
        mw = sum(selected_mw[b["bid"]] for b in bids if b["start"] <= row["start"] < b["end"])
        assert mw == (310 if edition == 1 else int(row["mw"]))


def test_congestion_has_a_file_with_the_price_and_the_value_of_capacity(compute, tmp_path):
    more = f"{OWN['bids.csv']}lv,LV,afrr,down,{AT},{END},90,1,20,,\n"
    assert compute(bids=more).exit_code == 0
    assert [[*row.values()][1:] for row in rows(tmp_path / "out/borders.csv")] == [
        ["EE", "LV", "afrr", "down", "", "0.00", "0.00"],
        ["LV", "EE", "afrr", "down", "limit", "12.75", "12.75"],
    ]


def test_the_order_of_receipt_decides_between_like_bids(compute, tmp_path):
    bids = BIDS + "".join(f"{name},LV,afrr,down,{AT},{END},80,1,5,,\n" for name in ("b10", "b9"))

    def winner(**files):
        assert compute(bids=bids, **files).exit_code == 0
        return [row["bid"] for row in rows(tmp_path / "out/selected.csv") if row["mw"] != "0"]

    assert winner() == ["b9"]
    assert winner(received="bid,place\nb9,2\nb10,1\n") == ["b10"]
    for text, cause in [
        ("b9,1", "Give a place to b10"),
        ("b9,1\nb10,2\nb8,3", "There is no bid 'b8'"),
        ("b9,1\nb10,2\nb9,3", "already has another place"),
    ]:
        assert cause in compute(bids=bids, received=f"bid,place\n{text}\n").output


def test_a_raise_and_a_shortage_are_reported_and_names_stay_text(compute, tmp_path):
    done, out = compute(), tmp_path / "out"
    assert "A shortage starts the fallback" in done.output
    assert rows(out / "selected.csv") == [{"bid": "'=1+1", "mw": "70"}]
    assert [*rows(out / "raises.csv")[0].values()] == [AT, "LV", "EE", "50", "70"]
    assert [*rows(out / "shortages.csv")[0].values()] == [
        AT,
        "LV",
        "afrr",
        "down",
        "",
        "10",
        "demand",
    ]
    assert [row["eur_per_mw_h"] for row in rows(out / "prices.csv")] == ["7.25", "7.25"]
    (summary,) = rows(out / "summary.csv")
    assert (summary["cost_eur"], summary["fallback"]) == ("128.62500", "true")


def test_a_day_with_no_bids_or_no_demand_has_a_result(compute, tmp_path):
    assert compute(bids=BIDS).exit_code == 0
    assert rows(tmp_path / "out/shortages.csv")[0]["mw"] == "80"
    assert compute(demand=DEMAND).exit_code == 0
    assert rows(tmp_path / "out/selected.csv")[0]["mw"] == "0"


@pytest.mark.parametrize(("day", "count"), [(date(2025, 3, 30), 92), (date(2025, 10, 26), 100)])
def test_a_block_covers_a_whole_day_on_which_clocks_change(compute, tmp_path, day, count):
    start, end = iso_period(day_periods(day).start), iso_period(day_periods(day).stop)
    files = {
        name.removesuffix(".csv"): text.replace(END, end).replace(AT, start)
        if name == "bids.csv"
        else text.replace("start,", "start,end,")
        .replace(AT, f"{start},{end}")
        .replace(",80,", ",8,")
        for name, text in OWN.items()
    }
    assert compute(**files).exit_code == 0
    assert len(rows(tmp_path / "out/costs.csv")) == count
    assert float(rows(tmp_path / "out/summary.csv")[0]["cost_eur"]) == pytest.approx(14.7 * count)


@pytest.mark.parametrize(
    ("name", "row", "cause"),
    [
        ("bids", f"b,EE,afrr,up,{AT},{END},10.5,1,5,,", "is not a whole number"),
        ("bids", f"b,EE,afrr,up,{AT},{END},10,11,5,,", "more than the bid's 10 MW"),
        ("bids", f"b,EE,afrr,up,{AT},{END},10,1,4000.01,,", "price limit of 4,000.00"),
        ("bids", f"b,EE,afrr,up,{AT},{END},10,1,-1,,", "outside 0 to"),
        ("bids", f"b,EE,afrr,up,{AT},{END},10,1,,,", "not taken as 0"),
        ("bids", f"b,EE,afrr,up,{AT},{END},10,1,5.001,,", "not a multiple of 0.01"),
        ("bids", f"b,EE,fcr,up,{AT},{END},10,1,5,,", "Write afrr or mfrr"),
        ("bids", f"b,LT,afrr,up,{AT},{END},10,1,5,,", "not a zone of this auction"),
        ("bids", f"b,EE,afrr,up,{END},{AT},10,1,5,,", "not after the start"),
        ("bids", f"b,EE,afrr,up,{AT},2025-01-15T09:20Z,10,1,5,,", "not on a quarter-hour"),
        ("bids", f"b,EE,afrr,up,{AT},2025-01-15T09:30Z,10,1,5,,", f"no row for 'EE' at {END}"),
        ("bids", f"=1+1,EE,afrr,up,{AT},{END},10,1,5,,", "There is already a bid"),
        ("demand", f"{AT},LV,afrr,down,81,", "Row 2 has another value"),
        ("demand", f"{AT},EE,afrr,down,-1,", "is outside 0.000 to"),
        ("capacity", f"{AT},EE,EE,100,50,70,1", "its own neighbour"),
        ("capacity", f"{END},EE,LV,100,50,40,1", "below limit_pct"),
        ("forecast", f"{END},EE,40,0,-0.1", "alpha '-0.1' is outside"),
    ],
)
def test_a_bad_row_is_refused_with_its_number_and_cause(compute, tmp_path, name, row, cause):
    text = OWN[f"{name}.csv"]
    done = compute(**{name: f"{text}{row}\n"})
    assert done.exit_code == 1
    assert f"{name}.csv, row {text.count(chr(10)) + 1}" in done.output
    assert cause in done.output
    assert not (tmp_path / "out").exists()


def test_a_name_in_an_unknown_code_page_is_not_guessed():
    content = f"{BIDS}Рижская ГЭС,LV,afrr,up,{AT},{END},9,1,7,,\n".encode("cp1251")
    with pytest.raises(ReadError, match="may be misread"):
        bids_of(content)


def test_settings_set_the_price_limit(compute):
    assert (
        "price limit of 7.00" in compute(settings="name,value\nprice_limit_eur_per_mw_h,7\n").output
    )
    assert "is not a setting" in compute(settings="name,value\ncolour,red\n").output


def test_a_failed_solver_writes_nothing_and_names_the_fallback(compute, tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "faults", lambda *_: ["Made to fail."])
    done = compute()
    assert done.exit_code == 1
    assert "the fallback applies" in done.output
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("seed", [1, 4, 9, 12])
def test_an_auction_and_its_decision_are_read_back_as_written(tmp_path, seed):
    auction = small_auction(seed)
    bids = (each._replace(max_periods=each.max_periods and 4) for each in auction.bids)
    auction = replace(auction, bids=tuple(bids))
    decision = solving.solve(auction).result.decision
    write_files(tmp_path / "in", auction_files(auction))
    write_files(tmp_path / "out", decision_files(auction, decision))
    assert read_auction(tmp_path / "in")[0] == auction
    assert read_decision(tmp_path / "out", auction) == decision


def test_compute_loads_no_django(compute, tmp_path):
    compute()
    script = (
        "import sys; from tieline.cli import main;"
        "main(sys.argv[1:], standalone_mode=False); sys.exit('django' in sys.modules)"
    )
    folders = (tmp_path / "in", tmp_path / "again")
    subprocess.run([sys.executable, "-c", script, "compute", "capacity", *folders], check=True)
    assert rows(folders[1] / "selected.csv") == rows(tmp_path / "out/selected.csv")


def document(terms, *volumes):
    points = "".join(
        f"<Point><position>{n}</position><quantity.quantity>{mw}</quantity.quantity>"
        "<price.amount>12.5</price.amount></Point>"
        for n, mw in enumerate(volumes, 1)
    )
    return f"""<ReserveBid_MarketDocument
    xmlns="urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:4">
    <process.processType>A51</process.processType>
    <Bid_TimeSeries><mRID>x</mRID><connecting_Domain.mRID>10YLV-1001A00074</connecting_Domain.mRID>
    <flowDirection.direction>A02</flowDirection.direction>{terms}
    <Period><timeInterval><start>{AT}</start><end>2025-01-15T11:00Z</end></timeInterval>
    <resolution>PT60M</resolution>{points}</Period></Bid_TimeSeries></ReserveBid_MarketDocument>"""


def bids_of(content, zones=("LV",)):
    report = Report("bids.xml")
    found = read_bids(content, report, Context(dict.fromkeys(zones, "")))
    report.check()
    return [each for _, each in found], report.notes


def test_a_documents_block_is_one_bid_and_its_other_points_are_bids_of_their_own():
    terms = "<divisible>A02</divisible><blockBid>A01</blockBid>"
    block = Bid("x", "LV", "afrr", "down", T0, T0 + 8, 5, 5, 1250)
    assert bids_of(document(terms, 5, 5).encode())[0] == [block]
    with pytest.raises(ReadError, match="A block has one volume"):
        bids_of(document(terms, 5, 6).encode())
    terms = "<resting_ConstraintDuration.duration>PT1H30M</resting_ConstraintDuration.duration>"
    found, _ = bids_of(document(terms, 5, 6).encode())
    assert [(each.first - T0, each.mw, each.resource, each.rest_periods) for each in found] == [
        (0, 5, "x", 6),
        (4, 6, "x", 6),
    ]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("<currency_Unit.name>PLN</currency_Unit.name>", "Convert the bid to EUR"),
        ("<Linked_BidTimeSeries><mRID>y</mRID></Linked_BidTimeSeries>", "does not take"),
        ("<stepIncrementQuantity>5</stepIncrementQuantity>", "a step of its own"),
    ],
)
def test_a_term_that_the_auction_cannot_keep_is_refused(terms, cause):
    with pytest.raises(ReadError, match=cause):
        bids_of(document(terms, 5).encode())


@needs_shared
def test_the_real_documents_are_read_once_they_have_a_capacity_price():
    zones = ("FI", "SE1", "NO1", "NO2", "NO3", "NO4", "NO5")

    def priced(name):
        content = next((SHARED / "samples/afrr").glob(f"{name}_*")).read_bytes()
        with pytest.raises(ReadError, match=r"an energy price .* and no capacity price"):
            bids_of(content, zones)
        return bids_of(content.replace(b"energy_Price.", b"price."), zones)[0]

    (finnish,) = priced("fingrid")
    assert (*finnish[1:4], *finnish[6:9]) == ("FI", "mfrr", "up", 40, 10, 6850)
    assert len(priced("SN")) == 4
    parts = priced("SVK")
    assert [each.multipart_group for each in parts] == [parts[0].multipart_group] * 4
    assert (parts[0].mw, parts[0].min_mw, parts[0].price_cents) == (27, 27, 539)
