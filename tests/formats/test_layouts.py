"""Small tables in publishers' layouts. Each is read right, or refused with the choice it needs."""

# Real headers are long, and read best on one line.
# ruff: noqa: E501

import pytest

from tests.formats.helpers import cells, lines, notes, reading, refusal
from tests.formats.test_tables import xlsx

PRICES, IMBALANCE = "day_ahead_prices", "imbalance_prices"


def rows(header, *body):
    return "\n".join([header, *body])


def day(pattern, numbers):
    return "\n".join(pattern.format(n=n) for n in numbers)


def joined(pattern, numbers, separator=";"):
    return separator.join(pattern.format(n=n) for n in numbers)


def summary(kind, text, **options):
    """Each series as `KEY FIRST-START COUNT FIRST-VALUE`."""
    found = {}
    for line in lines(kind, text, **options):
        start, *rest = line.split(",")
        key, value = (">".join(rest[:2]), rest[2]) if kind in ("meters", "schedules") else rest[1:3]
        found.setdefault(key, []).append((start, float(value)))
    return "; ".join(
        f"{key} {each[0][0]} {len(each)} {each[0][1]:g}" for key, each in found.items()
    )


HOURS, QUARTERS = range(1, 25), range(1, 97)
# The kind, the table, the options, and what it holds.
READ = {
    "joined words": (
        PRICES,
        rows(
            "hourutc,hourdk,pricearea,spotpricedkk,spotpriceeur",
            "2024-07-15 11:00,2024-07-15 13:00,DK1,60,8",
            "2024-07-15 10:00,2024-07-15 12:00,DK1,70,9",
        ),
        {},
        "DK1 2024-07-15T10:00Z 8 9",
    ),
    "Energinet, imbalance": (
        IMBALANCE,
        rows(
            "TimeUTC;TimeDK;PriceArea;SatisfiedDemand;ImbalancePriceEUR;ImbalancePriceDKK;SpotPriceEUR;DominatingDirection;aFRRUpMW;mFRRMarginalPriceUpEUR",
            "2025-07-15 10:00;2025-07-15 12:00;DK1;3;41,5;300;9;1;5;60",
        ),
        {},
        "DK1 2025-07-15T10:00Z 1 41.5",
    ),
    "Nord Pool, prices": (
        PRICES,
        rows(
            "Delivery Start (CET);Delivery End (CET);DK1 Price (EUR);NO2 Price (EUR);SYS Price (EUR)",
            "15.07.2025 12:00:00;15.07.2025 13:00:00;5;6;7",
        ),
        {},
        "DK1 2025-07-15T10:00Z 4 5; NO2 2025-07-15T10:00Z 4 6",
    ),
    "Nord Pool, old": (
        PRICES,
        rows(
            "Elspot Prices in EUR/MWh",
            ";Hours;SYS;DK1;Oslo",
            "15-01-2020;00\xa0-\xa001;1,5;2,5;3",
            "15-01-2020;01\xa0-\xa002;1,5;4,5;3",
        ),
        {},
        "DK1 2020-01-14T23:00Z 8 2.5",
    ),
    "EPEX, a row for each day": (
        PRICES,
        rows(
            "# Prices - EPEX Spot Market Auction",
            f"Delivery day,Hour 1,Hour 2,Hour 3A,Hour 3B,{joined('Hour {n}', range(4, 25), ',')},Minimum,Baseload",
            f"27/10/2024,{joined('{n}', range(1, 26), ',')},1,13",
            f"26/10/2024,7,2,3,,{joined('{n}', range(4, 25), ',')},1,13",
        ),
        {"zone": "FR"},
        "FR 2024-10-25T22:00Z 196 7",
    ),
    "OMIE, a row for each quantity": (
        PRICES,
        rows(
            "OMIE;Fecha Emisión :01/03/2024 - 13:51;;02/03/2024;Precio del mercado diario (EUR/MWh)",
            f";{joined('{n}', HOURS)};",
            f"Precio marginal en el sistema español (EUR/MWh);{joined('{n},5', HOURS)};",
            f"Precio marginal en el sistema portugués (EUR/MWh);{joined('{n},7', HOURS)};",
            f"Energía total de compra sistema español (MWh);{joined('{n}00', HOURS)};",
        ),
        {},
        "ES 2024-03-01T23:00Z 96 1.5; PT 2024-03-01T23:00Z 96 1.7",
    ),
    "OMIE, no header": (
        PRICES,
        rows("MARGINALPDBC;", day("2025;10;02;{n};{n}.25;{n}.5;", QUARTERS), "*"),
        {},
        "ES 2025-10-01T22:00Z 96 1.5; PT 2025-10-01T22:00Z 96 1.25",
    ),
    "OTE": (
        PRICES,
        rows(
            "Výsledky denního trhu ČR - 15.10.2025",
            "Perioda;Časový interval;15 min cena (EUR/MWh);Množství (MWh);Export (MWh);60 min cena reference (EUR/MWh)",
            "1;00:00-00:15;80,5;900;1;70",
            "2;00:15-00:30;81,5;900;1;70",
            "Celkem;;;1800;2;",
        ),
        {"zone": "CZ"},
        "CZ 2025-10-14T22:00Z 2 80.5",
    ),
    "OPCOM": (
        PRICES,
        rows(
            "PIP si volum tranzactionat pentru ziua de livrare: 24/11/2025",
            ",Pret mediu [Euro/MWh],Volum [MWh],Rezolutie",
            "ROPEX_DAM_Base (1-96),90.00,4000.0,PT15M",
            "Zona de tranzactionare,Interval,Pret de Inchidere a Pietei [Euro/MWh],Volum Tranzactionat [MW],Rezolutie",
            day("Romania,{n},{n}.5,1000,PT15M", range(1, 4)),
        ),
        {},
        "RO 2025-11-23T23:00Z 3 1.5",
    ),
    "GME": (
        PRICES,
        rows("Data;Ora;Periodo;PUN;NORD;SICI", day("20251002;1;{n};9;{n},5;4", QUARTERS)),
        {"zone": "IT-North"},
        "IT-North 2025-10-01T22:00Z 96 1.5",
    ),
    "REE": (
        PRICES,
        rows(
            "id;name;geoid;geoname;value;datetime",
            "600;Precio mercado SPOT Diario España;3;España;41.5;2025-10-02T00:00:00+02:00",
            "600;Precio mercado SPOT Diario Francia;2;Francia;9;2025-10-02T00:00:00+02:00",
            "612;Precio mercado SPOT Intradiario;3;España;50;2025-10-02T00:00:00+02:00",
        ),
        {},
        "ES 2025-10-01T22:00Z 1 41.5; FR 2025-10-01T22:00Z 1 9",
    ),
    "APG, prices": (
        PRICES,
        rows(
            "Zeit von [CET/CEST];Zeit bis [CET/CEST];Preis EXAA 10:15 Auktion [EUR/MWh];Preis MC Auktion [EUR/MWh];MC Referenzpreis [EUR/MWh]",
            "26.10.2025 2B:15:00;26.10.2025 2B:30:00;1;2;3",
        ),
        {"zone": "AT"},
        "AT 2025-10-26T01:15Z 1 2",
    ),
    "APG, flows": (
        "meters",
        rows(
            "Zeit von [CET/CEST];Zeit bis [CET/CEST];CZ>AT Leistung [MW]",
            "15.01.2025 10:00:00;15.01.2025 10:15:00;-40",
        ),
        {},
        "CZ>AT 2025-01-15T09:00Z 1 -10",
    ),
    "SMARD, flows": (
        "meters",
        rows(
            "Datum;Anfang;Ende;Nettoexport [MWh] Originalauflösungen;Niederlande (Export) [MWh] Originalauflösungen;Niederlande (Import) [MWh] Originalauflösungen",
            "15.01.2025;10:00;10:15;999;100;-30",
        ),
        {"area": "DE"},
        "DE>NL 2025-01-15T09:00Z 1 70",
    ),
    "the file library, old": (
        PRICES,
        rows(
            "DateTime\tResolutionCode\tAreaCode\tAreaTypeCode\tAreaName\tMapCode\tPrice\tCurrency\tUpdateTime",
            "2023-07-01 00:00:00.000\tPT60M\t10YFR-RTE------C\tBZN\tFR BZN\tFR\t7.5\tEUR\t2023-06-30 13:00:00",
        ),
        {},
        "FR 2023-07-01T00:00Z 4 7.5",
    ),
    "the file library, imbalance": (
        IMBALANCE,
        rows(
            "DateTime(UTC),ResolutionCode,AreaCode,PositiveImbalancePrice[Currency/MWh],PositiveScarcity[Currency/MWh],NegativeImbalancePrice[Currency/MWh],Currency",
            "2025-07-01 00:00:00,PT15M,10YFR-RTE------C,10,1,20,EUR",
        ),
        {},
        "FR 2025-07-01T00:00Z 1 20",
    ),
    "PSE, whose time is the end": (
        PRICES,
        rows(
            "dtime;period;price_eur;dtime_utc;period_utc;business_date;publication_ts",
            "2025-07-15 00:15:00;00:00 - 00:15;5;2025-07-14 22:15:00;22:00 - 22:15;2025-07-15;2025-07-14 14:00",
        ),
        {"zone": "PL"},
        "PL 2025-07-14T22:00Z 1 5",
    ),
    "Fingrid": (
        IMBALANCE,
        rows(
            "startTime;endTime;Imbalance price",
            "2025-07-01T00:00:00.000Z;2025-07-01T00:15:00.000Z;12.5",
        ),
        {"block": "FI"},
        "FI 2025-07-01T00:00Z 1 12.5",
    ),
    "Ember": (
        PRICES,
        rows(
            "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)",
            *(f"Greece,GRC,2024-01-01 0{n}:00:00,2024-01-01 0{n + 2}:00:00,3" for n in (0, 1)),
        ),
        {},
        "GR 2024-01-01T00:00Z 8 3",
    ),
    "a row of units under the names": (
        "meters",
        rows(
            ";Verbundaustausch CH->AT;Verbundaustausch AT->CH;Import;Export",
            "Zeitstempel;kWh;kWh;kWh;kWh",
            "01.01.2024 00:15;1000;3000;7;8",
        ),
        {"area": "CH"},
        "CH>AT 2023-12-31T23:00Z 1 -2",
    ),
    "a date and a time for each end": (
        PRICES,
        rows("Start date;Start time;End date;End time;FR", "15.01.2025;23:00;16.01.2025;00:00;4"),
        {},
        "FR 2025-01-15T22:00Z 4 4",
    ),
    "an hour and its quarter": (
        PRICES,
        rows("Date;Hour;Quarter;FR", "15.01.2025;1;3;4", "15.01.2025;2;1;5"),
        {},
        "FR 2025-01-14T23:30Z 2 4",
    ),
    "hours from 0, with a total between days": (
        PRICES,
        rows(
            "Date;Hour;FR",
            day("15.01.2025;{n};1", range(24)),
            "Total;;24",
            day("16.01.2025;{n};2", range(24)),
        ),
        {},
        "FR 2025-01-14T23:00Z 192 1",
    ),
    "a day that closes at 00:00 of the same date": (
        PRICES,
        rows("Date;Time;FR", day("15.01.2025;{n}:00;{n}", range(1, 24)), "15.01.2025;00:00;24"),
        {},
        "FR 2025-01-14T23:00Z 96 1",
    ),
    "a zone for the start alone, as the clocks go forward": (
        IMBALANCE,
        rows(
            "Datum;Zeitzone;von;bis;Einheit;reBAP unterdeckt;reBAP ueberdeckt",
            "31.03.2024;CET;01:45;03:00;ct/kWh;1;2",
        ),
        {"block": "DE"},
        "DE 2024-03-31T00:45Z 1 10",
    ),
    "a row for each direction": (
        "schedules",
        rows("Time;Direction;MW", "2025-01-15T09:00Z;Import;30", "2025-01-15T09:00Z;Export;10"),
        {"area": "FR", "neighbour": "BE"},
        "BE>FR 2025-01-15T09:00Z 1 20",
    ),
    "export to, import from": (
        "schedules",
        rows("Time;Export to BE [MW];Import from BE [MW]", "2025-01-15T09:00Z;10;30"),
        {"area": "FR"},
        "FR>BE 2025-01-15T09:00Z 1 -20",
    ),
    "a second row with a label and a unit": (
        PRICES,
        rows(
            "Date (GMT+1),Day Ahead Auction (DE-LU)",
            ',"Price (EUR/MWh, EUR/tCO2)"',
            "2025-01-01T00:00+01:00,2.5",
        ),
        {},
        "DE-LU 2024-12-31T23:00Z 1 2.5",
    ),
    "a city, and a unit in two parts": (
        PRICES,
        rows("Time (Helsinki, period end);Price per kWh (EUR)", "15.07.2025 10:30;0,1"),
        {"zone": "FI"},
        "FI 2025-07-15T07:15Z 1 100",
    ),
    "a zone and a unit under unknown headers": (
        PRICES,
        rows("Time;Vyöhyke;FR;Yksikkö", "15.07.2025 10:30;UTC;1;ct/kWh"),
        {},
        "FR 2025-07-15T10:30Z 1 10",
    ),
    "from and to a neighbour": (
        "meters",
        rows("Time;From BE [MW];To BE [MW]", "2025-01-15T09:00Z;8;4"),
        {"area": "FR"},
        "FR>BE 2025-01-15T09:00Z 1 -1",
    ),
    "a zone in a remark below": (
        PRICES,
        rows("time;FR", "15.01.2025 10:00;1", "Note: all times are UTC"),
        {},
        "FR 2025-01-15T10:00Z 1 1",
    ),
    "a zone in a comment below": (
        PRICES,
        rows("time;FR", "# times in UTC", "15.01.2025 10:00;1"),
        {},
        "FR 2025-01-15T10:00Z 1 1",
    ),
    "a series from pandas": (
        PRICES,
        rows(",0", "2025-10-06 12:00:00+02:00,4"),
        {"zone": "FR"},
        "FR 2025-10-06T10:00Z 1 4",
    ),
    "without VAT beside with": (
        PRICES,
        rows("time,Price incl. VAT,Price excl. VAT", "2025-07-01T10:00Z,121,100"),
        {"zone": "NL"},
        "NL 2025-07-01T10:00Z 1 100",
    ),
}


@pytest.mark.parametrize("name", READ)
def test_a_layout_is_read(name):
    kind, text, options, holds = READ[name]
    assert summary(kind, text, **options) == holds


# The kind, the table, the options, a word of the refusal, the choice that settles it, and the result.
SETTLED = {
    "times that begin late": (
        PRICES, rows("Time;FR", "15.01.2025 00:15;1", "15.01.2025 00:30;2"), {},
        "--times", {"times": "end"}, "FR 2025-01-14T23:00Z 2 1",
    ),
    "hours from 01:00 to midnight": (
        PRICES, rows("Time;FR", day("15.01.2025 {n}:00;{n}", range(1, 24)), "16.01.2025 00:00;9"), {},
        "--times", {"times": "start"}, "FR 2025-01-15T00:00Z 96 1",
    ),
    "hours in the middle of a day": (
        PRICES, rows("Date;Hour;FR", "15.01.2025;7;1"), {},
        "--times", {"times": "start"}, "FR 2025-01-15T06:00Z 4 1",
    ),
    "a few periods": (
        PRICES, rows("Date;Period;FR", day("15.01.2025;{n};{n}", (1, 2))), {},
        "--minutes", {"minutes": "15"}, "FR 2025-01-14T23:00Z 2 1",
    ),
    "a market day in UTC that does not say so": (
        PRICES, rows("Time;FR", "14.01.2025 23:00;1", day("15.01.2025 {n}:00;2", range(23))), {},
        "--time-zone", {"time_zone": "UTC"}, "FR 2025-01-14T23:00Z 96 1",
    ),
    "local time in Greece": (
        PRICES, rows("Local time;GR", "15.01.2025 12:00;1"), {},
        "--time-zone", {"time_zone": "EET"}, "GR 2025-01-15T10:00Z 1 1",
    ),
    "winter time all year": (
        PRICES, rows("Time (standard time);FR", "15.07.2025 12:00;1"), {},
        "--time-zone", {"time_zone": "UTC+1"}, "FR 2025-07-15T11:00Z 1 1",
    ),
    "24 hours on a day of 25": (
        PRICES, rows("Date;Hour;FR", day("26.10.2025;{n};{n}", HOURS)), {},
        "--time-zone", {"time_zone": "UTC+1"}, "FR 2025-10-25T23:00Z 96 1",
    ),
    "two clocks that disagree": (
        PRICES, rows("Time (UTC);Time (CET);FR", "15.07.2025 10:00;15.07.2025 11:00;1"), {},
        "--column", {"columns": "Time (CET)=ignore"}, "FR 2025-07-15T10:00Z 1 1",
    ),
    "two prices": (
        PRICES, rows("time;Price one;Price two", "2025-01-15T09:00Z;1;2"), {"zone": "FR"},
        "--column", {"columns": "price two=value"}, "FR 2025-01-15T09:00Z 1 2",
    ),
    "another market in the title": (
        PRICES, rows("Intraday auction results", "time;Price", "2025-01-15T09:00Z;1"), {"zone": "FR"},
        "'Intraday'", {"columns": "Price=value"}, "FR 2025-01-15T09:00Z 1 1",
    ),
    "cents of something": (
        PRICES, rows("time;Price (cents)", "2025-01-15T09:00Z;8"), {"zone": "FR"},
        "--unit", {"unit": "ct/kWh"}, "FR 2025-01-15T09:00Z 1 80",
    ),
    "RTE, whose imports are positive": (
        "schedules",
        rows("Date;Heures;Ech. physiques;Ech. comm. Espagne;Ech. comm. Allemagne-Belgique", "2025-01-15;10:00;9;500;7"),
        {"area": "FR"},
        "--positive", {"positive": "import"}, "ES>FR 2025-01-15T09:00Z 1 500",
    ),
    "a title with its own rule for the sign": (
        "meters", rows("Positive values are imports", "Time;FR-BE [MWh]", "2025-01-15T09:00Z;4"), {},
        "--positive", {"positive": "import"}, "BE>FR 2025-01-15T09:00Z 1 4",
    ),
    "a column of VAT": (
        PRICES, rows("time;FR;VAT included", "2025-01-15T09:00Z;1;no"), {},
        "VAT", {"columns": "VAT included=ignore"}, "FR 2025-01-15T09:00Z 1 1",
    ),
    "an unknown word that may name a zone": (
        PRICES, rows("Hora de Portugal;PT", "15.01.2025 00:00;1"), {},
        "--time-zone", {"time_zone": "WET"}, "PT 2025-01-15T00:00Z 1 1",
    ),
    "an unknown word that may mean the end": (
        PRICES, rows("Intervalo final (UTC);PT", "15.01.2025 10:30;1"), {},
        "--times", {"times": "end"}, "PT 2025-01-15T10:15Z 1 1",
    ),
    "prices that look like those of a kWh": (
        PRICES, rows("datum_utc;prijs_excl_belastingen", "2025-01-15 09:00;0,080"), {"zone": "NL"},
        "--unit", {"unit": "EUR/kWh"}, "NL 2025-01-15T09:00Z 1 80",
    ),
    "Elia, flows": (
        "meters",
        rows("Datetime;Resolution code;Control area;Physical flow value", "2025-01-15T10:00:00+01:00;PT15M;France;40"),
        {"area": "BE", "positive": "export"},
        "--unit", {"unit": "MW"}, "BE>FR 2025-01-15T09:00Z 1 10",
    ),
    "Terna": (
        "schedules",
        rows("Date;Country;Import;Export;Scheduled Foreign Exchange", "15/01/2025 10:00:00;France;2.5;0.5;2"),
        {"area": "IT"},
        "--unit", {"unit": "GW"}, "IT>FR 2025-01-15T09:00Z 1 -2000",
    ),
    "words that we do not know": (
        PRICES, rows("Päivä;Jakso;Summa", "15.01.2025;1;7"), {"zone": "FI", "minutes": "60"},
        "--column", {"columns": "Jakso=time\nSumma=value"}, "FI 2025-01-14T23:00Z 4 7",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", SETTLED)
def test_a_doubt_is_refused_with_the_choice_that_settles_it(name):
    kind, text, options, word, choice, holds = SETTLED[name]
    assert word in refusal(kind, text, **options)
    assert summary(kind, text, **options, **choice) == holds


@pytest.mark.parametrize(
    ("header", "word"),
    [
        ("Price incl. VAT (EUR/MWh)", "'VAT'"),
        ("Strompreis brutto [ct/kWh]", "'brutto'"),
        ("IntradayPriceEUR", "'Intraday'"),
        ("Price forecast", "'forecast'"),
        ("SpotPriceDKK", "in DKK"),
        ("rce_pln", "in PLN"),
        ("Pret [lei/MWh]", "in RON"),
    ],
)
def test_a_header_that_speaks_of_something_else_is_never_passed_over(header, word):
    assert word in refusal(PRICES, f"start,bidding_zone,{header}\n2025-07-01T10:00Z,NL,1")


@pytest.mark.parametrize(
    ("date", "labels"),
    [
        ("30.03.2025", range(1, 24)),
        ("30.03.2025", [1, 2, *range(4, 25)]),
        ("30.03.2025", [1, *range(3, 25)]),
        ("30.03.2025", [0, 1, *range(3, 24)]),
        ("26.10.2025", range(1, 26)),
        ("26.10.2025", [1, 2, "2A", *range(3, 25)]),
        ("26.10.2025", [1, 2, "3A", "3B", *range(4, 25)]),
        ("26.10.2025", [0, 1, 2, *range(2, 24)]),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_the_hours_of_a_clock_change_may_be_counted_or_follow_the_clock(date, labels, step):
    body = [f"{date};{label};{n}" for n, label in enumerate(labels)]
    found = cells(PRICES, rows("Date;Hour;FR", *body[::step]))
    assert found == [f"{n}.00" for n in range(len(body)) for _ in range(4)]


def test_a_choice_that_contradicts_the_file_or_means_nothing_is_refused():
    text = "start,FR [EUR/MWh]\n2025-01-15T09:00Z,1"
    assert "Correct --times" in refusal(PRICES, text, times="end")
    assert "Correct --unit" in refusal(PRICES, text, unit="ct/kWh")
    assert "no column 'Cost'" in refusal(PRICES, text, columns="Cost=value")
    assert "start or end" in refusal(PRICES, text, times="middle")
    assert "how to use a column" in refusal(PRICES, text, columns="FR")


def test_a_local_date_beside_a_time_in_utc_is_refused():
    text = rows("Date;Time (UTC);FR", day("15.01.2025;{n}:00;1", (23, 0, 1, 2)))
    assert "pass midnight" in refusal(PRICES, text)


def test_what_was_assumed_is_noted():
    found = notes(PRICES, "Time;Oslo price\n15.01.2025 10:00;1", zone="NO1")
    for words in ("start of its period", "market time was assumed", "no unit", "'Oslo'"):
        assert words in found


def test_each_column_is_explained():
    text = "TimeUTC;TimeDK;PriceArea;PriceDKK;PriceEUR\n2025-01-15 00:00;2025-01-15 01:00;DK1;7;1"
    found = {each.name: (each.use, each.explanation) for each in reading(PRICES, text).columns}
    assert [use for use, _ in found.values()] == [
        "start",
        "ignore",
        "bidding_zone",
        "ignore",
        "value",
    ]
    assert "start of its period" in found["TimeUTC"][1]
    assert "In UTC, as the header says" in found["TimeUTC"][1]
    assert found["PriceEUR"][1] == "For DK1. In EUR/MWh."


def test_a_workbooks_sheets_of_other_things_are_left_out_but_not_a_faulty_one():
    flows = [["Time", "CH->AT [MWh]"], ["2025-01-15T09:00Z", 1]]
    load = [["Time", "Load [MW]"], ["2025-01-15T09:00Z", 5]]
    assert "no such values: sent/Load" in notes("meters", xlsx(Flows=flows, Load=load))
    assert "'Load'" in refusal("meters", xlsx(Load=load, More=load))
    faulty = [flows[0], ["2025-01-15T09:15Z", "x"]]
    assert "not a number" in refusal("meters", xlsx(January=flows, February=faulty))


@pytest.mark.parametrize(
    "header", ["start,end,bidding_zone,eur_per_mwh", "Date;Hour;FR", "TimeUTC;FR"]
)
def test_a_header_with_no_rows_gets_a_note(header):
    assert "a header and no rows" in notes(PRICES, header + "\n")
