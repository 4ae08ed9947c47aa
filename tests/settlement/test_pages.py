import csv
import io
import re
from decimal import Decimal

import openpyxl
import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags
from lxml import etree

from formats import pack
from grid.models import Tso, User
from settlement.queries.runs import evidence
from tests.support import world

pytestmark = pytest.mark.usefixtures("clock")


def table(response):
    assert response["Content-Type"].startswith("text/csv")
    return list(csv.DictReader(response.text.splitlines()))


def exported(run, name):
    return list(csv.DictReader(evidence(run)[f"out/{name}"].decode().splitlines()))


def paths(run):
    base = run.get_absolute_url()
    below = ["", "days/2025-03-30/", "days/2025-03-30/92/", "evidence/", "parties/BE/"]
    below += ["parties/BE/2025-03-30/", "parties/BE/2025-03-30/92/"]
    return [base + each for each in below] + [
        f"/api/v1/runs/{run.pk}/",
        f"/api/v1/prices/?run={run.pk}",
    ]


def test_a_draft_is_seen_only_by_operators_and_auditors(draft, signed_in):
    for username, status in (
        ("operator", 200),
        ("auditor", 200),
        ("fr-analyst", 404),
        ("fr-delegate", 404),
    ):
        client = signed_in(username)
        assert {client.get(path).status_code for path in paths(draft)} == {status}
    assert signed_in("fr-analyst").get("/api/v1/statements/").json()["count"] == 0


def test_a_published_run_is_seen_whole_by_every_analyst_and_by_no_delegate(published, signed_in):
    for username, status in (("fr-analyst", 200), ("fr-delegate", 404)):
        client = signed_in(username)
        assert {client.get(path).status_code for path in paths(published)} == {status}
    assert {Client().get(path).status_code for path in paths(published)} == {302, 401}


def test_an_analyst_outside_continental_europe_sees_no_run(published, signed_in):
    User.objects.create(username="analyst", role="analyst", tso=Tso.objects.create(code="NORTH"))
    assert {signed_in("analyst").get(path).status_code for path in paths(published)} == {404}


def test_a_day_or_period_outside_the_run_is_not_found(published, signed_in):
    client, base = signed_in("operator"), published.get_absolute_url()
    for below in (
        "days/2025-04-01/",
        "days/2025-03-30/93/",
        "days/2025-03-30/0/",
        "parties/XX/",
        "days/2025-02-30/",
    ):
        assert client.get(base + below).status_code == 404


def test_a_total_opens_to_its_days_and_a_day_to_its_periods(published, signed_in):
    client, base = signed_in("fr-analyst"), published.get_absolute_url()
    totals = {
        row["party"]: row["total_eur"] for row in table(client.get(f"{base}?download=totals"))
    }
    assert totals == {row["party"]: row["amount_eur"] for row in exported(published, "totals.csv")}
    days = table(client.get(f"{base}parties/FR/?download=days"))
    assert sum(Decimal(row["amount_eur"]) for row in days) == Decimal(totals["FR"])
    periods = table(client.get(f"{base}parties/FR/2025-03-30/?download=periods"))
    volumes = {
        r["start"]: r["amount_eur"] for r in exported(published, "volumes.csv") if r["area"] == "FR"
    }
    assert len(periods) == 92
    assert all(row["amount_eur"] == volumes[row["start"]] for row in periods)
    assert abs(
        sum(Decimal(row["amount_eur"]) for row in periods) - Decimal(days[29]["amount_eur"])
    ) < Decimal("0.01")


@pytest.mark.parametrize("party", ["BE", "DE-TBW"])
def test_every_formula_on_a_periods_page_gives_its_result(party, published, signed_in):
    period = next(
        n
        for n, row in enumerate(exported(published, "prices.csv"), 1)
        if row["frequency_eur_per_mwh"] != "0.00"
    )
    page = (
        signed_in("auditor").get(f"/runs/{published.pk}/parties/{party}/2025-03-01/{period}/").text
    )
    formulas = re.findall(
        r"</small>([^<]+)</dd>\s*<dd class=\"result\">(.*?)<span class=\"unit", page, re.S
    )
    assert len(formulas) >= 9

    def value(text):
        text = (
            text.translate({ord("−"): "-", ord("×"): "*"})
            .replace("pays", "-")
            .replace("receives", "")
        )
        text = re.sub(r"[0-9][0-9.]*", r"Decimal('\g<0>')", re.sub(r",(?=[0-9])", "", text))
        return eval(text.removeprefix("rest ="), {"Decimal": Decimal})

    for formula, result in formulas:
        shown = value(" ".join(strip_tags(result).split()))
        half_a_digit = Decimal(5).scaleb(shown.as_tuple().exponent - 1)
        assert abs(value(formula.strip()) - shown) <= half_a_digit, formula
    assert "does not reproduce" not in page


def test_the_first_page_says_what_needs_each_user(imported, signed_in):
    operator, analyst = signed_in("operator"), signed_in("fr-analyst")
    assert "Settle March 2025" in operator.get("/").text
    run = world.settle()
    assert "Check and publish March 2025" in operator.get("/").text
    assert "Check March 2025" not in analyst.get("/").text
    world.publish(run)
    assert re.search(
        r"Check March 2025.*You (pay|receive).*by 10 Sep 2025", analyst.get("/").text, re.S
    )


def test_the_api_sends_the_figures_of_the_export(published, api):
    client = api("fr-analyst")
    for name in ("prices", "volumes"):
        rows = table(client.get(f"/api/v1/{name}/?month=2025-03&format=csv"))
        assert rows == [
            {"run": str(published.pk), **row} for row in exported(published, f"{name}.csv")
        ]
    statements = client.get("/api/v1/statements/?month=2025-03&in_force=true").json()["results"]
    assert [{"party": s["party"], "amount_eur": s["amount_eur"]} for s in statements] == exported(
        published, "totals.csv"
    )


def test_the_api_filters_and_pages(published, api):
    client = api("auditor")
    page = client.get("/api/v1/volumes/?party=FR&day=2025-03-30&page_size=90&page=2").json()
    assert (page["count"], [row["start"] for row in page["results"]]) == (
        92,
        ["2025-03-30T21:30Z", "2025-03-30T21:45Z"],
    )
    assert client.get("/api/v1/volumes/?month=2024-01").json()["results"] == []
    assert client.get("/api/v1/runs/?month=March").status_code == 400
    assert client.get("/api/v1/runs/?state=draft", headers={"Accept": "text/csv"}).text.startswith(
        "id,scheme"
    )


def test_an_operator_settles_and_publishes_by_api(imported, api, settings):
    settings.SECOND_APPROVAL = False
    assert api("auditor").post("/api/v1/runs/", {"month": "2025-03"}).status_code == 403
    client = api("operator")
    started = client.post("/api/v1/runs/", {"month": "2025-03"}).json()
    assert client.post(f"/api/v1/runs/{started['id']}/publish/").status_code == 409
    world.settle()
    assert (
        client.post(f"/api/v1/runs/{started['id']}/publish/").json()["review_deadline"]
        == "2025-09-10"
    )


def test_the_workbook_has_the_totals_as_numbers(published, api):
    content = api("fr-analyst").get(f"/api/v1/runs/{published.pk}/xlsx/").content
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    assert [(row[0], row[-1]) for row in list(book["Totals"].values)[1:]] == [
        (row["party"], float(row["amount_eur"])) for row in exported(published, "totals.csv")
    ]
    assert book["Volumes"].max_row == 1 + 5 * 2972


def test_the_entsoe_documents_carry_the_totals(published, signed_in):
    files = pack.unzipped(signed_in("fr-analyst").get(f"/runs/{published.pk}/results/xml/").content)
    for row in exported(published, "totals.csv"):
        assert f">{row['amount_eur']}<".encode() in files["amounts.xml"]


@world.needs_shared
def test_the_entsoe_documents_fit_their_schema(published, signed_in):
    files = pack.unzipped(signed_in("fr-analyst").get(f"/runs/{published.pk}/results/xml/").content)
    schema = etree.XMLSchema(
        file=world.SHARED / "xsd/iec62325-451-n-financialsettlementreport_v1_1.xsd"
    )
    assert "amounts.xml" in files
    for content in files.values():
        schema.assertValid(etree.fromstring(content))


@pytest.mark.parametrize(
    ("path", "most"),
    [("/months/", 14), ("/runs/{}/", 14), ("/runs/{}/parties/FR/", 14), ("/api/v1/statements/", 6)],
)
def test_a_page_takes_few_queries(path, most, published, signed_in):
    client = signed_in("fr-analyst")
    with CaptureQueriesContext(connection) as queries:
        assert client.get(path.format(published.pk)).status_code == 200
    assert len(queries) <= most
