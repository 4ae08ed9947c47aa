from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from capacity.models import Kind, SeriesDay, StoredBid, Upload
from capacity.operations import bids, sending, terms
from capacity.operations.forecasts import make_forecast
from capacity.queries.forecasts import arcs_of
from capacity.queries.inputs import DayInputs
from capacity.queries.terms import Market
from formats.reading import ReadError, Source
from grid import queries
from grid.acts import Act
from grid.models import Membership, Party, Zone
from grid.operations.billing import set_billing
from grid.operations.registry import set_parameter
from market.errors import RefusedError
from market.time import midnight
from settlement.queries.runs import visible_runs
from tests.capacity import stored
from tests.capacity.stored import DAY, ONE_DAY, analyst, before, bid, demand, send, span
from tests.support import world
from tieline.demo.billing import billing_record


def standing():
    rows = StoredBid.objects.filter(ended_by=None)
    return sorted(rows.values_list("tso__code", "name", "mw"))


def refusal(kind, rows, act=None, **options):
    with pytest.raises(ReadError) as caught:
        send(kind, rows, act, **options)
    return [(fault.row, fault.message) for fault in caught.value.faults]


def inputs(day=DAY):
    return DayInputs(Market().on(day))


def test_one_operation_sets_up_the_region_with_the_limits_of_the_methodology(market):
    found = Market().on(DAY)
    assert found.members == ["EE", "LT", "LV"]
    assert found.member_tsos == ["AST", "ELERING", "LITGRID"]
    assert found.arcs["LV", "EE"] == (5000, 5000, 7000, 5000)
    assert found.arcs["SE4", "LT"] == (1000, 1000, 2000, 5000)
    assert (found.price_limit_cents, str(found.gate)) == (400_000, "2025-03-18 08:00:00+01:00")
    assert not Market().on(DAY - ONE_DAY).members
    with pytest.raises(RefusedError, match="already set up"):
        stored.set_up(DAY + ONE_DAY)


def test_terms_are_dated_and_a_share_follows_its_zone(market):
    lv, ee, later = Zone.objects.get(code="LV"), Zone.objects.get(code="EE"), DAY + ONE_DAY
    terms.set_border(lv, ee, share_percent=Decimal(70), first_day=later, act=before())
    when = {"valid_from": midnight(later), "act": before()}
    set_parameter(name="capacity_gate_closure_hour", value="7.5", **when)
    found = Market()
    assert [found.on(day).arcs["LV", "EE"].share_bp for day in (DAY, later)] == [5000, 7000]
    assert found.on(later).arcs["EE", "LV"].share_bp == 3000
    assert f"{found.on(later).gate:%d %H:%M}" == "19 07:30"
    with pytest.raises(RefusedError, match="not below the default"):
        terms.set_border(lv, ee, limit_percent=Decimal(80), first_day=later, act=before())
    with pytest.raises(PermissionDenied):
        terms.set_border(lv, ee, first_day=later, act=before(user=analyst("LV")))


def test_a_baltic_tso_is_a_party_outside_fskar(published):
    stored.set_up()
    party, user = Party.objects.get(code="EE"), analyst("EE")
    set_billing(**vars(billing_record(80, "EE", "Elering", "EE")) | {"party": party}, act=before())
    assert [row.party for row in queries.visible_billing(user)] == [party]
    assert not visible_runs(user).exists()
    assert not Membership.objects.filter(party=party).exists()
    assert published.scheme.changes_since(published) == []


def test_a_bid_replaces_only_its_own_tsos_bid_of_that_name(market):
    ee, lv = before(user=analyst("EE")), before(user=analyst("LV"))
    send("bids", [bid("a"), bid("b")], ee)
    send("bids", [bid("a", "LV", mw=7)], lv)
    send("bids", [bid("a", mw=20)], ee)
    assert standing() == [("AST", "a", 7), ("ELERING", "a", 20), ("ELERING", "b", 10)]
    send("bids", [bid("c")], ee, replace_all=True)
    assert standing() == [("AST", "a", 7), ("ELERING", "c", 10)]
    with pytest.raises(RefusedError, match="no such bid"):
        bids.withdraw(DAY, ids=[StoredBid.objects.get(zone="LV").pk], act=ee)
    assert bids.withdraw(DAY, act=ee) == 1
    assert (standing(), StoredBid.objects.count()) == ([("AST", "a", 7)], 5)


def test_each_bad_bid_is_refused_with_its_row_and_cause_and_nothing_is_stored(market):
    rows = [
        bid("good"),
        bid("foreign", "LV"),
        bid("dear", eur="4000.01"),
        bid("long", end=span(DAY + ONE_DAY, stop=1)["end"]),
        bid("early", day=DAY - ONE_DAY),
        bid("outside", "FI"),
        bid("x" * 161),
        bid("half", mw="1.5"),
    ]
    causes = (
        "not a zone of your",
        "4,000.00",
        "past the end",
        "does not run",
        "take part",
        "too long",
        "whole",
    )
    found = refusal("bids", rows, before(user=analyst("EE")))
    assert [row for row, _ in found] == list(range(3, 10))
    assert [(m, c) for (_, m), c in zip(found, causes, strict=True) if c not in m] == []
    assert not Upload.objects.exists()


def test_a_bid_that_contradicts_one_sent_before_is_refused(market):
    send("bids", [bid("a", resource="r", max_duration_min=60, **span(stop=4))])
    other = bid("b", resource="r", max_duration_min=30, **span(first=8, stop=10))
    ((row, cause),) = refusal("bids", [other])
    assert (row, "'r'" in cause) == (2, True)
    send("bids", [other | {"zone": "LV"}])


def test_one_gate_closes_for_all_and_only_a_past_day_takes_a_record(market):
    ee, gate = analyst("EE"), stored.gate()
    send("bids", [bid("a")], Act(ee, gate - timedelta(seconds=1)))
    for user in (ee, None):
        assert (
            "closed on 18 Mar 2025, 08:00 CET" in refusal("bids", [bid("b")], Act(user, gate))[0][1]
        )
        with pytest.raises(RefusedError, match="closed"):
            bids.withdraw(DAY, act=Act(user, gate))
    assert "closed" in refusal("demand", [demand(5)], Act(ee, gate))[0][1]
    send("demand", [demand(5)], Act(None, gate))
    assert refusal("bids", [bid("b")], Act(ee, world.NOW))
    send("bids", [bid("b")], Act(None, world.NOW))
    assert len(standing()) == 2


def test_only_the_markets_analysts_and_operators_send(market, person):
    for user in (analyst("PL"), person("auditor")):
        with pytest.raises(PermissionDenied):
            send("bids", [bid("a")], before(user=user))


@pytest.mark.parametrize(
    ("kind", "row", "cause"),
    [
        ("demand", demand(5, "LV"), "not your TSO's"),
        ("demand", demand(5, "FI"), "does not take part"),
        ("demand", demand(None), "empty"),
        ("capacity", {**span(), "zone": "LV", "neighbour": "LT", "mw": 1}, "border of your TSO"),
        ("capacity", {**span(), "zone": "EE", "neighbour": "LT", "mw": 1}, "border of the market"),
        ("net_positions", {**span(), "zone": "PL", "net_position_mw": 1}, "not your TSO's"),
        ("day_ahead_prices", {**span(), "bidding_zone": "LT", "eur_per_mwh": 1}, "no prices"),
    ],
)
def test_a_tso_sends_only_what_is_its_own(market, kind, row, cause):
    ((_, message),) = refusal(kind, [row], before(user=analyst("EE")))
    assert cause in message


def test_a_series_grows_by_versions_that_cannot_be_changed(market):
    send("demand", [demand(5)])
    send("demand", [demand(9, **span(first=2, stop=3))])
    assert "Nothing is new" in send("demand", [demand(5, **span(stop=1))]).notes[0]
    assert [row.values[0][:4] for row in SeriesDay.objects.order_by("id")] == [
        [5000] * 4,
        [5000, 5000, 9000, 5000],
    ]
    assert "Row 2" in refusal("demand", [demand(5), demand(6, **span(stop=1))])[0][1]
    with pytest.raises(DatabaseError), transaction.atomic():
        SeriesDay.objects.update(values=[[0]])


def test_missing_inputs_are_named_with_who_owes_them(market):
    stored.send_prices(DAY - ONE_DAY, DAY - ONE_DAY)
    send("demand", [demand(5, **span(first=4))])
    gaps = list(map(str, inputs().gaps))
    assert "Demand of EE for mFRR up: 00:00–01:00 (from ELERING)." in gaps
    assert "Capacity LV→LT: the whole day (from AST or LITGRID)." in gaps
    assert len(gaps) == 10 + 12 + 1
    monday = inputs(date(2025, 3, 24)).gaps[1]
    assert str(monday).startswith("Day-ahead prices of FI on the reference day, 2025-03-21")


def test_net_positions_follow_from_the_spreads_unless_a_whole_set_is_sent(sent):
    whole = {"EE": "-7.5", "FI": "7.5", "LV": 0, "LT": 0, "SE4": 0, "PL": 0}
    rows = [{**span(stop=1), "zone": zone, "net_position_mw": mw} for zone, mw in whole.items()]
    send("net_positions", [*rows, {**span(first=1, stop=2), "zone": "EE", "net_position_mw": 3}])
    found = inputs()
    auction = found.auction(make_forecast(DAY, act=before()), [])
    ee_kw = [each.net_position_kw for each in auction.forecasts if each.zone == "EE"]
    assert ee_kw[:3] == [-7500, -400_000, -400_000]
    assert "00:30–24:00 follow from the forecast spreads, as none were sent" in found.notes[0]
    assert "00:15–00:30" in found.notes[1]


def test_bounds_and_reductions_reach_the_auction_and_can_be_lifted(sent):
    bound = {**span(stop=2), "zones": "LV EE", "product": "mfrr", "direction": "up"}
    send("procurement", [bound | {"min_mw": 10, "max_mw": 90}])
    send("procurement", [bound | span(stop=1) | {"zones": "EE LV", "min_mw": None, "max_mw": None}])
    send("reductions", [{k: v for k, v in demand(25, **span(stop=1)).items() if k != "case"}])
    auction = inputs().auction(make_forecast(DAY, act=before()), [])
    assert [each[1:] for each in auction.bounds] == [(("EE", "LV"), "mfrr", "up", 10, 90)]
    assert next(iter(auction.slots.values())).needs_kw["mfrr", "up", "north"] == {"EE": 75_000}


def test_the_kept_markup_moves_by_one_a_day_from_the_one_applied(market):
    """LV's price climbs by 10 a day, so the forecast of EE→LV is always too low."""
    for n in range(-9, 3):
        stored.send_prices(DAY + n * ONE_DAY, DAY + n * ONE_DAY, LV=200 + 10 * n)
    made = [make_forecast(DAY + n * ONE_DAY, act=before()) for n in range(3)]
    assert [arcs_of(each)["EE", "LV"]["level_cents"] for each in made] == [100, 200, 300]
    assert set(arcs_of(made[2])["LV", "EE"]["markup_cents"]) == {10}
    assert (made[0].reference_day, made[0].arcs[0]["initial_cents"][0]) == (DAY - ONE_DAY, 0)
    assert make_forecast(DAY, act=before()) == made[0]
    stored.send_prices(DAY - ONE_DAY, DAY - ONE_DAY, LV=51)
    assert arcs_of(make_forecast(DAY, act=before()))["EE", "LV"]["initial_cents"][0] == 100


@world.needs_shared
def test_elerings_download_gives_an_analyst_its_own_zones(market):
    path = world.SHARED / "samples/prices/elering_prices_2025.csv"
    source = Source(path.name, b"".join(path.read_bytes().splitlines(keepends=True)[:100]))
    receipt = sending.send(Kind.PRICES, source, act=before(user=analyst("EE")))
    assert {row.key[0] for row in SeriesDay.objects.all()} == {"EE", "FI"}
    assert "Left out" in receipt.notes[-1]
