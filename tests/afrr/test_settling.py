import io
import re
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from lxml import etree
from pypdf import PdfReader

from afrr.files.documents import read_prices
from afrr.models import BidList, CapacityPart, Day, DemandStretch, QuarterResult
from afrr.operations import days, notices, terms
from afrr.queries.days import days_of
from formats import pack
from formats.reading import Source
from grid.models import Area, Border
from invoicing.queries.documents import documents_of
from market.fixed import MISSING
from settlement.operations import reviews
from settlement.queries.previews import Question
from settlement.queries.reviews import compare, totals_of
from settlement.queries.runs import evidence
from tests.afrr.conftest import CYCLE, DAY, END, PERIODS, START, send, settle_month
from tests.support import world
from tests.support.cli import invoke
from tests.support.replaying import replayed
from tests.support.world import SHARED, SYSTEM, needs_shared, write

HOUR = timedelta(hours=1)


@pytest.fixture
def run(one_day):
    return replayed("afrr run", lambda: world.publish(settle_month()), after="one_day")


def euros(run):
    return {party: int(amount) for party, amount in totals_of(run).items() if amount}


def correct(run, question, act, asker="be-analyst"):
    request = reviews.ask(run, question, reason="It was wrong.", act=act(asker))
    reviews.accept(request, text="Checked.", act=act("operator"))
    return world.publish(settle_month())


def test_a_month_is_published_invoiced_and_verified_like_any_other(run, tmp_path):
    assert euros(run) == {"BE": -138_000, "FR": 138_000}  # 60 MW × 23 h, halfway from 50 to 150
    assert {each.party.code for each in documents_of(run)} >= {"BE", "FR"}
    assert QuarterResult.objects.count() == 92
    files = evidence(run)
    write(tmp_path, {"pack.zip": pack.zipped(files)})
    assert "March 2025 verifies" in invoke("verify", tmp_path / "pack.zip").output
    del files[pack.MANIFEST]
    files["out/totals.csv"] = files["out/totals.csv"].replace(b"138000", b"138001")
    write(tmp_path, {"pack.zip": pack.zipped(pack.with_manifest(files))})
    assert "but the inputs give" in invoke("verify", tmp_path / "pack.zip").output
    for model, change in (
        (Day, {"error": "x"}),
        (QuarterResult, {"outcome_npz": b""}),
        (BidList, {"prices_cents": [1, 1]}),
        (CapacityPart, {"kw": 1}),
        (DemandStretch, {"demands_kw": [1]}),
    ):
        with pytest.raises(DatabaseError), transaction.atomic():
            model.objects.update(**change)


def test_a_missing_demand_stops_the_run_unless_the_area_was_out(platform):
    send("demands", [(START, area, 0) for area in ("BE", "FR")])
    stopped = settle_month()
    assert stopped.state == "incomplete"
    assert [each["sender"] for each in stopped.missing] == ["AMPRION", "ELIA", "RTE"]
    for area in ("BE", "DE-AMP", "FR"):
        notices.record_fallback(area, cause="Down.", start=START, end=END + 24 * HOUR, act=SYSTEM)
    assert settle_month().state == "draft"


def test_fallbacks_shares_and_sets_change_a_draft_which_is_then_stale(one_day):
    draft = settle_month()
    notices.record_fallback(
        "FR", cause="Down.", start=START + CYCLE, end=START + 13 * CYCLE, act=SYSTEM
    )
    border = Border.objects.get(area__code="BE", neighbour__code="FR")
    terms.set_share(border, percent=Decimal(100), first_day=DAY, act=SYSTEM)
    terms.limit_set(
        "FR-out", arcs=["FR→BE"], limit_kw=30_000, start=END - HOUR, end=None, act=SYSTEM
    )
    changed = [each.split(",")[0] for each in draft.scheme.changes_since(draft)]
    assert changed == ["Capacity", "Fallbacks", "Congestion shares"]
    assert euros(settle_month())["FR"] == (21 * 60 + 30) * 50


def test_corrections_build_on_each_other_and_explain_their_differences(run, act, clock):
    second = correct(run, Question("demand:BE", START, START + HOUR, typed="20"), act)
    assert euros(second)["FR"] == 138_000 - 6000 + 20 * 50
    changes, differences = compare(run, second)
    assert [(each.name, each.before[0], each.after[0]) for each in changes] == [
        ("aFRR demand, BE", "100.000", "20.000")
    ]
    assert (differences[-1].volumes_eur, differences[-1].price_eur) == (-4000, -1000)
    third = correct(second, Question("limit:FR→BE", END - HOUR, END, typed="0"), act)
    assert euros(third)["FR"] == 133_000 - 6000
    send("demands", [(START + HOUR, "BE", 0)])
    days.compute(days.start_day(DAY, act=SYSTEM).pk, act=SYSTEM)
    fourth = correct(third, Question("late", START, END), act, "operator")
    assert euros(fourth)["FR"] == 127_000 - 500
    assert fourth.scheme.changes_since(fourth) == []


def test_every_page_opens_down_to_a_cycle_and_names_only_ones_own_bids(run, signed_in):
    client, (day,) = signed_in("be-analyst"), days_of(run)
    quarter = f"{day.get_absolute_url()}{PERIODS[0]}/"
    tabs = (f"/afrr/{tab}" for tab in ("", "live/", "members/", f"capacity/?day={DAY}"))
    own = (run.get_absolute_url(), run.statement.positions.first().get_absolute_url())
    for url in (
        *tabs,
        *own,
        day.get_absolute_url(),
        quarter,
        f"{quarter}2/?area=FR",
        "/afrr/bids/",
    ):
        text = client.get(url).content.decode()
        assert "<h1>" in text
        assert "FR-secret" not in text
        for name in re.findall(r'<table id="([^"]+)"', text):
            joined = f"{url}{'&' if '?' in url else '?'}download={name}"
            assert b"FR-secret" not in client.get(joined).content
        is_own_result = url == f"{run.get_absolute_url()}parties/BE/"
        assert signed_in("be-delegate").get(url).status_code == (200 if is_own_result else 404)
    text = client.get(f"{quarter}0/").content.decode()
    for part in ("BE-secret-up in BE", "a bid in FR", "Binding", "(−60.000) MW exported × 150.00"):
        assert part in text
    assert signed_in("ch-analyst").get(run.get_absolute_url()).status_code == 404
    assert client.get(f"{quarter}3/").status_code == 404
    assert not any(b"secret" in each for each in evidence(run).values())


def test_a_days_files_replay_to_the_same_cycles_and_its_prices_read_back(run, api, tmp_path):
    client, (day,) = api("be-analyst"), days_of(run)

    def zipped(form):
        return pack.unzipped(client.get(f"/api/v1/afrr/days/{day.pk}/file/?form={form}").content)

    invoke("compute", "afrr", write(tmp_path / "in", zipped("inputs")), tmp_path / "out")
    for name, content in zipped("cycles").items():
        assert (tmp_path / "out" / name).read_bytes() == content
    assert zipped("deviations")["deviations.csv"].splitlines()[1:3] == [
        b"2025-03-29T23:00:00Z,BE,40.000,41.000,1.000",
        b"2025-03-29T23:00:00Z,DE-AMP,0.000,,",
    ]
    documents = zipped("entsoe")
    up, down = read_prices(Source("prices.xml", documents["prices.xml"]))
    assert (set(up.prices_cents), set(down.prices_cents)) == ({15_000}, {MISSING})
    assert b"<quantity>60.000</quantity>" in documents["exchanges.xml"]
    cycle = client.get(f"/api/v1/afrr/days/{day.pk}/cycle/", {"time": START.isoformat()}).json()
    assert [each["price_eur_per_mwh"] for each in cycle["areas"]] == ["150.00", "205.00", "50.00"]


@needs_shared
def test_a_days_documents_fit_entsoes_schema(run, api):
    (day,) = days_of(run)
    sent = api("be-analyst").get(f"/api/v1/afrr/days/{day.pk}/file/?form=entsoe")
    documents = pack.unzipped(sent.content)
    schema = etree.XMLSchema(file=SHARED / "xsd/iec62325-451-6-balancing_v4_5.xsd")
    assert {"prices.xml", "exchanges.xml"} <= set(documents)
    for content in documents.values():
        schema.assertValid(etree.fromstring(content))


@pytest.mark.parametrize("others", ["netting", ""])
def test_a_lone_participant_settles_nothing_whether_or_not_others_net(
    one_day, signed_in, tmp_path, others
):
    for area in Area.objects.filter(code__in=("BE", "DE-AMP", "FR")):
        platforms = "both" if area.code == "BE" else others
        terms.set_participation(area, platforms=platforms, first_day=DAY, act=SYSTEM)
        terms.set_participation(area, platforms="", first_day=DAY + 24 * HOUR, act=SYSTEM)
    send("demands", [(START, "FR" if others else "BE", -30)])
    run = world.publish(settle_month())
    assert totals_of(run) == {"BE": 0}
    (day,) = days_of(run)
    assert day.figures["netted_import_kws"][0, 0] == (30_000 * 300 if others else 0)
    client, url = signed_in("operator"), day.get_absolute_url()
    for path in ("", f"{PERIODS[0]}/", f"{PERIODS[0]}/0/", "entsoe.zip", "cycles.zip"):
        assert client.get(url + path, {"area": day.grid.areas[-1]}).status_code == 200
    write(tmp_path, {"pack.zip": pack.zipped(evidence(run))})
    assert "verifies" in invoke("verify", tmp_path / "pack.zip").output


def test_published_prices_are_compared_with_ours(run, signed_in):
    client, (day,) = signed_in("fr-analyst"), days_of(run)
    sent = pack.unzipped(client.get(f"{day.get_absolute_url()}entsoe.zip").content)["prices.xml"]
    page = client.post(f"{day.get_absolute_url()}compare/", {"file": io.BytesIO(sent)})
    assert b"276 of the 276 cycles" in page.content


@needs_shared
def test_the_real_price_document_is_read_cycle_by_cycle():
    path = SHARED / "samples/afrr/A84_PT4S_10YDE-VE_20231109.xml.gz"
    up, down = read_prices(Source(path.name, path.read_bytes()))
    assert (up.cycles.cycle_s, len(up.prices_cents), down.sign) == (4, 21_600, -1)
    assert up.prices_cents[13:20].tolist() == [MISSING, *[9325] * 5, MISSING]


def test_the_yearly_report_has_the_deviations_and_what_minimising_volume_cost(run, signed_in):
    content = signed_in("be-analyst").get("/afrr/reports/2025.pdf").content
    text = " ".join(
        " ".join(p.extract_text() for p in PdfReader(io.BytesIO(content)).pages).split()
    )
    assert "BE 100.00 100.00 23.000 920.000 2.50" in text
    # France's other 140 MW at 50 EUR/MWh could have run against its downward bid at 55.
    assert "16,100.00 EUR" in text
    assert signed_in("be-analyst").get("/afrr/reports/2024.pdf").status_code == 404
