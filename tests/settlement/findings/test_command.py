"""`tieline compute findings`, on our own data and on the shared cases."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from benchmarks.findings_data import random_network, true_month
from benchmarks.findings_faults import Planted, with_faults
from formats.command_line import write_files
from market.time import Month, iso_period
from settlement.fskar.rules.findings import Cause
from tests.support.cli import invoke, rows

CASES = Path(__file__).resolve().parents[4] / "shared/cases"
needs_cases = pytest.mark.skipif(not CASES.is_dir(), reason="../shared is absent")
MONTH = Month(2025, 6)
SPAN = range(MONTH.periods.start + 100, MONTH.periods.start + 180)


@pytest.fixture
def folder(tmp_path):
    inputs = true_month(1, random_network(1, 5, 2), MONTH, days=4)
    write_files(
        tmp_path / "in", with_faults(inputs, [Planted(Cause.SIGN, ("A00", "A01"), SPAN)]).files()
    )
    return tmp_path / "in"


def findings_in(source, tmp_path):
    result = invoke("compute", "findings", source, tmp_path / "out")
    assert result.exit_code == 0, result.output
    return rows(tmp_path / "out/findings.csv")


def test_a_fault_is_one_row(folder, tmp_path):
    [row] = findings_in(folder, tmp_path)
    assert list(row.items())[:6] == [
        ("start", iso_period(SPAN.start)),
        ("end", iso_period(SPAN.stop)),
        ("area", "A00"),
        ("neighbour", "A01"),
        ("bidding_zone", ""),
        ("cause", "sign"),
    ]
    assert Decimal(row["mwh"]) > 0
    assert Decimal(row["eur"]) > 0
    assert "reversed" in row["why"]


def test_a_gap_gets_a_note_and_the_rest_is_checked(folder, tmp_path):
    lines = (folder / "meters.csv").read_text().splitlines(keepends=True)
    (folder / "meters.csv").write_text("".join(lines[:50] + lines[51:]))
    result = invoke("compute", "findings", folder, tmp_path / "out")
    assert "The inputs have 1 gap" in result.output
    assert [row["cause"] for row in rows(tmp_path / "out/findings.csv")] == ["sign"]


def test_a_missing_file_is_named_and_nothing_is_written(folder, tmp_path):
    (folder / "schedules.csv").unlink()
    result = invoke("compute", "findings", folder, tmp_path / "out")
    assert result.exit_code == 1
    assert "schedules.csv" in result.output
    assert not (tmp_path / "out").exists()


def test_an_unknown_edition_is_refused(folder, tmp_path):
    result = invoke("compute", "findings", "--edition", "99", folder, tmp_path / "out")
    assert result.exit_code == 2
    assert "edition 99" in result.output


def matches(fault, row):
    def place(each):
        return {each.get(name) for name in ("area", "neighbour", "bidding_zone")} - {None, ""}

    overlaps = row["start"] < fault["end"] and fault["start"] < row["end"]
    return overlaps and place(row) == place(fault) and row["cause"] == fault["cause"]


@needs_cases
def test_the_meshed_month(tmp_path):
    found = [row for row in findings_in(CASES / "meshed-month/in", tmp_path) if row["area"]]
    faults = rows(CASES / "meshed-month/expected/faults.csv")
    for fault in faults:
        [row] = [row for row in found if matches(fault, row)]
        assert float(row["mwh"]) == pytest.approx(float(fault["gross_mwh"]), rel=0.2)
    assert len(found) <= len(faults) + 2


@needs_cases
def test_the_price_faults(tmp_path):
    shutil.copytree(CASES / "fskar-2024-05/in", tmp_path / "in", copy_function=shutil.copyfile)
    name = "day_ahead_prices.csv.gz"
    shutil.copyfile(CASES / "price-faults/in" / name, tmp_path / "in" / name)
    found = findings_in(tmp_path / "in", tmp_path)
    faults = rows(CASES / "price-faults/expected/faults.csv")
    named = sum(any(matches(fault, row) for row in found) for fault in faults)
    assert named >= 0.9 * len(faults)
    assert len(found) - named <= 3


@needs_cases
def test_a_month_of_true_prices_and_frequency(tmp_path):
    found = findings_in(CASES / "fskar-2024-05/in", tmp_path)
    assert len(found) <= 2
    assert all(row["bidding_zone"] for row in found)
