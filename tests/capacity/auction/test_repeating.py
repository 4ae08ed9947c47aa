"""The same inputs give the same auction, whatever the load, the cores or the order of rows."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest

from benchmarks.capacity_data import make_day
from capacity.rules import programme
from capacity.rules.solving import solve
from tests.capacity.auction.exhaustive import small_auction
from tests.capacity.auction.test_solving import _part


def shuffled(auction):
    draw = random.Random(1)
    names = ("forecasts", "capacities", "demands", "bids", "bounds", "reductions")
    tables = {name: getattr(auction, name) for name in names}
    return replace(auction, **{n: tuple(draw.sample(t, len(t))) for n, t in tables.items()})


def by_name(auction, **options):
    outcome = solve(auction, **options)
    decision, names = outcome.result.decision, [each.name for each in auction.bids]
    rest = replace(outcome.result, decision=replace(decision, selected_mw=()))
    return dict(zip(names, decision.selected_mw, strict=True)), replace(outcome, result=rest)


def test_the_order_of_rows_decides_no_tie():
    for seed in range(200, 225):
        auction = small_auction(seed)
        assert by_name(shuffled(auction)) == by_name(auction), seed


@pytest.mark.parametrize(
    ("periods", "seconds"), [(17, 2.5), pytest.param(30, 25, marks=pytest.mark.slow)]
)
def test_a_search_that_runs_out_of_work_ends_the_same_anywhere(monkeypatch, periods, seconds):
    auction = _part(make_day(overlapping=True, bids=3500), periods)
    solved = partial(by_name, gap_percent=0.001, time_limit_s=seconds)
    selected_mw, outcome = solved(auction, workers=1)
    assert outcome.hit_time_limit
    # A busy machine, with more cores.
    clock, load = time.monotonic, programme.Programme.load
    monkeypatch.setattr(time, "monotonic", lambda: 1000 * clock())
    monkeypatch.setattr(programme.Programme, "load", lambda p, **o: load(p, threads=6, **o))
    with ThreadPoolExecutor(1) as new_thread:  # a thread's first call fixes HiGHS's cores
        again = new_thread.submit(solved, shuffled(auction), workers=3).result()
    assert again == (selected_mw, outcome)
