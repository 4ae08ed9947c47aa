import io
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from formats import pack
from market.fixed import MISSING
from settlement.fskar.rules.answers import Outline, what_changed
from settlement.fskar.rules.overwrites import overwrites
from settlement.rules.checks import DraftWarning, largest_first, unusual_totals


def month(france):
    return {"FR": Decimal(france), "ES": -Decimal(france)}


@pytest.mark.parametrize(
    ("now", "past", "difference"),
    [
        (-5_890_000, [-1_030_000], 4_860_000),
        (-5_890_000, [], None),
        (900_000, [-1_030_000], None),  # one month says nothing of the usual spread
        (900_000, [-1_030_000, -1_000_000, -950_000], 1_900_000),
        (-1_300_000, [-1_030_000, -1_000_000, -950_000], None),
        (900_000, [-1_030_000, 400_000, -200_000], None),
        (900, [1, 1, 1], None),  # too little money to matter
    ],
)
def test_a_total_is_judged_against_the_partys_own_past(now, past, difference):
    found = dict(unusual_totals(month(now), [month(each) for each in past]))
    assert ("FR" in found and found["FR"].eur) == (difference or False)


def test_a_regular_party_that_drops_out_is_named_and_a_new_one_is_not():
    now = {"PT": Decimal(50_000), "ES": Decimal(-50_000)}
    assert list(dict(unusual_totals(now, [month(50_000)] * 3))) == ["FR"]


def test_a_larger_cost_is_not_unusual_but_a_larger_share_is():
    past = [{"FR": Decimal(-1000), "ES": Decimal(-9000)}] * 3
    larger = {"FR": Decimal(-100_000), "ES": Decimal(-900_000)}
    assert not list(unusual_totals(larger, past, shares_costs=True))
    shifted = {"FR": Decimal(-400_000), "ES": Decimal(-600_000)}
    assert dict(unusual_totals(shifted, past, shares_costs=True))["FR"].eur == 300_000


def test_the_largest_in_euros_come_first():
    amounts = [None, Decimal(9), Decimal(0), Decimal(10), Decimal(9)]
    ordered = largest_first(DraftWarning("kind", "Title", "Text", eur) for eur in amounts)
    assert [each.eur for each in ordered] == [10, 9, 0, None]


ANSWERED = Outline("sign", "meters", 100, 1000, [5] * 50)


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        ({}, ""),
        ({"first_period": 96, "sent": [5] * 58, "moved_cents": 1100}, ""),
        ({"first_period": 120, "sent": [5] * 10, "moved_cents": 10}, ""),
        ({"sent": [5] * 59}, "grown"),
        ({"first_period": 91}, "grown"),
        ({"sent": [5] * 49 + [6]}, "Other values"),
        ({"moved_cents": 1101}, "More money"),
        ({"cause": "ratio"}, "cause"),
    ],
)
def test_an_answer_covers_a_new_estimate_but_no_larger_or_other_finding(changes, word):
    said = what_changed(ANSWERED, replace(ANSWERED, **changes))
    assert word in said if word else not said


@pytest.mark.parametrize(
    ("versions", "expected"),
    [
        ([("A", [1, 1]), ("B", [1, 2])], [("B", "A", [1], [1])]),
        ([("A", [1, MISSING]), ("B", [1, 2])], []),  # B only added a value
        ([("A", [1, 1]), ("B", [1, 2]), ("B", [1, 3])], [("B", "A", [1], [1])]),
        ([("A", [1, 1]), ("B", [1, 2]), ("B", [1, 1])], []),  # as when B takes its file back
        ([("A", [1, 1]), ("B", [1, 2]), ("", [1, 3])], []),  # the operator has settled it
        ([("A", [1, 1]), ("B", [1, 2]), ("A", [1, 4])], [("A", "B", [1], [2])]),
        ([("", [1, 1]), ("B", [1, 2])], []),
    ],
)
def test_an_overwrite_counts_while_it_stands(versions, expected):
    arrays = [(sender, np.array([values])) for sender, values in versions]
    found = overwrites(np.arange(2), arrays, arrays[-1][1])
    assert [
        (each.by, each.of, each.replaced.periods.tolist(), each.replaced.values[0].tolist())
        for each in found
    ] == expected


def test_files_added_to_a_zipped_pack_give_the_bytes_of_a_pack_made_with_them():
    files = {"in/a.gz": random.Random(1).randbytes(500), "run.json": b"{}"}
    added = {"approvals.json": b"[]"}
    before, whole = (
        b"".join(pack.zip_parts(pack.then_manifest(each.items())))
        for each in (files, files | added)
    )
    kept_bytes, ending = pack.zip_ending_with(io.BytesIO(before), added)
    assert before[:kept_bytes] + ending == whole
