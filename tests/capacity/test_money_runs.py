"""In each of four hours, mFRR costs 20 EUR/MW/h in Estonia and 5 in Latvia and Lithuania.

Its 70 MW on LV→EE earn 1,050 EUR, where the 100 MW allocated would earn 2,000 day-ahead. Estonia
bears 1,936.36 EUR and saves 313.64. Lithuania bears 613.64 and saves 5,386.36.
"""

from decimal import Decimal

import pytest

from capacity.models import Curtailment
from capacity.operations import events
from capacity.queries.days import curtailment_costs
from capacity.queries.series import day_ahead_prices
from formats import pack
from formats.output import records_csv
from formats.records import ENTITY, BillingRecord
from grid.models import Tso
from grid.operations.taking_back import take_back
from invoicing.queries.documents import documents_of
from market.errors import RefusedError
from market.time import day_periods, start_of
from settlement.operations import publishing, reviews, runs
from settlement.queries.previews import Question
from settlement.queries.reviews import totals_of
from settlement.queries.runs import evidence, positions_of
from tests.capacity import stored
from tests.capacity.stored import DAY, ONE_DAY, TSOS
from tests.support import world
from tests.support.cli import invoke
from tests.support.world import MARCH, NOW, SYSTEM
from tieline.demo.billing import billing_record
from tieline.packs import published_faults, verify_pack

pytestmark = pytest.mark.usefixtures("db", "clock")
PERIODS = day_periods(DAY)
TOTALS = {"EE": Decimal("-1554.55"), "LT": Decimal("-6045.45"), "LV": Decimal("7600.00")}


def settle():
    return runs.finish(runs.start_run("capacity", MARCH, act=SYSTEM), act=SYSTEM)


@pytest.fixture
def cleared():
    stored.set_up(DAY, DAY + ONE_DAY)
    stored.send_day()
    return stored.clear()


@pytest.fixture
def run(cleared):
    stored.send_prices(DAY, DAY, EE=70)
    return settle()


def curtail(payer="LT"):
    return events.curtail(
        *(("LV", "LT"), PERIODS[4:8]),
        remaining_kw=0,
        ground=Curtailment.Ground.EMERGENCY,
        reason="A storm.",
        requested_by=Tso.objects.get(code=TSOS[payer]),
        act=SYSTEM,
    )


def test_a_run_names_the_auctions_and_prices_that_it_lacks():
    with pytest.raises(RefusedError, match="no day to settle in March 2025"):
        settle()
    stored.set_up(DAY, DAY + 2 * ONE_DAY)
    stored.send_day()
    stored.clear()
    found = settle()
    assert found.state == "incomplete"
    assert [(each["series"], each["periods"]) for each in found.missing] == [
        ("Capacity auction", [[PERIODS.stop, PERIODS.stop + 96]]),
        *((f"Day-ahead prices, {z}", [[PERIODS.start, PERIODS[16]]]) for z in ("EE", "LT", "LV")),
    ]


def test_a_month_is_settled_invoiced_reviewed_and_corrected(run, act, signed_in):
    assert totals_of(run) == TOTALS
    lines = positions_of(run).get(party__code="EE").lines.values_list("code", "amount_eur")
    assert dict(lines) == {
        "reserves": Decimal("-5345.46"),
        "income": 2100,
        "deficit": Decimal("-209.09"),
        "compensation": 1900,
    }
    details = [billing_record(n, party, party, party) for n, party in enumerate(TOTALS)]
    details.append(billing_record(9, ENTITY, "Entity", "BE"))
    world.import_files({"billing.csv": records_csv(BillingRecord, details)})
    publishing.publish(run, act=SYSTEM)
    assert {d.party.code: abs(d.content.figures.net_eur) for d in documents_of(run)} == {
        party: abs(amount) for party, amount in TOTALS.items()
    }
    cut, latvia = curtail(), stored.Act(stored.analyst("LV"), NOW)
    hour = (start_of(PERIODS[0]), start_of(PERIODS[4]))
    cost = f"curtailment/{cut.pk}/{TSOS['EE']}"
    for subject, typed, message in [
        ("day_ahead_prices/EE", "70", "change no input"),
        ("day_ahead_prices/EE", "1\n2", "4 periods"),
        (cost, "1.005", "up to two decimals"),
        (cost, "-1", "from 0 to"),
    ]:
        with pytest.raises(RefusedError, match=message):
            reviews.ask(run, Question(subject, *hour, typed), reason="Wrong.", act=latvia)
    for subject, typed, asked in [
        ("day_ahead_prices/EE", "80", ["EE"]),
        (cost, "500", ["EE", "LT"]),
    ]:
        request = reviews.ask(run, Question(subject, *hour, typed), reason="Wrong.", act=latvia)
        assert request.neighbours == sorted(TSOS[zone] for zone in asked)
        assert signed_in("operator").get(request.get_absolute_url()).status_code == 200
        reviews.accept(request, text="Checked.", act=act("operator"))
    publishing.publish(correction := settle(), act=SYSTEM)
    moved = {party: amount - TOTALS[party] for party, amount in totals_of(correction).items()}
    assert moved == {"EE": Decimal("944.98"), "LT": Decimal("-1444.98"), "LV": 500}
    assert documents_of(correction).count() == 3
    assert day_ahead_prices([DAY])["EE"].values[0, 3:5].tolist() == [8000, 7000]
    assert [each.amount_cents for each in curtailment_costs([cut.clearing])] == [50_000]
    assert correction.scheme.changes_since(correction) == []
    reviewer = correction.scheme.reviewer
    assert reviewer.corrected_periods(run, correction, "day_ahead_prices/EE") == set(PERIODS[:4])
    assert reviewer.corrected_periods(run, correction, cost) == set(cut.periods)
    compared = signed_in("operator").get(f"{correction.get_absolute_url()}compare/").text
    assert f"Cost of curtailment {cut.pk}" in compared
    assert published_faults(correction) == []


def test_later_data_stops_a_draft_and_needs_a_review_once_published(run, act):
    tso = Tso.objects.get(code=TSOS["LV"])
    events.set_cost(curtail(), tso=tso, amount_cents=100, description="Reserves.", act=SYSTEM)
    with pytest.raises(RefusedError, match="Curtailment costs, 19 Mar 2025"):
        publishing.publish(run, act=SYSTEM)
    publishing.publish(run := settle(), act=SYSTEM)
    stored.send_prices(DAY, DAY, EE=50)
    assert run.scheme.changes_since(run) == ["Day-ahead prices of EE, 19 Mar 2025"]
    late = Question("late", MARCH.start, MARCH.end)
    reviews.accept(reviews.ask(run, late, reason="Late.", act=act("operator")), act=act("operator"))
    assert totals_of(settle()) == {"EE": Decimal("-3245.45"), "LT": Decimal("-2455.55"), "LV": 5701}


def test_the_pack_verifies_names_no_bid_and_shows_what_was_changed(run, tmp_path):
    files = evidence(run)
    assert not [name for name, content in files.items() if b"secret" in content]
    assert b",mfrr,up,LV,EE,70,5.00,20.00,15.00,limit,262.50000" in files["out/congestion.csv"]
    (tmp_path / "pack.zip").write_bytes(pack.zipped(files))
    assert invoke("verify", tmp_path / "pack.zip").exit_code == 0
    for name, old, new, message in [
        ("out/totals.csv", b"7600.00", b"7600.01", "but the inputs give 7600.00"),
        (
            f"in/{DAY}-money/day_ahead_prices.csv",
            b"EE,70.00",
            b"EE,71.00",
            "out/periods.csv, row 2",
        ),
        (f"in/{DAY}-decision/allocations.csv", b"mfrr,70", b"mfrr,900", f"in/{DAY}-decision: "),
        (f"in/{DAY}-money/terms.json", b"zones", b"zone", "is not as Tieline wrote it"),
    ]:
        changed = {n: c for n, c in files.items() if n != pack.MANIFEST}
        changed[name] = files[name].replace(old, new, 1)
        assert message in str(verify_pack(pack.with_manifest(changed)).faults)


def test_a_total_opens_to_its_formulas_for_the_markets_tsos_only(run, signed_in, api):
    stored.analyst("EE")
    estonia, money = signed_in("ee-analyst"), f"/capacity/money/{run.pk}/"
    day, route = f"{money}EE/{DAY}/", f"/api/v1/capacity/settlements/{run.pk}/"
    assert estonia.get(day).status_code == 404  # a draft
    publishing.publish(run, act=SYSTEM)
    assert money in estonia.get(run.get_absolute_url()).text
    assert day in estonia.get(positions_of(run).get(party__code="EE").get_absolute_url()).text
    assert f"{day}96/" in estonia.get(day).text
    assert ",150.00,484.09,131.25,-202.84," in estonia.get(f"{day}?download=periods").text
    shared = "562.50 × 100 × 20.00 / (100 × 20.00 + 150 × 5.00 + 0 × 5.00)"
    assert shared in estonia.get(f"{day}1/").text
    assert "3,800.00 × 1,254.54544 / 22,800.00" in estonia.get(money).text
    for path in (f"{day}97/", f"{money}XX/{DAY}/", f"{money}EE/{DAY + ONE_DAY}/"):
        assert estonia.get(path).status_code == 404
    client = api("ee-analyst")
    assert client.get(f"{route}comparison/").json()[0]["amount_eur"] == "-1554.54547"
    assert client.get(f"{route}days/").json()[0]["amount_eur"] == "-3245.45456"
    assert client.get(f"{route}periods/?day={DAY}").json()[0]["borne_eur"] == "484.09091"
    formulas = client.get(f"{route}formulas/?party=EE&time={DAY}T01:00Z").json()
    assert shared in [each["filled"] for each in formulas]
    assert client.get(f"{route}periods/").status_code == 400
    outsider = Tso.objects.create(code="OTHER", name="Other", country="FR")
    stored.User.objects.create(username="other-analyst", role="analyst", tso=outsider)
    assert signed_in("other-analyst").get(day).status_code == 404
    assert api("other-analyst").get(f"{route}days/").status_code == 404


def test_a_billed_curtailment_that_is_taken_back_is_refunded_only_through_a_review(run, act):
    cut, tso = curtail(), Tso.objects.get(code=TSOS["LV"])
    events.set_cost(cut, tso=tso, amount_cents=50_000, description="Reserves.", act=SYSTEM)
    publishing.publish(billed := settle(), act=SYSTEM)
    entry = take_back(cut, reason="Wrong day.", act=SYSTEM)
    assert entry.consequences[2].startswith("March 2025 is published.")
    assert totals_of(billed)["LV"] == TOTALS["LV"] + 500
    assert published_faults(billed) == []
    late = Question("late", MARCH.start, MARCH.end)
    request = reviews.ask(billed, late, reason="Taken back.", act=act("operator"))
    reviews.accept(request, act=act("operator"))
    publishing.publish(correction := settle(), act=SYSTEM)
    assert totals_of(correction) == TOTALS
