"""What a TSO's own scripts ask about a month that is not settled."""

import subprocess
import sys
from datetime import UTC, datetime

import pytest

from grid.acts import Act
from grid.operations.people import create_token
from tests.reconciliation.helpers import flows, prices, small_month
from tests.support import manual, world

pytestmark = pytest.mark.usefixtures("clock")


def rows(client, route, **query):
    return client.get(f"/api/v1/{route}/", query).json()["results"]


def test_outstanding_lists_a_tsos_own_gaps_and_cases_on_days_that_have_ended(
    registered, send, api, clock
):
    send("be-analyst", flows(1, 2))
    send("fr-analyst", flows(1, 3))
    clock.move_to(datetime(2025, 3, 11, 9, tzinfo=UTC))
    client = api("fr-analyst", ["data:read"])
    found = rows(client, "outstanding", month="2025-03")
    assert {each["sender"] for each in found} == {"RTE"}
    border = [e for e in found if (e["kind"], e["series"]) == ("meters", "BE/FR")]
    assert [(e["state"], e["start"], e["end"], e["due"], e["is_overdue"]) for e in border] == [
        ("missing", "2025-03-01T23:00:00Z", "2025-03-09T23:00:00Z", "2025-03-03", True),
        ("missing", "2025-03-09T23:30:00Z", "2025-03-10T23:00:00Z", "2025-03-11", False),
        ("contested", "2025-03-09T23:15:00Z", "2025-03-09T23:30:00Z", "2025-04-07", False),
    ]
    assert rows(client, "outstanding", state="contested") == [border[2]]
    assert client.get(f"/api/v1/cases/{border[2]['case']}/").status_code == 200
    assert rows(client, "outstanding", sender="ELIA") == []
    assert len(rows(api("auditor"), "outstanding", sender="ELIA", state="contested")) == 1
    assert api("fr-analyst", ["invoices:read"]).get("/api/v1/outstanding/").status_code == 403


def test_deadlines_count_working_days(registered, api):
    found = rows(api("fr-analyst"), "deadlines", month="2025-03")
    shown = [(e["step"], e["first_day"], e["last_day"], e["due"], e["is_past"]) for e in found]
    assert ("day_data", "2025-03-07", "2025-03-09", "2025-03-10", True) in shown
    assert shown[-3:] == [
        ("month_data", "2025-03-01", "2025-03-31", "2025-04-03", True),
        ("matching", "2025-03-01", "2025-03-31", "2025-04-07", True),
        ("results", "2025-03-01", "2025-03-31", "2025-04-10", False),
    ]


def test_agreed_values_are_those_of_a_tsos_own_series(registered, send, api):
    send("be-analyst", flows("1.5", 2, 7))
    send("fr-analyst", flows("1.5", 2))
    send("be-analyst", flows("1.5", 9))
    send("be-analyst", prices("BE", 40), "day_ahead_prices")
    client = api("fr-analyst", ["data:read"])
    found = rows(client, "agreed-values", day="2025-03-10")
    assert [(e["series"], e["start"], e["value"], e["is_contested"]) for e in found] == [
        ("BE/FR", "2025-03-09T23:00:00Z", "1.500", False),
        ("BE/FR", "2025-03-09T23:15:00Z", "2.000", True),
    ]
    assert (found[0]["unit"], found[0]["values"]) == ("MWh", {"mwh": "1.500"})
    assert rows(api("ch-analyst"), "agreed-values", day="2025-03-10") == []
    assert len(rows(api("auditor"), "agreed-values", day="2025-03-10")) == 3
    whole = rows(client, "agreed-values", month="2025-03", kind="meters", page_size=1000)
    assert rows(client, "agreed-values", kind="meters", page_size=70, page=2) == whole[70:140]
    assert len(rows(client, "agreed-values", kind="meters", series="BE/FR")) == 96 + 2


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("month=March", 400),
        ("kind=tea", 400),
        ("day=9999-12-31", 409),
        ("series=%00", 400),
        ("month=2025-04&day=2025-03-01", 409),
    ],
)
def test_a_query_that_cannot_be_read_is_refused(registered, api, query, status):
    assert api("operator").get(f"/api/v1/agreed-values/?{query}").status_code == status


def test_the_manuals_daily_script(live_server, person, send, tmp_path, clock):
    world.import_files(small_month())
    clock.move_to(datetime(2025, 3, 11, 9, tzinfo=UTC))
    send("be-analyst", flows(1, 2))
    user = person("fr-analyst")
    token = create_token(user, name="daily", scopes=["data:write"], act=Act.of_system())
    (program := tmp_path / "daily.py").write_text(manual.program("api.md", "daily.py"))
    world.write(tmp_path / "out/meters", {"10.csv": flows(1, 3), "bad.csv": flows("x")})

    def run():
        variables = {"TIELINE_URL": live_server.url, "TIELINE_TOKEN": token}
        command = [sys.executable, program, tmp_path]
        return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)

    done = run()
    assert (done.returncode, done.stderr) == (1, "")
    assert "10.csv: accepted" in done.stdout
    assert "bad.csv: refused" in done.stdout
    assert "contested: Meter values, BE→FR, 2025-03-09T23:15:00Z" in done.stdout
    assert "Next deadline: 2025-03-11, day_data" in done.stdout
    assert "meters,BE/FR,2025-03-09T23:00:00Z,1.000,MWh" in (tmp_path / "agreed.csv").read_text()
    assert run().stdout == done.stdout
    assert user.tso.submission_set.count() == 2
