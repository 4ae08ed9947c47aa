import random
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from capacity.rules import markup
from capacity.rules.forecast import MissingPricesError, forecast, forecast_day, matching_places
from capacity.rules.holidays import PublicHolidays, countries_of, reference_day
from formats.reader import load, read
from market.series import Series
from market.time import as_array, day_periods
from tests.support.cli import invoke, rows
from tests.support.world import SHARED, needs_shared

CLOCK = ZoneInfo("Europe/Brussels")
DAY, QUARTER = timedelta(days=1), timedelta(minutes=15)
_LISTED = "0101 0216 0224 0311 0418 0420 0421 0501 0504 0505 0608 0623 0624 0706 0815 0820"
LISTED = {date.fromisoformat(f"2025{each}") for each in _LISTED.split()}


def moments(day, step=QUARTER):
    start, end = (
        datetime(*d.timetuple()[:3], tzinfo=CLOCK).astimezone(UTC) for d in (day, day + DAY)
    )
    return [start + n * step for n in range((end - start) // step)]


def price_rows(day, minutes=60, **zones):
    step = timedelta(minutes=minutes)
    return [
        f"{at.isoformat()},{(at + step).isoformat()},{zone},{price}"
        for at in moments(day, step)
        for zone, price in zones.items()
    ]


def compute(folder, prices, borders="A,B\nB,A", holidays=None):
    (folder / "day_ahead_prices.csv").write_text(
        "\n".join(["start,end,bidding_zone,eur_per_mwh", *prices])
    )
    (folder / "borders.csv").write_text(f"zone,neighbour\n{borders}\n")
    if holidays is not None:
        (folder / "holidays.csv").write_text(holidays)
    return invoke("compute", "forecast", folder, folder / "out")


def values(folder, day, zone="A"):
    return [
        row
        for row in rows(folder / "out/values.csv")
        if row["zone"] == zone
        and datetime.fromisoformat(row["start"]).astimezone(CLOCK).date() == day
    ]


@pytest.mark.parametrize(
    ("day", "reference"),
    [
        ("04-15", "04-14"),
        ("04-14", "04-11"),  # Monday, from Friday
        ("04-22", "04-17"),  # over Easter
        ("04-12", "04-06"),  # Saturday, from Sunday
        ("04-13", "04-12"),
        ("04-18", "04-13"),  # a holiday, from Sunday
        ("04-19", "04-18"),  # Saturday, from a holiday
        ("04-20", "04-18"),  # a holiday on a Sunday passes over Saturday
        ("06-24", "06-23"),
    ],
)
def test_the_reference_day_is_the_last_day_of_its_kind(day, reference):
    assert str(reference_day(date.fromisoformat(f"2025-{day}"), LISTED)) == f"2025-{reference}"


def test_a_holiday_of_any_zone_counts_for_all():
    epiphany = date(2025, 1, 6)
    assert epiphany not in PublicHolidays(["EE", "LV"])
    assert epiphany in PublicHolidays(["EE", "LV", "FI"])
    assert date(2025, 3, 9) not in PublicHolidays(["SE4"])  # a plain Sunday
    assert date(2025, 5, 2) not in PublicHolidays(["LV"])  # swapped for a Saturday
    zones = ("A", "NORTH", "ZZ", "SE4", "DE-LU", "IT-North")
    assert list(map(countries_of, zones)) == [(), (), (), ("SE",), ("DE", "LU"), ("IT",)]


def test_periods_are_matched_by_the_clock_across_its_changes():
    spring, autumn, plain = date(2025, 3, 30), date(2025, 10, 26), date(2025, 3, 29)
    hours = lambda day, reference: (matching_places(day, reference)[1::4][:5] // 4).tolist()  # noqa: E731
    assert hours(spring, plain) == [0, 1, 3, 4, 5]
    assert hours(plain, spring) == [0, 1, 1, 2, 3]
    assert hours(autumn, plain) == [0, 1, 2, 2, 3]
    assert hours(plain, autumn) == [0, 1, 2, 4, 5]


@pytest.mark.parametrize(
    ("yesterday", "total_cents", "today"),
    [
        (100, 600, 200),
        (100, 599, 100),
        (300, 600, 200),
        (300, 601, 300),
        (100, 0, 100),
        (500, 9999, 500),
    ],
)
def test_the_markup_moves_at_exactly_one_euro_and_keeps_its_bounds(yesterday, total_cents, today):
    assert markup.next_markup_cents(yesterday, markup.MeanError(total_cents, 3)) == today


def test_the_mean_error_leaves_out_36_of_720_hours_and_the_31st_day():
    day = date(2025, 6, 1)
    errors = {day - n * DAY: np.full(96, 100) for n in range(31)} | {day - 31 * DAY: np.full(96, 7)}
    errors[day - DAY][:] = errors[day - 30 * DAY][:49] = 900
    assert markup.mean_error(errors, day) == (2735 * 100 + 900, 2736)


def plain_model(prices, holidays):
    """Rows of A→B, from aware times and fractions alone."""
    days = sorted({at.astimezone(CLOCK).date() for at in prices})
    kind = lambda d: "holiday" if d in holidays else {5: "sat", 6: "sun"}.get(d.weekday(), "work")  # noqa: E731
    off = ("sat", "sun", "holiday")
    fits = {"work": ("work",), "sat": off, "sun": off, "holiday": ("sun", "holiday")}
    value = lambda at: max(prices[at][1] - prices[at][0], 0)  # noqa: E731
    found, errors, mark = {}, {}, 1
    for day in (days[0] + n * DAY for n in range((days[-1] - days[0]).days + 9)):
        recent = sorted(e for d, each in errors.items() if (day - d).days <= 30 for e in each)
        if recent:
            kept = recent[: len(recent) - len(recent) // 80 * 4]
            mean = Fraction(sum(kept)) / len(kept)
            mark = max(1, min(5, mark + (mean - mark >= 1) - (mark - mean >= 1)))
        reference = next(
            day - n * DAY for n in range(1, 9) if kind(day - n * DAY) in fits[kind(day)]
        )
        if reference not in days:
            continue
        by_clock = {f"{at.astimezone(CLOCK):%H%M}": at for at in reversed(moments(reference))}
        for at in moments(day):
            clock = f"{at.astimezone(CLOCK):%H%M}"
            initial = value(by_clock.get(clock) or by_clock["01" + clock[2:]])
            actual = value(at) if at in prices else None
            found[at] = (str(reference), initial, mark if initial else Decimal("0.1"), actual)
            if actual is not None:
                errors.setdefault(day, []).append(max(actual - initial, 0))
    return found


@pytest.mark.parametrize(("seed", "first"), [(1, date(2025, 2, 20)), (2, date(2025, 9, 10))])
def test_the_command_agrees_with_a_plain_second_model(tmp_path, seed, first):
    draw = random.Random(seed)
    days = [first + n * DAY for n in range(80) if n not in (20, 21, 22)]
    holidays = set(draw.sample(days, 7))
    prices, lines = {}, []
    for day in days:
        quarters, size = draw.choice([1, 4]), 3000 if (day - first).days < 35 else 150
        for at in moments(day, quarters * QUARTER):
            pair = [Decimal(draw.randint(-size, size)) / 100 for _ in "AB"]
            prices |= {at + n * QUARTER: pair for n in range(quarters)}
            end = at + quarters * QUARTER
            lines += [f"{at},{end},{zone},{p}" for zone, p in zip("AB", pair, strict=True)]
    assert compute(tmp_path, lines, "A,B", "\n".join(map(str, ["date", *holidays]))).exit_code == 0
    found = {}
    for row in rows(tmp_path / "out/values.csv"):
        start, end = (datetime.fromisoformat(row[name]) for name in ("start", "end"))
        figures = [Decimal(text) if text else None for text in list(row.values())[5:]]
        for n in range((end - start) // QUARTER):
            found[start + n * QUARTER] = (row["reference_day"], *figures)
    assert found == plain_model(prices, holidays)
    markups = [row["markup_eur_per_mwh"] for row in rows(tmp_path / "out/markups.csv")]
    assert (markups[0], max(markups)) == ("1.00", "5.00")
    assert markups[-1] < "3.00"


def test_rows_have_the_finer_resolution_of_the_day_and_its_reference_day(tmp_path):
    days = [date(2025, 9, 22) + n * DAY for n in range(4)]
    minutes = (60, 60, 15, 60)
    lines = [
        row for d, m in zip(days, minutes, strict=True) for row in price_rows(d, m, A=10, B=14)
    ]
    assert "No country is known for A, B" in compute(tmp_path, lines).output
    assert [len(values(tmp_path, day)) for day in days] == [0, 24, 96, 96]
    assert list(values(tmp_path, days[1])[0].values()) == [
        *("2025-09-22T22:00Z", "2025-09-22T23:00Z", "A", "B", "2025-09-22", "4.00", "1.00", "4.00")
    ]
    assert list(values(tmp_path, days[1], "B")[0].values())[5:] == ["0.00", "0.10", "0.00"]
    assert {row["eur_per_mwh"] for row in rows(tmp_path / "out/prices.csv")} == {"10.00", "14.00"}


def test_a_partial_day_is_forecast_but_is_no_reference(tmp_path):
    days = [date(2025, 9, 22) + n * DAY for n in range(4)]
    lines = [row for day in days[:3] for row in price_rows(day, A=1, B=2)][4:-4]
    assert (
        "in part serve as no reference: 2025-09-22, 2025-09-24" in compute(tmp_path, lines).output
    )
    assert [len(values(tmp_path, day)) for day in days] == [0, 0, 24, 0]
    assert [row["actual_eur_per_mwh"] for row in values(tmp_path, days[2])][-3:] == ["1.00", "", ""]


@pytest.mark.parametrize(
    ("holidays", "reference"),
    [
        (None, "2025-02-23"),
        ("date\n", "2025-02-21"),
        ("Date\r\n24.02.2025 00:00\r\n", "2025-02-23"),
    ],
)
def test_listed_holidays_replace_those_of_the_zones(tmp_path, holidays, reference):
    lines = [row for n in range(21, 25) for row in price_rows(date(2025, 2, n), EE=1, LV=2)]
    assert compute(tmp_path, lines, "EE,LV", holidays).exit_code == 0
    assert values(tmp_path, date(2025, 2, 24), "EE")[0]["reference_day"] == reference


@pytest.mark.parametrize(
    ("dropped", "given", "message"),
    [
        (slice(11, 12), {}, "B has no price for 2025-09-22T03:00Z to 2025-09-22T04:00Z"),
        (slice(10, 12), {}, "A has no price for 2025-09-22T03:00Z"),
        (slice(0, 2), {}, "No market day is there in full"),
        (slice(0), {"borders": "A,C"}, "no prices for C"),
        (slice(0), {"borders": "A,A"}, "borders.csv, row 2: A is its own neighbour"),
        (slice(0), {"borders": ""}, "It lists no border"),
        (slice(0), {"holidays": "date\n2025-02-30"}, "holidays.csv, row 2: '2025-02-30' is not a"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, dropped, given, message):
    lines = price_rows(date(2025, 9, 22), A=1, B=2)
    del lines[dropped]
    done = compute(tmp_path, lines, **given)
    assert done.exit_code == 1
    assert message in done.output
    assert not (tmp_path / "out").exists()


def test_one_day_follows_from_yesterdays_markup_or_from_the_whole_history():
    first = date(2025, 6, 2)
    periods = as_array(range(day_periods(first).start, day_periods(first + 50 * DAY).start))
    cents = np.random.default_rng(3).integers(0, 2500, (2, len(periods)))
    prices = {zone: Series.of(periods, each) for zone, each in zip("AB", cents, strict=True)}
    whole = {each.day: each for each in forecast(prices, [("A", "B")], ())}
    day = first + 46 * DAY
    alone = forecast_day(prices, ("A", "B"), day, ())
    assert (alone.day_markup_cents, alone.error) == (whole[day].day_markup_cents, whole[day].error)
    stepped = forecast_day(prices, ("A", "B"), day, (), yesterday_markup_cents=500)
    assert (stepped.day_markup_cents, stepped.error) == (400, alone.error)
    with pytest.raises(MissingPricesError, match="96 of the 96 quarter-hours of 2025-05-30"):
        forecast_day(prices, ("A", "B"), first, ())


@needs_shared
@pytest.mark.parametrize("holidays", [LISTED, PublicHolidays(["EE", "LV", "LT"])])
def test_the_errors_on_the_baltic_prices_of_2025_are_the_known_ones(holidays):
    known = {("LV", "EE"): 2.399, ("EE", "LV"): 6.2, ("LT", "LV"): 0.89, ("LV", "LT"): 0.248}
    reading = read("day_ahead_prices", load(SHARED / "samples/prices/elering_prices_2025.csv"))
    found = forecast({key[0]: each for key, each in reading.series.items()}, known, holidays)
    for direction, error in known.items():
        errors = [
            abs(each.actual_cents - each.initial_cents)
            for each in found
            if (each.zone, each.neighbour) == direction
            and date(2025, 2, 5) <= each.day <= date(2025, 9, 22)
        ]
        assert np.concatenate(errors).mean() / 100 == pytest.approx(error, rel=0.002)
