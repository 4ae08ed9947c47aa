import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from hypothesis import given
from hypothesis import strategies as st

from afrr.operations.capacity import submit_capacity
from afrr.operations.terms import set_participation
from afrr.queries.inputs import parts_kw
from afrr.queries.platform import Platform
from capacity.models import Clearing
from capacity.operations import events, limits
from capacity.queries.days import curtailment_costs, losses, usage_of
from capacity.queries.downloads import afrr_folder
from capacity.queries.terms import Market
from capacity.rules import curtailment
from capacity.rules.limits import DayCount, standing
from capacity.rules.terms import ArcTerms
from formats import pack
from formats.reading import ReadError, Source
from grid.acts import Act
from grid.attention import items_for
from grid.models import Area, Mail, Tso
from market.errors import RefusedError
from market.time import day_periods, midnight, start_of
from tests.capacity import stored
from tests.capacity.stored import DAY, ONE_DAY, after, analyst, send, span
from tests.support import cli, world

PERIODS, ARC = day_periods(DAY), ("LV", "EE")
REGULATORS = ["regulators@tieline.example"]


def curtail(periods=PERIODS[8:12], mw=50, act=None, arc=ARC, **more):
    about = {"remaining_kw": mw * 1000, "ground": "emergency", "reason": "A line tripped."}
    return events.curtail(arc, periods, **about | more, act=act or after(user=analyst("LV")))


def usage_at(run, n):
    return {e.product: e[4:] for e in usage_of(run) if e[:3] == (PERIODS[n], *ARC)}


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


@given(st.lists(st.integers(0, 10**6), min_size=3, max_size=3), st.integers(0, 3 * 10**6))
def test_what_is_kept_adds_up_and_is_in_proportion_to_a_kw(parts, remaining_kw):
    kept = curtailment.pro_rata(dict(zip("abc", parts, strict=True)), remaining_kw)
    assert sum(kept.values()) == (left := min(remaining_kw, sum(parts)))
    for kw, whole_kw in zip(kept.values(), parts, strict=True):
        assert abs(kw * sum(parts) - whole_kw * left) < max(sum(parts), 1)


def test_energy_and_balancing_are_curtailed_alike_and_the_deepest_cut_counts(cleared):
    curtail(mw=100)
    curtail(PERIODS[10:14], mw=50)
    assert usage_at(cleared, 8) == {
        "afrr": (30_000, 15_000, 0, None),
        "mfrr": (70_000, 35_000, 0, None),
    }
    assert usage_at(cleared, 10)["afrr"][1] == 22_500
    assert [lost["energy"] for _, lost in losses(cleared)] == [50_000, 12_500 + 37_500]
    assert Mail.objects.filter(subject="LV→EE is curtailed on 2025-03-19").count() == 2


def test_the_tso_that_asks_owes_the_latest_cost_of_each_other(cleared):
    cut, elering = curtail(), Tso.objects.get(code="ELERING")
    for cents in (900, 1200):
        events.set_cost(cut, tso=elering, amount_cents=cents, description="Gas.", act=after())
    (cost,) = curtailment_costs([cleared])
    assert (cost.curtailment.requested_by.code, cost.tso, cost.amount_cents) == (
        "AST",
        elering,
        1200,
    )
    with pytest.raises(PermissionDenied):
        events.set_cost(
            cut, tso=elering, amount_cents=1, description="x", act=after(user=analyst("EE"))
        )
    with pytest.raises(PermissionDenied):
        curtail(requested_by=elering)
    for options, cause in (
        ({"mw": 200}, "200 MW at most"),
        ({"ground": "price"}, "firm"),
        ({"reason": ""}, "what happened"),
        ({"arc": ("LT", "PL")}, "your TSO"),
        ({"periods": range(PERIODS[-1], PERIODS.stop + 1)}, "past the end"),
        ({"periods": day_periods(DAY + ONE_DAY)}, "No allocation"),
        ({"act": Act(analyst("LV"), start_of(PERIODS[9]))}, "has passed"),
        ({"act": after()}, "Name the TSO"),
    ):
        with pytest.raises(RefusedError, match=cause):
            curtail(**options)


def test_only_what_is_still_there_is_released_or_used(cleared):
    ee, later = after(user=analyst("EE")), Act(analyst("EE"), start_of(PERIODS[4]))
    events.release(ARC, PERIODS[:8], product="mfrr", kw=40_000, act=ee)
    with pytest.raises(RefusedError, match="30 MW of LV→EE"):
        events.release(ARC, PERIODS[4:12], product="mfrr", kw=31_000, act=ee)
    with pytest.raises(RefusedError, match="has passed"):
        events.release(ARC, PERIODS[4:8], product="mfrr", kw=1000, act=later)
    used = {**span(stop=4), "zone": "LV", "neighbour": "EE", "product": "mfrr", "mw": 30}
    for change, cause in (({"mw": 31}, "Only 30 MW"), (span(stop=5), "has not ended")):
        with pytest.raises(ReadError, match=cause):
            send("use", [used | change], later)
    send("use", [used], later)
    assert usage_at(cleared, 0)["mfrr"] == (70_000, 0, 40_000, 30_000)
    assert usage_at(cleared, 4)["mfrr"][3] is None


def test_a_curtailment_shares_only_in_what_was_released_before_it(cleared):
    def release(mw, act):
        events.release(ARC, PERIODS[8:9], product="mfrr", kw=mw * 1000, act=act)

    release(40, stored.before())
    curtail(mw=100)
    release(15, Act(None, start_of(PERIODS[0])))
    assert usage_at(cleared, 8)["mfrr"] == (70_000, 35_000, 20_000 + 15_000, None)


def test_a_raise_is_notified_in_two_weeks_with_its_figures_and_all_bids(raised):
    ee = after(user=analyst("EE"))
    (item,) = (each for each in items_for(ee.user, ee.at) if "Notify" in each.title)
    assert (item.due, raised.raised_periods) == (date(2025, 4, 1), {"EE–LV": 4})
    with pytest.raises(RefusedError, match="does not take part"):
        limits.notify_raises(
            raised, reasons="x", recipients=REGULATORS, act=after(user=analyst("PL"))
        )
    notice = limits.notify_raises(raised, reasons="A unit was out.", recipients=REGULATORS, act=ee)
    files = pack.unzipped(notice.file.read())
    assert {(r["allocated_mw"], r["allocated_pct"]) for r in table(files["raises.csv"])} == {
        ("130", "65.00")
    }
    assert [row["zone"] for row in table(files["bids.csv"])] == ["EE", "EE", "LT", "LV", "LV"]
    assert b"A unit was out." in files["notice.txt"]
    assert b"secret" not in b"".join(files.values())
    assert list(Mail.objects.get(recipients=REGULATORS).attachments.values()) == [notice.file_id]
    assert not [each for each in items_for(ee.user, ee.at) if "Notify" in each.title]
    with pytest.raises(RefusedError, match="have been notified"):
        limits.notify_raises(raised, reasons="Again.", recipients=REGULATORS, act=ee)


@pytest.mark.parametrize(
    ("limit_bp", "counts", "days_since_change", "allowed_bp"),
    [
        (5000, [(24, 24)] * 14, None, 5200),
        (5000, [(24, 24)] * 13 + [(23, 23)], None, 5000),
        (6900, [(96, 96)] * 14, None, 7000),
        (5200, [(96, 96)] * 14, 12, 5200),
        (5200, [(96, 96)] * 14, 13, 5400),
        (5200, [(0, 0)] * 14, 13, 5000),
        (5200, [(0, 0)] * 13, 13, 5200),
        (5200, [(0, 0)] * 13 + [(0, 1)], 13, 5200),
        (5000, [(0, 0)] * 14, None, 5000),
    ],
)
def test_two_weeks_decide_a_step_of_the_default_limit(
    limit_bp, counts, days_since_change, allowed_bp
):
    by_day = {DAY - n * ONE_DAY: DayCount(*each) for n, each in enumerate(counts)}
    since = days_since_change and DAY - days_since_change * ONE_DAY
    assert (
        standing(ArcTerms(5000, limit_bp, 7000, 5000), by_day, DAY, since).allowed_bp == allowed_bp
    )


def test_the_default_limit_rises_and_goes_back_with_two_weeks_notice(cleared, person):
    def fortnight(first, counts):
        for n in range(14):
            cleared.pk, cleared.day = None, first + n * ONE_DAY
            cleared.raised_periods = cleared.reached_periods = counts
            Clearing.objects.bulk_create([cleared])
        return Act(person("operator"), midnight(cleared.day))

    def change(act, days):
        first_day = act.at.date() + (days + 1) * ONE_DAY
        return limits.change_default(ARC, first_day=first_day, recipients=REGULATORS, act=act)

    act = fortnight(DAY + ONE_DAY, {"EE–LV": 24})
    assert "The default limit of EE–LV may rise" in [e.title for e in items_for(act.user, act.at)]
    with pytest.raises(RefusedError, match="two weeks' notice"):
        change(act, 13)
    first = change(act, 14).first_day
    assert [Market().on(day).arcs[ARC].limit_bp for day in (first - ONE_DAY, first)] == [5000, 5200]
    assert "336 of 1340 periods" in Mail.objects.get(recipients=REGULATORS).body
    with pytest.raises(RefusedError, match="stays"):
        change(act, 15)
    back = change(fortnight(first, {}), 14)
    assert Market().on(back.first_day).arcs[ARC].limit_bp == 5000


def test_the_afrr_platform_stores_the_export_as_allocated_capacity(cleared):
    areas = "area,block,party,bidding_zone,valid_from,valid_to\n" + "".join(
        f"{zone},{zone},{zone},{zone},2025-03-01T00:00Z,\n" for zone in ("EE", "LV", "LT")
    )
    borders = (
        "area,neighbour,valid_from,valid_to\nEE,LV,2025-03-01T00:00Z,\nLV,LT,2025-03-01T00:00Z,\n"
    )
    world.import_files({"areas.csv": areas, "borders.csv": borders})
    for area in Area.objects.all():
        set_participation(area, platforms="both", first_day=DAY, act=after())
    curtail(mw=100)
    submit_capacity(Source("capacity.csv", afrr_folder(cleared)["capacity.csv"]), act=after())
    grid = Platform.on(DAY).grid
    allocated_kw = parts_kw(grid, PERIODS)["allocated"]
    assert allocated_kw[7:9, grid.arcs.index(ARC)].tolist() == [30_000, 15_000]
    assert allocated_kw.sum() == 30_000 * 12 + 15_000 * 4


def test_the_afrr_optimiser_reads_the_exported_limits(cleared, tmp_path):
    time = "2025-03-19T00:00Z"
    files = {
        "areas.csv": "area,control_area,block\nEE,EE,B\nLV,LV,B\nLT,LT,B\n",
        "bids.csv": f"bid,start,area,direction,mw,eur_per_mwh\nhydro,{time},LV,up,100,50\n",
        "demands.csv": f"time,area,mw\n{time},EE,80\n{time},LV,0\n{time},LT,0\n",
        "limits.csv": afrr_folder(cleared)["limits.csv"],
    }
    cli.invoke("compute", "afrr", world.write(tmp_path / "in", files), tmp_path / "out")
    flows = cli.rows(tmp_path / "out/flows.csv")
    assert [Decimal(row["mw"]) for row in flows if row["area"] == "EE"] == [-30]
