import subprocess
import sys

import pytest

from formats.xlsx import workbook
from tests.support.cli import assert_same_figures, invoke, rows
from tests.support.world import SHARED, needs_shared, write

FILES = {
    "vote": {
        "countries.csv": "country,population\nX,3000000\nY,1000000\n",
        "members.csv": "tso,country,share\nX1,X,1/3\nX2,X,2/3\nY1,Y,1\n",
        "motions.csv": "motion,procedure,region\n#1,committee,\nlocal,regional,X1 Y1\n",
        "ballots.csv": "motion,tso,vote,cast_by\n#1,X1,against,\n#1,X2,for,\n#1,Y1,for,X2\n",
    },
    "costs": {
        "tsos.csv": "tso,country,consumption_mwh,participating,appointed_tso\n"
        "X1,X,30,yes,\nX2,X,10,no,X1\nY1,Y,60,yes,\nZ1,Z,5,no,\n",
        "costs.csv": "cost,kind,amount_eur,region\nhosting,operating,8000.01,\n",
    },
}
EXPECTED = {
    "vote": "motion,outcome,basis,countries_pct,population_pct\n"
    "#1,adopted,qualified_majority,83.33,75.00\nlocal,no_quorum,quorum,0.00,0.00\n",
    "costs": "cost,tso,amount_eur\nhosting,X1,3500.00\nhosting,Y1,4500.01\n",
}


def compute(tmp_path, command, files, *options):
    return invoke("compute", command, write(tmp_path / "in", files), tmp_path / "out", *options)


def written(tmp_path):
    (file,) = (tmp_path / "out").iterdir()
    return file.read_text()


@needs_shared
@pytest.mark.parametrize("name", ["vote-small", "vote-union", "costs-small"])
def test_the_shared_cases_come_out_exactly(name, tmp_path):
    case, command = SHARED / "cases" / name, name.partition("-")[0]
    assert invoke("compute", command, case / "in", tmp_path).exit_code == 0
    assert_same_figures(tmp_path, case / "expected")


@pytest.mark.parametrize("command", FILES)
def test_our_own_case_is_computed_without_django(command, tmp_path):
    script = (
        "import sys; from tieline.cli import main; main(standalone_mode=False); "
        "assert not {'django', 'psycopg', 'celery'} & set(sys.modules)"
    )
    folders = [write(tmp_path / "in", FILES[command]), tmp_path / "out"]
    subprocess.run([sys.executable, "-c", script, "compute", command, *folders], check=True)
    assert written(tmp_path) == EXPECTED[command]


def test_files_as_a_spreadsheet_saves_them_give_the_same_shares(tmp_path):
    header, *table = [line.split(",") for line in FILES["costs"]["tsos.csv"].splitlines()]
    costs = "Costs of 2025\r\n\r\nKind;Cost;Amount (EUR)\r\nOperating; hosting ;8.000,01 €\r\n"
    files = {"tsos.xlsx": workbook({"TSOs": (header, table)}), "costs.csv": costs.encode("utf-16")}
    assert "There is no column region" in compute(tmp_path, "costs", files).output
    assert written(tmp_path) == EXPECTED["costs"]


@pytest.mark.parametrize("ending", ["", "\n"])
def test_with_no_ballot_nothing_has_a_quorum(tmp_path, ending):
    compute(tmp_path, "vote", FILES["vote"] | {"ballots.csv": f"motion,tso,vote,cast_by{ending}"})
    assert {row["outcome"] for row in rows(tmp_path / "out" / "results.csv")} == {"no_quorum"}


@pytest.mark.parametrize(
    ("file", "added", "cause"),
    [
        ("ballots", "local,X2,for,", "row 5: 'X2' is not entitled"),
        ("ballots", "#1,X2,for,", "row 5: This is a second ballot of 'X2'"),
        ("ballots", "local,X1,for,Y1", "is absent itself"),
        ("ballots", "local,X1,for,Y1\nlocal,Y1,for,X1", "is absent itself"),
        ("ballots", "local,X1,for,X2", "proxy 'X2' of 'X1' on 'local' is not entitled"),
        ("ballots", "local,X1,for,X1", "is that TSO itself"),
        ("ballots", "local,X1,maybe,", "'maybe' is not a vote. Use for, against, abstain"),
        ("ballots", "other,X1,for,", "'other' is unknown"),
        ("members", "Y2,Y,0.0001", "shares of Y add up to 10001/10000, not to 1"),
        ("members", "Y2,Y,1/0", "'1/0' is not a share"),
        ("members", "Z1,Z,1", "'Z' has no population"),
        ("countries", "Z,2.5", "not a whole number"),
        ("countries", "X,5", "Duplicate country 'X'"),
        ("motions", "m,regional,", "has no region"),
        ("motions", "m,regional,X1 Q", "'Q', which is not a member"),
        ("motions", "m,all_tsos,X1", "is not regional"),
        ("costs", "c,operating,1,Z1", "row 3: The cost 'c' cannot be split. It has no payer"),
        ("costs", "c,establishing,1,X2", "equal part has no payer"),
        ("costs", "c,establishing,1,Q", "Q: not a member"),
        ("costs", "c,establishing,0.001,", "fraction of a cent"),
        ("costs", "c,national,1,", "not a kind of shared cost"),
        ("costs", "c,operating,,", "amount_eur is empty"),
        ("tsos", "W,W,-1,yes,", "is negative"),
        ("tsos", "W,W,1,no,Q", "Q, which is not a member"),
        ("tsos", "W,W,1,no,X2", "which has appointed X1"),
        ("tsos", "W,W,1,yes,X1", "would count twice"),
    ],
)
def test_a_fault_is_refused_with_its_cause_and_nothing_is_written(tmp_path, file, added, cause):
    command, name = "costs" if file in ("costs", "tsos") else "vote", f"{file}.csv"
    result = compute(tmp_path, command, FILES[command] | {name: f"{FILES[command][name]}{added}\n"})
    assert result.exit_code == 1
    assert f"{name}, row " in result.output
    assert cause in result.output
    assert not (tmp_path / "out").exists()


def test_a_misnamed_optional_column_and_a_missing_file_are_named_together(tmp_path):
    files = {"costs.csv": "cost,kind,amount_eur,payers\nc,operating,1,X1\n"}
    output = compute(tmp_path, "costs", files).output
    assert "There is no column for region" in output
    assert "tsos.csv: The file is missing" in output


UNION = {
    "members.csv": "tso,country,share\nRTE,FR,1\nELIA,BE,1\nCREOS,LU,1\nSWISSGRID,CH,1\n",
    "motions.csv": "motion,procedure,region\nm,all_tsos,\n",
    "ballots.csv": "motion,tso,vote,cast_by\nm,RTE,for,\nm,ELIA,for,\n"
    "m,CREOS,for,\nm,SWISSGRID,against,\n",
}
CONSENSUS, MAJORITY = "adopted,consensus,100.00,100.00", "adopted,qualified_majority,75.00,90.00"


@pytest.mark.parametrize(
    ("countries", "edition", "result"),
    [
        ("\nFR,70\nBE,19\nLU,1\nCH,10", 2, CONSENSUS),
        ("\nFR,70\nBE,19\nLU,1\nCH,10", 1, MAJORITY),
        (",capital\nFR,70,Paris\nBE,19,Brussels\nLU,1,Luxembourg\nCH,10,Bern", 2, CONSENSUS),
        (",Member State\nFR,70,\nBE,19,\nLU,1,\nCH,10,Yes", 2, MAJORITY),
        ("\nFR,70\nBE,19\nLU,1\nCH,10\nMT,10\nNO,5\nTotal,115", 2, "adopted,consensus,75.00,90.00"),
    ],
)
def test_all_tsos_are_counted_against_the_member_states(countries, edition, result, tmp_path):
    files = UNION | {"countries.csv": f"country,population{countries}\n"}
    done = compute(tmp_path, "vote", files, "--edition", edition)
    assert written(tmp_path).splitlines()[1] == f"m,{result}"
    assert "There is no column" not in done.output


def test_an_unclear_member_state_is_refused(tmp_path):
    files = FILES["vote"] | {"countries.csv": "country,population,member_state\nX,3,yes\nY,1,EEA\n"}
    assert (
        "row 3: 'EEA' does not say whether it is a Member State"
        in compute(tmp_path, "vote", files).output
    )


def test_the_committee_applies_the_blocking_minority_clause_only_if_told(tmp_path):
    ballots = "motion,tso,vote,cast_by\n#1,X1,for,\n#1,X2,against,\n#1,Y1,for,\n"
    for options, outcome in (((), "rejected"), (["--blocking-minority"], "adopted")):
        compute(tmp_path, "vote", FILES["vote"] | {"ballots.csv": ballots}, *options)
        assert rows(tmp_path / "out" / "results.csv")[0]["outcome"] == outcome
