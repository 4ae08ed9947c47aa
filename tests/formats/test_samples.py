"""Real downloads and documents, against the figures that come with them."""

import csv
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

import pytest

from formats.kinds import KINDS
from market.fixed import to_decimal
from market.time import iso_period
from tests.formats.helpers import SHARED, lines, needs_shared, reading, refusal

pytestmark = needs_shared


def expected(path):
    return list(csv.DictReader((SHARED / path).read_text().splitlines()))


def content(path):
    return (SHARED / path).read_bytes()


def test_every_intake_case_is_read_or_refused_as_expected():
    rows = expected("cases/intake/expected.csv")
    for name in dict.fromkeys(row["file"] for row in rows):
        own, file = [row for row in rows if row["file"] == name], content(f"cases/intake/{name}")
        if word := own[0]["refusal_names"]:
            assert word in refusal("day_ahead_prices", file)
        else:
            found = [line.split(",")[::3] for line in lines("day_ahead_prices", file)]
            assert found == [[row["start"], row["eur_per_mwh"]] for row in own]


def test_every_price_download_adds_up_to_what_it_holds():
    for row in expected("samples/prices/expected.csv"):
        file, zone = content(f"samples/prices/{row['file']}"), row["bidding_zone"]
        series = reading("day_ahead_prices", file, zone=zone).series[(zone,)]
        span = iso_period(series.periods[0]), iso_period(series.periods[-1] + 1)
        assert (*span, len(series)) == (row["start"], row["end"], int(row["quarter_hours"]))
        assert to_decimal(series.values.sum(), 2) == Decimal(row["sum_eur_per_mwh"])


@pytest.mark.parametrize("folder", ["cases/layouts", "samples/publishers"])
def test_every_publishers_table_is_read_or_refused_as_expected(folder):
    rows = expected(f"{folder}/expected.csv")
    for (name, arguments), group in groupby(rows, itemgetter("file", "read")):
        kind, *flags = arguments.split()
        options = {flag[2:]: code for flag, code in zip(flags[::2], flags[1::2], strict=True)}
        file, own = content(f"{folder}/{name}"), list(group)
        if not own[0]["quarter_hours"]:
            assert own[0]["or_refused_with"] in refusal(kind, file, **options)
            continue
        found = reading(kind, file, **options).series
        for row in own:
            series = found.get(tuple(row["series"].split(">")))
            assert len(series or ()) == int(row["quarter_hours"]), name
            if series:
                span = iso_period(series.periods[0]), iso_period(series.periods[-1])
                total = to_decimal(series.values[0].sum(), KINDS[kind].fields[0].decimals)
                assert (*span, total) == (row["first"], row["last"], Decimal(row["sum"])), name


def test_a_day_of_one_second_frequency_gives_its_hundred_means():
    found = lines("frequency", content("samples/frequency/2025-10-26_one_second.csv.gz"))
    assert found == content("samples/frequency/2025-10-26_expected.csv").decode().split()[1:]


@pytest.mark.parametrize(
    ("kind", "path", "key", "periods"),
    [
        ("meters", "exports/entsoe_old_gui_flows_FR-DE_2021.csv", ("DE", "FR"), 35040),
        ("imbalance_prices", "exports/entsoe_old_gui_imbalance_HR_2023.csv", ("HR",), 35040),
        ("schedules", "documents/a09_schedule_BE_to_NL.xml", ("BE", "NL"), 288),
        ("schedules", "documents/a09_schedule_NL_to_BE.xml", ("NL", "BE"), 288),
        ("meters", "documents/a11_flow_BA_to_ME.xml", ("BA", "ME"), 192),
        ("meters", "documents/a11_flow_DE_to_NL_week.xml", ("DE-LU", "NL"), 672),
        ("imbalance_prices", "documents/a85_imbalance_prices_AT.xml", ("AT",), 384),
    ],
)
def test_flows_schedules_and_imbalance_prices_are_read_whole(kind, path, key, periods):
    series = reading(kind, content(f"samples/{path}")).series
    assert {each: len(values) for each, values in series.items()} == {key: periods}


@pytest.mark.parametrize(
    ("kind", "path", "word"),
    [
        ("day_ahead_prices", "prices/ack_no_matching_data.xml", "no matching data"),
        (
            "day_ahead_prices",
            "prices/entsoe_old_gui_prices_FR_2023_resaved.csv",
            "26.03.2023 02:00",
        ),
        ("schedules", "documents/schedule_v5_2_elering.xml", "crosses no border"),
        ("schedules", "documents/ack_v8_1_accepted_elering.xml", "acknowledgement"),
        ("schedules", "documents/ack_v8_1_rejected_elering.xml", "acknowledgement"),
    ],
)
def test_the_rest_are_refused_for_a_true_reason(kind, path, word):
    assert word in refusal(kind, content(f"samples/{path}"))
