"""The commands as users run them: each a process of its own, on embedded services."""

import json
import re
import sys
from decimal import Decimal
from functools import partial
from pathlib import Path
from urllib.error import HTTPError

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from formats.output import records_csv
from formats.records import BillingRecord
from tests.support import cli, installing, world
from tests.tieline import deployment
from tieline.demo.billing import billing_records
from tieline.demo.data import with_wrong_meter

PASSWORD = "a long enough password"


@pytest.fixture
def home(tmp_path):
    yield tmp_path / "a home, with odd characters"
    assert cli.processes_of(tmp_path / "a home, with odd characters") == []


_REAL = pytest.param("real", marks=world.needs_shared)


@pytest.fixture(params=[_REAL] if world.SHARED.is_dir() else [_REAL, "made-up"])
def may(request, tmp_path):
    """The month of real frequency and prices; without it, a made-up one and `compute`'s results."""
    case = world.SHARED / "cases/fskar-2024-05"
    if request.param == "made-up":
        case = tmp_path / "case"
        cli.invoke("example", "2024-05", case / "in")
        (case / "in/billing.csv").unlink()
        cli.invoke("compute", "fskar", case / "in", case / "expected")
    return case


@pytest.mark.slow
def test_a_month_has_the_same_figures_in_its_export_pages_api_and_pdfs(
    home, may, tmp_path, open_site
):
    totals = {row["party"]: row["amount_eur"] for row in cli.rows(may / "expected/totals.csv")}
    assert "Stored submission" in cli.run(home, "import", may / "in").stdout
    assert cli.processes_of(home) == []
    with cli.serving(home, "serve") as (address, _):
        assert "Nothing changed" in cli.run(home, "import", may / "in").stdout
        settled = cli.run(home, "settle", "2024-05", "--publish")
        assert "Documents issued: 0" in settled.stdout
        assert "billing details" in settled.stderr
        billing = {"billing.csv": records_csv(BillingRecord, billing_records())}
        cli.run(home, "import", world.write(tmp_path / "billing", billing))
        assert "Nothing changed" in cli.run(home, "settle", "2024-05", "--publish").stdout

        cli.run(home, "export", "2024-05", tmp_path / "export")
        cli.assert_same_figures(tmp_path / "export/out", may / "expected")
        digest = cli.invoke("verify", tmp_path / "export").stdout.split()[-1]

        cli.run(home, "user", "auditor", "--role", "auditor", input=PASSWORD)
        token = cli.run(home, "token", "auditor").stdout.strip()
        for name in ("prices", "volumes"):
            content = cli.get(f"{address}/api/v1/{name}/?month=2024-05&format=csv", token)
            world.write(tmp_path / "api", {f"{name}.csv": content})
        content = cli.get(f"{address}/api/v1/statements/?format=csv", token)
        world.write(
            tmp_path / "api",
            {"totals.csv": content, "lines.csv": (tmp_path / "export/out/lines.csv").read_bytes()},
        )
        cli.assert_same_figures(tmp_path / "api", may / "expected")

        invoices = json.loads(cli.get(f"{address}/api/v1/invoices/", token))["results"]
        assert {each["party"]: each["net_eur"] for each in invoices} == totals
        assert [int(each["number"][-5:]) for each in invoices] == list(range(1, 30))
        for each in invoices:
            text = " ".join(cli.pdf_text(cli.get(each["pdf"], token)))
            assert f"{abs(Decimal(totals[each['party']])):,}" in text
            assert digest in "".join(text.split())
            assert "emonstration" not in text

        page = open_site(address, "auditor", PASSWORD)
        page.get_by_role("link", name="May 2024").click()
        for party, amount in totals.items():
            way = "pays" if amount.startswith("-") else "receives"
            row = page.locator("#totals tr", has=page.get_by_role("link", name=party, exact=True))
            expect(row.locator("td").last).to_have_text(f"{way} {abs(Decimal(amount)):,}")


@pytest.mark.slow
def test_what_cannot_be_done_is_said_plainly(home, tmp_path, empty_database):
    run = partial(cli.run, home, variables=empty_database)
    assert "YYYY-MM" in run("settle", "May", succeeds=False).stderr
    files = world.files()
    files["frequency.csv"] = re.sub(rb"2025-03-20T00:00Z.*\n", b"", files["frequency.csv"])
    run("import", world.write(tmp_path / "in", files))
    gaps = run("settle", "2025-03", "--publish", succeeds=False).stderr
    assert "designated TSO: frequency, frequency deviation: no value for 2025-03-20T00:00Z" in gaps
    assert "no such run" in run("export", "2025-03", tmp_path / "out", succeeds=False).stderr
    assert not (tmp_path / "out").exists()
    assert "no demonstration" in run("demo", "--port", "18999", succeeds=False).stderr


@pytest.mark.slow
def test_a_command_prints_the_warnings_and_can_be_made_to_name_them(home, tmp_path, empty_database):
    run = partial(cli.run, home, variables=empty_database)
    wrong = with_wrong_meter(world.inputs(codes=(*world.AREAS, "ES", "PT")), world.MARCH)
    setting = "name,valid_from,value\nacknowledge_warnings,2025-01-01,on\n"
    run("import", world.write(tmp_path / "in", wrong.files() | {"parameters.csv": setting}))
    refused = run("settle", "2025-03", "--publish", succeeds=False)
    assert "ES→FR: Flow does not match the schedule. 10 Mar 2025 to 16 Mar 2025" in refused.stdout
    version = re.search(r"--accept-warnings (\w+)", refused.stderr)[1]
    assert (
        "Published." in run("settle", "2025-03", "--publish", "--accept-warnings", version).stdout
    )
    run("export", "2025-03", out := tmp_path / "out")
    (approval,) = json.loads((out / "approvals.json").read_text())["approvals"]
    assert (approval["by"], approval["version"], approval["acknowledged"]) == (None, version, True)
    assert cli.invoke("verify", out).exit_code == 0
    run("export", "2025-03", out, "--run", "1")  # the draft, which has no approvals
    assert cli.invoke("verify", out).exit_code == 0


def test_no_model_lacks_its_migration_and_the_api_is_described_in_full(
    home, tmp_path, empty_database, django_db_blocker
):
    with django_db_blocker.unblock():
        call_command("makemigrations", "--check", "--dry-run")
    manage, schema = Path(__file__).parents[2] / "manage.py", tmp_path / "schema.yml"
    describe = ["spectacular", "--validate", "--fail-on-warn", "--file", schema]
    cli.run(home, manage, *describe, program=sys.executable, variables=empty_database)
    assert "/api/v1/invoices/{id}/pdf/" in schema.read_text()


@pytest.mark.slow
def test_the_demonstration_takes_a_newcomer_to_an_invoice_and_moves_to_outside_servers(
    home, open_site, tmp_path
):
    """One test, as filling a demonstration is slow. It runs from a wheel, then from a git URL."""
    source = installing.repository(tmp_path / "source")
    from_wheel = installing.install(installing.wheel(source), tmp_path / "wheel")
    with cli.serving(home, "demo --months=2", program=from_wheel) as (address, printed):
        deployment.assert_assets_are_served(address)
        assert all(word in printed for word in (address, "operator", "auditor", "fr-analyst"))
        assert all(json.loads(cli.get(f"{address}/healthz")).values())
        assert b"Demonstration" in cli.get(f"{address}/api/v1/docs/")

        analyst = open_site(address, "fr-analyst", "demo")
        expect(analyst.get_by_role("link", name="Finding on ES→FR")).to_be_visible()
        analyst.get_by_role("link", name=re.compile("^Check [A-Z]")).first.click()
        analyst.get_by_role("link", name="Your result").click()
        analyst.locator("#days a").first.click()
        analyst.locator("#periods a").first.click()
        expect(analyst.get_by_role("heading", name="Area FR")).to_be_visible()
        expect(analyst.get_by_text("Demonstration:")).to_be_visible()

        french, polish = (
            cli.run(home, "token", f"{a}-analyst").stdout.strip() for a in ("fr", "pl")
        )
        invoices = json.loads(cli.get(f"{address}/api/v1/invoices/?scheme=fskar", french))[
            "results"
        ]
        assert len({each["month"] for each in invoices}) == 2
        assert all(
            "demonstration" in page.lower()
            for page in cli.pdf_text(cli.get(invoices[0]["pdf"], french))
        )
        with pytest.raises(HTTPError, match="404"):
            cli.get(invoices[0]["pdf"], polish)

        costs = json.loads(cli.get(f"{address}/api/v1/runs/?scheme=costs", french))["results"][0]
        cli.run(home, "export", costs["month"], tmp_path / "costs", "--scheme", "costs")
        assert (
            cli.invoke("verify", tmp_path / "costs", "--sha256", costs["manifest_sha256"]).exit_code
            == 0
        )

        operator = open_site(address, "operator", "demo")
        expect(operator.get_by_role("link", name="Decide review")).to_be_visible()
        expect(operator.get_by_text("Corrected", exact=True)).to_be_visible()
        operator.get_by_role("link", name=re.compile("^Settle [A-Z]")).click()
        operator.get_by_role("button", name="Settle").click()
        operator.get_by_role("button", name="Publish").click()
        expect(operator.get_by_text("Reviews may be asked for until")).to_be_visible()
        operator.get_by_role("link", name="Open the invoices").click()
        expect(operator.locator("tbody tr")).to_have_count(29)
        cli.run(home, "backup", tmp_path / "backup.zip")

    from_git = installing.install(f"git+{source.as_uri()}", tmp_path / "git")
    deployment.check(from_git, tmp_path / "backup.zip", tmp_path / "moved", operator.context)
