from dataclasses import replace
from datetime import date, timedelta

import psycopg
import pytest
from django.db import DatabaseError, connection, transaction

from capacity import tasks
from capacity.models import Clearing, Fallback
from capacity.operations import clearing, fallbacks
from capacity.queries.days import days_of
from capacity.queries.visible import visible_clearings
from capacity.rules import solving
from formats.reading import ReadError
from grid.attention import items_for
from grid.models import Mail
from invoicing.operations.holding import record_restore
from market.errors import RefusedError
from market.time import Month, day_periods
from tests.capacity import stored
from tests.capacity.stored import DAY, after, analyst, before, bid, send, span


def titles(user, now):
    return [item.title for item in items_for(user, now) if "capacity" in item.url]


def failing(error):
    def solve(*_, **__):
        raise error

    return solve


def test_a_day_clears_to_the_result_worked_out_by_hand(cleared):
    result = cleared.outcome.result
    assert (cleared.state, cleared.gap_percent) == ("published", 0)
    assert cleared.cost_millicents == 1728 * 4 * 100_000
    assert result.decision.selected_mw == (50, 120, 0, 30, 0)
    assert {each[1:] for each in result.decision.allocations} == {
        ("LV", "EE", "afrr", 30),
        ("LV", "EE", "mfrr", 70),
        ("EE", "LV", "mfrr", 30),
        ("LV", "LT", "mfrr", 150),
    }
    assert not cleared.alone.result.decision.allocations
    assert "secret" not in repr(cleared.auction)
    assert len(Mail.objects.get(subject__contains="is published").recipients) == 4


@pytest.mark.parametrize("day", [date(2025, 3, 30), date(2025, 10, 26)])
def test_a_day_on_which_clocks_change_has_all_its_periods(market, day):
    stored.send_day(day)
    costs = stored.clear(day).outcome.result.costs
    assert [each.period for each in costs] == list(day_periods(day))
    assert sum(sum(each[1:]) for each in costs) == 1728 * 4 * 100_000


def test_groups_of_the_same_name_in_two_tsos_are_apart(sent):
    for zone in ("EE", "LV"):
        rows = [bid(name, zone, "afrr", 1, 0, exclusive_group="g", resource="r") for name in "ab"]
        send("bids", rows, before(user=analyst(zone)))
    run = stored.clear()
    selected_mw = run.outcome.result.decision.selected_mw
    assert (sum(selected_mw[5:7]), sum(selected_mw[7:])) == (1, 1)
    assert len({each.resource for each in run.auction.bids[5:]}) == 2


def test_a_published_result_is_firm(cleared):
    with pytest.raises(RefusedError, match="firm"):
        stored.clear()
    for kind, row in (("bids", bid("late")), ("demand", stored.demand(1))):
        with pytest.raises(ReadError, match="firm"):
            send(kind, [row], after())
    for change in ({"state": "failed"}, {"outcome_file": cleared.alone_file}):
        with pytest.raises(DatabaseError), transaction.atomic():
            Clearing.objects.update(**change)


def test_the_timetable_clears_after_the_gate_and_only_once(sent, clock):
    tasks.make_forecasts()
    tasks.tend_auctions()
    with pytest.raises(RefusedError, match="is open until"):
        clearing.start(DAY, act=before())
    clock.move_to(stored.gate())
    for _ in range(2):
        tasks.tend_auctions()
        tasks.clear_day(Clearing.objects.get().pk)
    assert Clearing.objects.values_list("state", "tries").get() == ("published", 1)
    assert Mail.objects.count() == 1


def test_the_timetable_leaves_a_day_that_may_have_been_cleared_before_a_restore(sent, clock):
    tasks.make_forecasts()
    clock.move_to(after().at)
    record_restore("A test.", act=after())
    tasks.tend_auctions()
    assert not Clearing.objects.exists()
    assert not Fallback.objects.exists()
    assert stored.clear().state == "published"


def test_a_run_that_dies_goes_on_from_its_last_step(sent, monkeypatch):
    run, solve, solved = clearing.start(DAY, act=after()), solving.solve, []

    def dying(auction, **options):
        solved.append(auction)
        if len(solved) == 2:
            raise SystemExit
        return solve(auction, **options)

    monkeypatch.setattr(solving, "solve", dying)
    with pytest.raises(SystemExit):
        clearing.work(run.pk)
    assert not visible_clearings(analyst("EE")).exists()
    with pytest.raises(ReadError, match="being cleared"):
        send("demand", [stored.demand(1)], after())
    clearing.work(run.pk)
    assert Clearing.objects.get().state == "published"
    assert solved == [run.auction, *[run.auction.without_exchange()] * 2]


def test_a_run_that_another_worker_holds_is_left_alone(sent):
    run = clearing.start(DAY, act=after())
    with psycopg.connect(**connection.get_connection_params()) as other:
        other.execute("SELECT pg_advisory_lock(7, %s)", [run.pk])
        clearing.work(run.pk)
        assert Clearing.objects.get().tries == 0
    clearing.work(run.pk, wait=True)
    assert Clearing.objects.get().state == "published"


def test_a_day_that_keeps_killing_its_worker_ends_in_the_fallback(sent, monkeypatch):
    run = clearing.start(DAY, act=after())
    monkeypatch.setattr(solving, "solve", failing(SystemExit))
    for _ in range(clearing.MOST_TRIES):
        with pytest.raises(SystemExit):
            clearing.work(run.pk)
    clearing.work(run.pk)
    assert "stopped 3 times" in Fallback.objects.get(cause="solver").details[0]


def test_a_failed_solver_publishes_nothing_and_a_further_run_ends_the_fallback(sent, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve", failing(solving.SolverError("HiGHS gave up.")))
        run = stored.clear()
    assert (run.state, run.error, run.outcome_file) == ("failed", "HiGHS gave up.", None)
    assert "HiGHS gave up." in Mail.objects.get(subject__startswith="Fallback").body
    assert "Capacity auction of 19 Mar 2025 in fallback" in titles(analyst("LT"), after().at)
    assert titles(analyst("PL"), after().at) == []
    assert stored.clear(time_limit_s=900).terms.time_limit_s == 900
    assert Fallback.objects.get().ending == "cleared"


def test_a_result_that_breaks_a_constraint_is_never_stored(sent, monkeypatch):
    solve = solving.solve

    def wrong(auction, **options):
        outcome = solve(auction, **options)
        decision = replace(outcome.result.decision, allocations=())
        return replace(outcome, result=replace(outcome.result, decision=decision))

    monkeypatch.setattr(solving, "solve", wrong)
    run = stored.clear()
    assert (run.state, run.outcome_file, "broke its checks" in run.error) == ("failed", None, True)


def test_missing_inputs_start_the_fallback_once_and_can_then_be_sent(market):
    with pytest.raises(RefusedError, match="none is taken as zero"):
        stored.clear()
    clearing.start_due(after())
    clearing.start_due(after())
    assert Fallback.objects.get().cause == "inputs"
    assert "Capacity EE→LV" in Mail.objects.get().body
    send("demand", [stored.demand(1)], after(user=analyst("EE")))


def test_a_shortage_is_held_for_back_up_bids(short):
    ee = after(user=analyst("EE"))
    assert (short.state, visible_clearings(ee.user).count()) == ("short", 0)
    assert Fallback.objects.get().details == [
        "EE, mFRR up, case north: demand is short by up to 40 MW in 01:00–02:00."
    ]
    with pytest.raises(ReadError, match="only back-up"):
        send("bids", [bid("ordinary")], ee)
    with pytest.raises(ReadError, match="firm since the gate"):
        send("bids", [bid("secret-gas", backup=True)], ee)
    send("bids", [bid("diesel", mw=90, eur=300, backup=True, **span(first=4, stop=8))], ee)
    run = stored.clear()
    assert (run.state, run.number, run.outcome.result.decision.selected_mw[-1]) == (
        "published",
        2,
        40,
    )
    with pytest.raises(RefusedError, match="firm"):
        clearing.accept_shortage(short, note="Too late.", act=after())


def test_an_operator_may_publish_a_shortage_even_after_a_worse_run(short):
    alone = stored.clear(has_exchange=False)
    assert (alone.state, alone.outcome.result.decision.allocations) == ("short", ())
    with pytest.raises(RefusedError, match="Say how"):
        clearing.accept_shortage(short, note=" ", act=after())
    clearing.accept_shortage(short, note="Emergency reserve.", act=after())
    assert [each.ending for each in Fallback.objects.all()] == ["accepted", "followed"]
    assert days_of(Month.of(DAY)).cleared == [short]
    with pytest.raises(RefusedError, match="firm"):
        stored.clear()


def test_a_day_procured_outside_has_nothing_to_settle(short):
    fallbacks.give_up(DAY, note="By national terms.", act=after())
    found = days_of(Month.of(DAY))
    assert (found.cleared, found.given_up, found.outstanding[0].day) == ([], [DAY], 20)
    with pytest.raises(RefusedError, match="outside the auction"):
        stored.clear()


def test_a_past_day_with_no_inputs_can_be_given_up_but_not_an_open_one(market):
    with pytest.raises(RefusedError, match="not in a fallback"):
        fallbacks.give_up(DAY, note="By national terms.", act=before())
    fallbacks.give_up(DAY, note="By national terms.", act=after())
    assert Fallback.objects.values_list("cause", "ending").get() == ("inputs", "outside")
    assert days_of(Month.of(DAY)).given_up == [DAY]


def test_the_first_page_says_what_is_missing_by_when(market, person):
    (item,) = (e for e in items_for(analyst("EE"), before().at) if "capacity" in e.url)
    assert (item.due, item.is_urgent) == (date(2025, 3, 18), False)
    assert item.detail.startswith("Bids, day-ahead prices, capacities, demands.")
    stored.send_day()
    assert titles(analyst("EE"), before().at) == []
    later = stored.gate() + timedelta(days=3)
    assert "Past days of the capacity market with no auction: 2" in titles(
        person("operator"), later
    )


def test_a_solved_day_whose_publishing_kills_the_worker_ends_in_the_fallback(sent, monkeypatch):
    run = clearing.start(DAY, act=after())
    monkeypatch.setattr(clearing, "_publish", failing(SystemExit))
    for _ in range(clearing.MOST_TRIES + 1):
        with pytest.raises(SystemExit):
            clearing.work(run.pk)
    clearing.work(run.pk)
    assert "stopped 4 times" in Fallback.objects.get(cause="solver").details[0]
