import subprocess
import sys

import pytest

from tests.support import cli, world

# Two areas over three periods, worked out by hand.
CASE = {
    "areas.csv": "area,block,party,bidding_zone\nEAST,E,EAST,ZE\nWEST,W,WEST,ZW\n",
    "k_factors.csv": "area,valid_from,k_mw_per_hz\n"
    "EAST,2025-01-01T00:00Z,800\nWEST,2025-01-01T00:00Z,400\n",
    "frequency.csv": "start,deviation_mhz\n"
    "2025-02-03T10:00Z,-45\n2025-02-03T10:15Z,20\n2025-02-03T10:30Z,0\n",
    "meters.csv": (
        "start,area,neighbour,mwh\n2025-02-03T10:00Z,EAST,WEST,30\n"
        "2025-02-03T10:15Z,WEST,EAST,-36.5\n2025-02-03T10:30Z,EAST,WEST,37\n"
    ),
    "schedules.csv": (
        "start,area,neighbour,mw\n2025-02-03T09:45Z,EAST,WEST,100\n2025-02-03T10:00Z,EAST,WEST,100\n"
        "2025-02-03T10:15Z,EAST,WEST,148\n2025-02-03T10:30Z,EAST,WEST,148\n"
        "2025-02-03T10:45Z,EAST,WEST,148\n"
    ),
    "day_ahead_prices.csv": (
        "start,end,bidding_zone,eur_per_mwh\n2025-02-03T10:00Z,2025-02-03T11:00Z,ZE,60\n"
        "2025-02-03T10:00Z,2025-02-03T11:00Z,ZW,40.01\n"
    ),
}  # fmt: skip


def compute(tmp_path, changes=()):
    files = {name: text for name, text in (CASE | dict(changes)).items() if text is not None}
    return cli.invoke("compute", "fskar", world.write(tmp_path / "in", files), tmp_path / "out")


def without(name, part):
    return {name: "".join(line for line in CASE[name].splitlines(True) if part not in line)}


def plus(name, line):
    return {name: f"{CASE[name]}{line}\n"}


def test_a_case_worked_out_by_hand(tmp_path):
    assert compute(tmp_path).exit_code == 0
    assert (tmp_path / "out/prices.csv").read_text().splitlines()[1:] == [
        "2025-02-03T10:00Z,-45.000,50.01,50.00,100.01,",
        "2025-02-03T10:15Z,20.000,50.01,0.00,50.01,",
        "2025-02-03T10:30Z,0.000,50.01,0.00,50.01,unweighted",
    ]
    volumes = (tmp_path / "out/volumes.csv").read_text().splitlines()
    assert volumes[1] == (
        "2025-02-03T10:00Z,EAST,9.000,1.000,-5.000,400.04000,0.000,EAST,900.09000,-500.05000"
    )
    # 425.045 each way: the remainders tie, and the cent goes to the first code.
    assert (
        tmp_path / "out/totals.csv"
    ).read_text() == "party,amount_eur\nEAST,425.05\nWEST,-425.05\n"


@world.needs_shared
@pytest.mark.parametrize("name", ["fskar-small", "fskar-2024-05"])
def test_the_reference_cases_come_out_exactly(name, tmp_path):
    case = world.SHARED / "cases" / name
    assert cli.invoke("compute", "fskar", case / "in", tmp_path).exit_code == 0
    cli.assert_same_figures(tmp_path, case / "expected")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (without("meters.csv", "10:15"), ["meters.csv", "EAST→WEST", "2025-02-03T10:15Z"]),
        (without("schedules.csv", "09:45"), ["schedules.csv", "EAST→WEST", "2025-02-03T09:45Z"]),
        (without("schedules.csv", "10:45"), ["schedules.csv", "2025-02-03T10:45Z"]),
        (without("frequency.csv", "10:30"), ["frequency.csv", "2025-02-03T10:30Z"]),
        (without("k_factors.csv", "WEST"), ["k_factors.csv", "WEST", "3 periods"]),
        (without("day_ahead_prices.csv", "ZW"), ["day_ahead_prices.csv", "block W", "ZW"]),
        (without("meters.csv", "2025"), ["meters.csv", "nothing to settle"]),
        ({"schedules.csv": None}, ["schedules.csv"]),
        (plus("meters.csv", "2025-02-03T10:00Z,WEST,EAST,-31"), ["meters.csv", "30", "31"]),
        (plus("meters.csv", "2025-02-03T10:00Z,WEST,NORTH,1"), ["meters.csv", "NORTH"]),
        (plus("k_factors.csv", "WSET,2025-02-01T00:00Z,1"), ["k_factors.csv", "WSET"]),
        (
            plus("schedules.csv", "2025-02-03T10:00Z,WEST,NORTH,5"),
            ["schedules.csv", "no such border"],
        ),
        (plus("areas.csv", "WEST,E,WEST,ZE"), ["areas.csv", "WEST"]),
        (
            {"areas.csv": CASE["areas.csv"].replace("W,WEST", "W,EAST")},
            ["party EAST", "several blocks"],
        ),
        (
            {
                "hub_prices.csv": "start,end,bidding_zone,hub,eur_per_mwh,volume_mwh\n"
                "2025-02-03T10:00Z,2025-02-03T10:15Z,ZE,H,50,0\n"
            },
            ["hub_prices.csv", "ZE", "no traded volume"],
        ),
        (
            {"parameters.csv": "name,valid_from,value\nlower_threshold_mhz,2025-01-01T00:00Z,101"},
            ["parameters.csv", "above upper_threshold_mhz"],
        ),
    ],
)
def test_what_is_missing_or_contradictory_is_named_and_nothing_is_written(changes, words, tmp_path):
    result = compute(tmp_path, changes)
    assert result.exit_code == 1
    assert [word for word in words if word not in result.stderr] == []
    assert not (tmp_path / "out").exists()


def test_a_block_whose_k_factors_are_zero_still_has_its_price(tmp_path):
    assert (
        compute(tmp_path, {"k_factors.csv": CASE["k_factors.csv"].replace("400", "0")}).exit_code
        == 0
    )
    assert cli.rows(tmp_path / "out/prices.csv")[0]["reference_eur_per_mwh"] == "50.01"


def test_a_result_too_large_to_keep_is_refused(tmp_path):
    huge = {
        "meters.csv": CASE["meters.csv"].replace(",30\n", ",900000000000\n"),
        "day_ahead_prices.csv": CASE["day_ahead_prices.csv"].replace(",60\n", ",900000000000\n"),
    }
    result = compute(tmp_path, huge)
    assert result.exit_code == 1
    assert "too large" in result.stderr


def test_it_loads_neither_django_nor_a_database_driver(tmp_path):
    script = (
        "import sys; from tieline.cli import main; main(sys.argv[1:], standalone_mode=False);"
        "print([name for name in ('django', 'celery', 'psycopg') if name in sys.modules])"
    )
    arguments = ["compute", "fskar", world.write(tmp_path / "in", CASE), tmp_path / "out"]
    output = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True)
    assert output.endswith("[]\n")
