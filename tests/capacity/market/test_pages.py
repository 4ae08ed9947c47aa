"""Pages, API and commands. `tests/routes` has what each role gets from each route."""

import io
import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from playwright.sync_api import expect

from capacity.models import Clearing, Fallback, Kind, StoredBid
from capacity.operations import clearing, events, sending
from capacity.queries.terms import Market
from capacity.rules import solving
from formats.reading import Source
from grid.models import Tso, User
from market.time import day_periods, start_of
from tests.capacity import stored
from tests.capacity.stored import DAY, ONE_DAY, after, analyst, bid, span
from tests.support import cli, world
from tieline.commands import capacity as commands
from tieline.commands.common import plain_errors

PERIODS = day_periods(DAY)
DAY_URL, API = f"/capacity/days/{DAY}/", "/api/v1/capacity"
MOST_QUERIES = [15, 10, 8, 10, 17, 13, 11, 9, 5, 5, 5, 5, 11, 9, 4, 4, 4, 5]  # of `pages_of`
NIGHT = {"start": "2025-03-19T00:00", "end": "2025-03-19T04:00"}


def text_of(response):
    assert response.status_code == 200, response.content[:500]
    if response["Content-Type"] != "application/zip":
        return response.text
    with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


def post(client, path, data):
    return client.post(f"{API}/{path}/", data, content_type="application/json")


def pages_of(run):
    own = f"/capacity/runs/{run.pk}/"
    return [
        *("/", "/capacity/", "/capacity/limits/", "/capacity/setup/", "/capacity/forecast/"),
        *(DAY_URL, f"{DAY_URL}bids/", f"{DAY_URL}demand/", f"/capacity/forecast/{DAY}/"),
        *(own, f"{own}{PERIODS[4]}/", f"{own}bids/?zone=", f"{own}bids/1/", f"{own}use/"),
        *(f"{API}/{name}/" for name in ("days", "runs", "bids", "raises", "curtailments")),
    ]


def test_a_tso_finds_no_other_tsos_names_anywhere(sent, signed_in, api):
    names = {"exclusive_group": "secret-x", "linked_group": "secret-l", "resource": "secret-r"}
    stored.send("bids", [bid("secret-part", "LV", eur=99, multipart_group="secret-m", **names)])
    run = stored.clear()
    own, there = f"/capacity/runs/{run.pk}/", f"{API}/runs/{run.pk}/"
    urls = [*pages_of(run), f"{own}auction.zip", f"{own}bids/6/", f"{own}bids/?zone=&download=bids"]
    urls += [f"{there}bids/", f"{there}bids/6/", f"{there}file/?form=auction"]
    client = signed_in("ee-analyst")
    found = {name for url in urls for name in re.findall(r"secret-\w+", text_of(client.get(url)))}
    assert found == {"secret-battery", "secret-gas"}
    assert "0 of 6 bids" in text_of(client.get(f"{own}bids/?zone=&name=secret-dam"))
    theirs = StoredBid.objects.filter(zone="LV").first()
    for url in (f"/capacity/bids/{theirs.pk}/", f"/capacity/uploads/{theirs.upload_id}/"):
        assert client.get(url).status_code == 404
    assert "AST/secret-x" in text_of(signed_in("auditor").get(f"{own}auction.zip"))


def test_a_download_computes_to_the_published_result(raised, signed_in, tmp_path):
    content = signed_in("ee-analyst").get(f"/capacity/runs/{raised.pk}/auction.zip").content
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    assert not cli.invoke("compute", "capacity", tmp_path / "in", tmp_path / "again").exit_code
    for name in ("selected.csv", "allocations.csv", "prices.csv"):
        assert cli.rows(tmp_path / "again" / name) == cli.rows(tmp_path / "out" / name) != []


def test_query_counts_do_not_grow_with_history(raised, signed_in, clock):
    client, urls = signed_in("ee-analyst"), pages_of(raised)

    def counts():
        found = []
        for url in urls:
            with CaptureQueriesContext(connection) as queries:
                text_of(client.get(url))
            found.append(len(queries))
        return found[1:]  # the first page is every app's

    def add_history(days):
        for n in days:
            copy = Clearing.objects.get(day=DAY)
            copy.pk, copy.day = None, DAY + n * ONE_DAY
            Clearing.objects.bulk_create([copy])
            stored.send(
                "day_ahead_prices",
                [{**span(DAY - n * ONE_DAY), "bidding_zone": "EE", "eur_per_mwh": n}],
            )
            about = {"remaining_kw": n, "ground": "emergency", "reason": "A storm."}
            events.curtail(("LV", "EE"), PERIODS[:n], **about, act=after(user=analyst("LV")))

    clock.move_to(start_of(PERIODS.stop) + 6 * ONE_DAY)
    add_history([1])
    assert raised.auction
    assert raised.alone  # a result is read once, and then remembered
    few = counts()
    add_history(range(2, 6))
    assert counts() == few
    assert [row for row in zip(urls[1:], few, MOST_QUERIES, strict=True) if row[1] > row[2]] == []


@pytest.mark.parametrize("path", ["", "bids/", "demand/", "day_ahead_prices/"])
def test_only_a_tso_of_the_market_is_offered_its_forms(market, signed_in, clock, path):
    tso = Tso.objects.create(code="FAR", name="Far away")
    User.objects.create(username="far-analyst", role="analyst", tso=tso)

    def is_offered(username):
        return "/add/" in text_of(signed_in(username).get(DAY_URL + path))

    assert (is_offered("ee-analyst"), is_offered("far-analyst")) == (True, False)


def test_an_operator_sets_an_empty_installation_up_by_page(signed_in, clock):
    client = signed_in("operator")
    for url in ("/capacity/", "/capacity/forecast/"):
        assert "is not set up" in text_of(client.get(url))
    client.post("/capacity/setup/baltic/", {"first_day": DAY, "alpha": "0.002"})
    assert Market().on(DAY).zones["LT"].alpha_micro == 2000
    assert "Capacity EE→LV: the whole day" in text_of(client.get(DAY_URL))
    row = Market().zones[-2]
    values = {"zone": row.zone_id, "tso": row.tso_id, "party": row.party_id, "country": "PL"}
    client.post(
        f"/capacity/setup/zones/{row.pk}/", values | {"first_day": DAY, "alpha": 0, "leaves": "on"}
    )
    assert ("LT", "PL") not in Market().on(DAY).arcs


@pytest.mark.parametrize(
    ("kind", "fields", "shown"),
    [
        ("day_ahead_prices", {"bidding_zone": "FI", "eur_per_mwh": "-1.25"}, "−1.25"),
        ("capacity", {"zone": "FI", "neighbour": "EE", "mw": "1016"}, "1,016.000"),
        ("net_positions", {"zone": "EE", "net_position_mw": "-3.5"}, "−3.500"),
        ("demand", {"zone": "EE", "mw": "7", "new_case": "=<b>"}, "EE, =&lt;b&gt;"),
        ("reductions", {"zone": "EE", "mw": "1.234"}, ">1.234<"),
        ("procurement", {"zones": "LV EE", "max_mw": "77"}, ">77<"),
    ],
)
def test_each_input_can_be_typed(market, signed_in, clock, kind, fields, shown):
    data = NIGHT | {"product": "mfrr", "direction": "up"} | fields
    assert shown in text_of(
        signed_in("ee-analyst").post(f"{DAY_URL}{kind}/add/", data, follow=True)
    )


def test_a_file_in_baltic_time_is_stored_and_downloads_as_one_that_can_be_sent(
    market, signed_in, clock
):
    client = signed_in("ee-analyst")

    def send(content, **options):
        file = SimpleUploadedFile("mine.csv", content)
        return text_of(
            client.post("/capacity/send/", {"kind": "bids", "file": file} | options, follow=True)
        )

    content = (
        b"bid,zone,product,direction,start,mw,eur_per_mw_h\n=a,EE,mfrr,up,2025-03-19 01:00,5,2\n"
    )
    assert "Atlantis" in send(content, time_zone="Atlantis")
    assert "00:00–00:15" in send(content, time_zone="Europe/Tallinn")
    assert "in place of 1." in send(client.get(f"{DAY_URL}bids/?download=bids").content)
    assert len({each.bid for each in StoredBid.objects.all()}) == 1


def test_a_refused_file_lists_its_rows_on_the_page_and_in_the_api(market, signed_in, api, clock):
    content = (
        b"bid;zone;product;direction;start;mw;eur_per_mw_h\na;EE;rr;up;2025-03-19 10:00;5;1,5\n"
    )

    def data(text=content):
        return {"kind": "bids", "file": SimpleUploadedFile("mine.csv", text)}

    assert "mine.csv, row 2: " in text_of(signed_in("ee-analyst").post("/capacity/send/", data()))
    refused = api("ee-analyst").post(f"{API}/files/", data())
    assert (refused.status_code, refused.json()["faults"][0]["row"]) == (422, 2)
    taken = api("ee-analyst").post(f"{API}/files/", data(content.replace(b";rr;", b";mFRR;")))
    assert (taken.json()["days"], StoredBid.objects.get().price_cents) == ([str(DAY)], 150)


@world.needs_shared
def test_a_reserve_bid_document_is_stored_with_its_multipart_group(market):
    path = world.SHARED / "samples/afrr/SVK_Complex_Multipart_ReserveBid_MarketDocument.xml"
    text = re.sub(r"10Y1001A1001A4[4-7].", "10YLV-1001A00074", path.read_text())
    text = re.sub(r"20\d\d-\d\d-\d\dT", f"{DAY}T", text).replace("energy_Price.", "price.")
    sending.send(Kind.BIDS, Source(path.name, text.encode()), act=stored.before(user=analyst("LV")))
    found = set(StoredBid.objects.values_list("zone", "multipart_group"))
    assert (len(found), all(*found), StoredBid.objects.count() > 1) == (1, True, True)


def test_a_day_goes_from_bid_to_result_by_api(sent, api, clock):
    ee, operator = api("ee-analyst"), api("operator")
    row = bid("cheap", eur="2.50") | {"start": "2025-03-19T00:00+01:00", "end": "2025-03-19T03:00Z"}
    rows = [row, row | {"bid": "mistake"}]
    assert post(ee, "inputs", {"kind": "bids", "rows": rows}).status_code == 201
    mistake = ee.get(f"{API}/bids/?name=mistake").json()["results"][0]
    assert (mistake["eur_per_mw_h"], ee.delete(f"{API}/bids/{mistake['id']}/").status_code) == (
        "2.50",
        204,
    )
    assert ee.get(f"{API}/days/{DAY}/").json()["missing"] == []
    assert post(operator, "runs", {"day": str(DAY)}).status_code == 409
    clock.move_to(stored.gate())
    pk = post(operator, "runs", {"day": str(DAY)}).json()["id"]
    assert operator.get(f"{API}/runs/{pk}/prices/").status_code == 404
    clearing.work(pk)

    def first(path, **wanted):
        rows = ee.get(f"{API}/{path}").json()["results"]
        return next(row for row in rows if wanted.items() <= row.items())

    why = ee.get(f"{API}/runs/{pk}/bids/6/").json()
    assert (why["bid"], why["code"], why["paid_eur"]) == ("cheap", "selected", "800.00000")
    assert first(f"runs/{pk}/prices/", zone="EE", product="afrr")["eur_per_mw_h"] == "10.00"
    assert first(f"runs/{pk}/borders/", zone="LV", neighbour="EE")["energy_mw"] == "100.000"
    assert first(f"forecasts/?day={DAY}&page_size=999", zone="FI")["initial_eur_per_mwh"] == "10.00"
    assert first(f"inputs/?day={DAY}", kind="capacity")["values"] == ["400.000"]
    place = {"zone": "LV", "neighbour": "EE", "start": row["start"], "end": row["end"]}
    cut = post(
        ee, "curtailments", place | {"remaining_mw": "100", "ground": "emergency", "reason": "Ice."}
    )
    cost = {"tso": "AST", "amount_eur": "12.34", "description": "Gas."}
    assert post(operator, f"curtailments/{cut.json()['id']}/costs", cost).status_code == 201
    assert first("curtailments/", requested_by="ELERING")["costs"][0]["amount_eur"] == "12.34"
    assert post(ee, "releases", place | {"product": "afrr", "mw": "5"}).status_code == 201
    assert first(f"runs/{pk}/use/", product="afrr")["curtailed_mw"] == "15.000"


def test_the_pages_lead_an_operator_out_of_a_fallback(short, signed_in, clock, monkeypatch):
    clock.move_to(after().at)
    client = signed_in("operator")
    assert "short by up to 40 MW" in text_of(signed_in("lv-analyst").get(DAY_URL))
    assert signed_in("lv-analyst").get(short.get_absolute_url()).status_code == 404
    again = {"time_limit_s": 9, "has_exchange": "on"}
    assert "Waiting for a worker" in text_of(
        client.post(f"{DAY_URL}clear-again/", again, follow=True)
    )
    monkeypatch.setattr(solving, "solve", lambda *_, **__: 1 / 0)
    clearing.work((second := Clearing.objects.first()).pk)
    assert "division by zero" in text_of(client.get(second.get_absolute_url()))
    assert "See run 1 with its shortage" in text_of(client.get(DAY_URL))
    client.post(f"/capacity/runs/{short.pk}/accept/", {"note": "Emergency reserve."})
    assert Fallback.objects.first().ending == "accepted"
    assert "Shortage" in text_of(signed_in("lv-analyst").get(short.get_absolute_url()))


def test_the_commands_load_clear_and_export_a_past_day(db, tmp_path, monkeypatch):
    monkeypatch.setattr(commands, "application", plain_errors)
    assert set(commands.KINDS) == set(Kind.values)

    def run(*arguments, code=0):
        done = cli.invoke("capacity", *arguments)
        assert done.exit_code == code, done.output
        return done.output

    run("setup", DAY, "--until", DAY)
    assert "Missing: Bids" in run("status", DAY)
    assert "none is taken as zero" in run("clear", DAY, code=1)
    stored.send_day()
    header, start = "start,zone,product,direction,mw,case\n", "2025-03-19T01:00+01:00"
    world.write(
        tmp_path, {"demand.csv": f"{header}{start},EE,mfrr,up,240,north\n", "bids.csv": "x"}
    )
    assert "bids.csv" in run("load", tmp_path / "demand.csv", tmp_path / "bids.csv", code=1)
    assert "Nothing is new" not in run("load", tmp_path / "demand.csv")
    assert "short by up to 40 MW" in run("clear", DAY, code=1)
    run("end-fallback", DAY, "accept", "--note", "Emergency reserve.")
    assert "Raised: LV→EE, 01:00–01:15" in run("status", DAY)
    run("export", DAY, tmp_path / "day")
    assert cli.rows(tmp_path / "day/afrr/capacity.csv")[0]["part"] == "allocated"


def test_a_typed_bid_is_cleared_by_a_worker_and_explained(transactional_db, person, visit, request):
    day = Market().next_open_day(timezone.now())
    stored.set_up(day, day + ONE_DAY)
    stored.send_day(day)
    User.objects.filter(pk=analyst("EE").pk).update(password=person("operator").password)
    page = visit("ee-analyst")
    page.goto(f"/capacity/days/{day}/")
    page.get_by_role("link", name="Add a bid").click()
    page.get_by_label("Name").fill("<i>peaker</i>")
    page.get_by_label("Until").fill(f"{day}T01:00")
    page.get_by_label("Product").select_option("mFRR")
    page.get_by_label("Volume (MW)", exact=True).fill("15")
    page.get_by_label("Price").fill("4000.01")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("4,000.00")
    page.get_by_label("Price").fill("90")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("Bids taken: 1.")
    clearing.start_due(after(day))
    page.goto(f"/capacity/days/{day}/")
    expect(page.get_by_role("status")).to_contain_text("is clearing the day")
    request.getfixturevalue("worker")
    page.get_by_role("link", name="Result").click(timeout=180_000)
    page.get_by_role("link", name="Bids", exact=True).click()
    page.get_by_role("link", name="<i>peaker</i>").click()
    expect(page.get_by_role("heading", name="it asked more than the zone's price")).to_be_visible()
    expect(page.get_by_text("The price in EE was 20.00")).to_be_visible()
