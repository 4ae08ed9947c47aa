"""One series, written in random combinations of a table's parts, never reads as another."""

import random
from dataclasses import dataclass, field
from datetime import UTC, date, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from formats.reading import ReadError
from market.series import Series
from market.time import MARKET_TZ, day_periods, start_of
from tests.formats.helpers import reading

# The days before both clock changes, the changes themselves, a year's end, and ordinary days.
DAYS = [
    (2025, 3, 29),
    (2025, 3, 30),
    (2025, 10, 25),
    (2025, 10, 26),
    (2024, 12, 31),
    (2025, 7, 3),
    (2025, 1, 15),
]
ZONES = {"UTC": UTC, "CET": MARKET_TZ, "EET": ZoneInfo("Europe/Athens")}
JOINS = [
    " ".join,
    "_".join,
    "".join,
    lambda words: "".join(words).lower(),
    lambda words: " ".join(words).upper(),
]


@dataclass
class Written:
    """A table's columns, and the choices with which its sender could answer a refusal."""

    chance: random.Random
    starts: list[int]
    step: int  # in quarter-hours
    columns: list[tuple[str, list[str]]] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=lambda: {"date_order": "dmy"})

    def pick(self, *items):
        return self.chance.choice(items)

    def add(self, words, cells):
        self.columns.append((self.pick(*JOINS)(words.split()), list(cells)))


def write_numbers(table):
    days = [start_of(each).astimezone(MARKET_TZ).date() for each in table.starts]
    places = [
        (each - day_periods(day).start) // table.step
        for each, day in zip(table.starts, days, strict=True)
    ]
    pattern = table.pick("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%Y%m%d")
    table.add(
        table.pick("Date", "Delivery Day", "Datum", "Fecha"), (f"{day:{pattern}}" for day in days)
    )
    if table.step == 1 and table.pick(True, False):
        table.add("Period", (f"H{n // 4 + 1}Q{n % 4 + 1}" for n in places))
    else:
        name = table.pick("Period", "ISP", "Hour" if table.step == 4 else "Quarter")
        table.add(name, (str(n + 1) for n in places))


def write_clocks(table):
    name = table.pick(*ZONES)
    where = table.pick("header", "title", "offset", "column", "nowhere")
    where = "header" if where == "nowhere" and name == "EET" else where
    zone = table.answers["time_zone"] = name
    pattern = table.pick("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y")
    clock = table.pick("%H:%M", "%H:%M:%S") + ("%z" if where == "offset" else "")
    suffix = f" {zone}" if where == "header" else ""
    table.titles += [f"All times in {zone}"] if where == "title" else []
    starts, ends = (
        [start_of(each + n).astimezone(ZONES[zone]) for each in table.starts]
        for n in (0, table.step)
    )
    shape = table.pick("start", "end", "both", "interval")
    marked = ends if shape == "end" else starts
    if where == "column":
        table.add("Time Zone", (f"{each:%Z}" for each in marked))
    if table.pick(True, False) and shape != "interval":
        table.add("Date", (f"{each:{pattern}}" for each in marked))
    else:
        clock = f"{pattern} {clock}"
    if shape == "interval":
        cells = (
            f"{start:{clock}} - {end:{clock}}" for start, end in zip(starts, ends, strict=True)
        )
        table.add(table.pick("MTU", "Delivery Period") + suffix, cells)
    elif shape == "both":
        first, second = table.pick(
            ("Start", "End"), ("Zeit Von", "Zeit Bis"), ("Time From", "Time To")
        )
        table.add(first + suffix, (f"{each:{clock}}" for each in starts))
        table.add(second + suffix, (f"{each:{clock}}" for each in ends))
        if where == "column":
            table.add("Time Zone End", (f"{each:%Z}" for each in ends))
    else:
        # In UTC, the hourly ends of a market day in winter look just like the starts of a day.
        is_silent = table.pick(True, False) and (shape == "start" or table.step == 1)
        said = table.pick("Period Ending", "End Time") if shape == "end" else "Delivery Start"
        table.add(("Time" if is_silent else said) + suffix, (f"{each:{clock}}" for each in marked))
        table.answers["times"] = shape
    if where != "nowhere" and shape != "end" and table.pick(True, False, False):
        table.add("Update Time UTC", ["2025-12-01 10:00"] * len(starts))


def write_prices(table, cents):
    unit, shift = table.pick(("EUR/MWh", -2), ("ct/kWh", -3), ("EUR/kWh", -5), ("EUR", -2))
    words = table.pick("Price", "Day Ahead Price", "Spot Preis")
    place = table.pick("header", "column", "option")
    name = table.pick(*JOINS)(words.split())
    name = f"{table.pick('FR', 'France')} {name}" if place == "header" else name
    table.columns.append((f"{name} [{unit}]", [Decimal(each).scaleb(shift) for each in cents]))
    if place == "column":
        table.add(
            table.pick("Price Area", "Map Code"),
            [table.pick("FR", "BZN|FR", "10YFR-RTE------C")] * len(cents),
        )
    for decoy in table.chance.sample(
        ["Price DKK", "Intraday Price EUR", "Price Incl VAT", "Volume MW"], 2
    ):
        table.add(decoy, ["7"] * len(cents))
    return "day_ahead_prices", ("FR",), {"zone": "FR"} if place == "option" else {}, cents


def write_flows(table, whole_mw):
    unit, factor = table.pick(
        ("MW", 1), ("kW", 1000), ("MWh", Decimal(table.step) / 4), ("kWh", 250 * table.step)
    )
    flows = [Decimal(each) * factor for each in whole_mw]
    out, back = (
        [max(each, Decimal(0)) for each in flows],
        [max(-each, Decimal(0)) for each in flows],
    )
    columns = table.pick(
        {"FR>BE": flows},
        {"Exchange BE->FR": [-each for each in flows]},
        {"FR FR->BE Export": out, "FR BE->FR Import": back, "FR Total Export": out},
        {"Belgium (Export)": out, "Belgium (Import)": table.pick(back, [-each for each in back])},
        {"Net import from BE": [-each for each in flows]},
    )
    table.columns += [(f"{name} [{unit}]", cells) for name, cells in columns.items()]
    return "meters", ("FR", "BE"), {"area": "FR"}, [250 * each for each in whole_mw]


def written(seed):
    chance = random.Random(seed)
    first, step = date(*chance.choice(DAYS)), chance.choice([1, 4])
    last = first + timedelta(days=chance.choice([0, 1]))
    periods = range(day_periods(first).start, day_periods(last).stop)
    table = Written(chance, list(periods[::step]), step)
    table.pick(write_numbers, write_clocks, write_clocks)(table)
    drawn = [chance.randint(-900, 9000) for _ in table.starts]
    kind, key, options, values = table.pick(write_prices, write_flows)(table, drawn)
    separator, mark = table.pick((";", ","), (";", "."), (",", "."), ("\t", "."), ("\t", ","))
    table.answers |= {"decimal": mark, "minutes": str(15 * step)}
    chance.shuffle(table.columns)
    names, columns = zip(*table.columns, strict=True)
    rows = [
        separator.join(
            cell if isinstance(cell, str) else f"{cell:f}".replace(".", mark) for cell in row
        )
        for row in zip(*columns, strict=True)
    ]
    text = "\n".join([*table.titles, separator.join(names), *rows[:: table.pick(1, -1)]])
    series = Series.of(np.array(periods), np.repeat(values, step))
    return kind, text, options, table.answers, key, series


def check(seed):
    """Read a table, and answer each refusal with only the choice that it names."""
    kind, text, options, answers, key, series = written(seed)
    while True:
        try:
            found = reading(kind, text, **options).series
            break
        except ReadError as error:
            refusal = str(error)
        asked = [name for name in answers if f"--{name.replace('_', '-')}" in refusal]
        assert asked, f"seed {seed}: {refusal[:300]}\n{text[:300]}"
        options[asked[0]] = answers.pop(asked[0])
    turned = {key[::-1]: Series(series.periods, -series.values)}
    assert found == {key: series} or (len(key) == 2 and found == turned), (
        f"seed {seed}\n{text[:500]}"
    )


@pytest.mark.parametrize(
    "seeds", [range(300), pytest.param(range(300, 3000), marks=pytest.mark.slow)]
)
def test_a_series_in_any_layout_reads_back_the_same(seeds):
    for seed in seeds:
        check(seed)
