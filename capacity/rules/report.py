"""The report to the regulators on the forecast and the limits (Art 12(8))."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from capacity.rules.limit_gains import RAISES, STEPS, Gain
from capacity.rules.markup import MOST_CENTS, PERIODS_PER_HOUR
from capacity.rules.model import ALPHA_DECIMALS
from capacity.rules.money_days import COVER, INCOME, Figures
from capacity.rules.publications import Cell, Content, Part, percent
from capacity.rules.publications_notices import paragraphs
from capacity.rules.report_days import Digest, add, empty
from market.fixed import MISSING, Ints, ratio, to_decimal, trimmed
from market.money import eur
from market.time import Month

# The share of the time from which Art 5(1)(c) calls a shortage structural.
_STRUCTURAL_PERCENT = 25


@dataclass
class Evidence:
    """Gathered day by day."""

    days: list[date] = field(default_factory=list)
    whole: Digest = field(default_factory=empty)
    months: dict[Month, Figures] = field(default_factory=lambda: defaultdict(Figures))
    errors: dict[str, Figures] = field(default_factory=lambda: defaultdict(Figures))
    raises: list[list[Cell]] = field(default_factory=list)
    gains: dict[str, Gain] = field(default_factory=lambda: defaultdict(Gain))

    def add_day(
        self, day: date, digest: Mapping[str, Mapping[str, Mapping[str, int]]], reasons: str
    ) -> None:
        self.days.append(day)
        for table, rows in digest.items():
            for name, figures in rows.items():
                add(self.whole[table][name], **figures)
        add(self.months[Month.of(day)], **digest["all"][""])
        if raised := [a for a, each in digest.get("arcs", {}).items() if each["raised_periods"]]:
            self.raises.append(
                [day, ", ".join(sorted(raised)), reasons or "No notice is on record."]
            )

    def add_gains(self, gains: Mapping[str, Gain]) -> None:
        for kind, gain in gains.items():
            self.gains[kind] = Gain(*map(sum, zip(self.gains[kind], gain, strict=True)))

    def add_values(self, arc: str, initial_cents: Ints, actual_cents: Ints) -> None:
        known = actual_cents != MISSING
        errors = actual_cents[known] - initial_cents[known]
        add(
            self.errors[arc],
            periods=int(known.sum()),
            unknown=int((~known).sum()),
            forecast=int(initial_cents[known].sum()),
            actual=int(actual_cents[known].sum()),
            size=int(abs(errors).sum()),
            under=int(errors.clip(0).sum()),
        )

    def rows(self, table: str) -> list[tuple[str, Figures]]:
        return sorted(self.whole[table].items())


def _hours(periods: int) -> Decimal:
    return ratio(periods, PERIODS_PER_HOUR)


def _mean(cents: int, periods: int) -> Decimal | None:
    return ratio(cents, 100 * periods) if periods else None


def _units(unit: str, *titles: str) -> list[tuple[str, str]]:
    return [(title, unit) for title in titles]


def _gained(gain: Gain) -> str:
    bids = gain.bids_saved_millicents
    return (
        f"balancing gained {eur(gain.balancing_millicents):,} EUR: it avoided a shortage worth "
        f"{eur(gain.shortage_avoided_millicents):,} EUR at the price limit, and its bids cost "
        f"{eur(abs(bids)):,} EUR {'more' if bids < 0 else 'less'}. The day-ahead market lost "
        f"{eur(gain.day_ahead_lost_millicents):,} EUR, so the net gain is "
        f"{eur(gain.net_millicents):,} EUR."
    )


def report(evidence: Evidence, first: date, last: date, proposals: str, assessment: str) -> Content:
    span = f"{first.day} {first:%b %Y} to {last.day} {last:%b %Y}"
    count = len(evidence.days)
    lead = (
        f"The forecast and the default limits from {span}, under Art 12(8) of the Baltic "
        f"methodology. Days with an auction result: {count:,} of {(last - first).days + 1:,}. "
        "Effects on the day-ahead market are those of the auction's own forecast of it."
    )
    parts = [
        *(each(evidence) for each in (_values, _raises, _reasons, _prices, _surplus, _adjustment)),
        _proposals(evidence, proposals),
        _limits(evidence, assessment),
    ]
    return Content(f"Allocation report, {span}", lead, parts)


def _values(evidence: Evidence) -> Part:
    texts = ["Means of the initial forecast value, without mark-up, and of the actual spread."]
    if unknown := max((each["unknown"] for each in evidence.errors.values()), default=0):
        texts.append(f"Up to {_hours(unknown):,} hours are left out, having no day-ahead prices.")
    titles = ("Forecast", "Actual", "Absolute error", "Positive error")
    return Part(
        "values",
        "(a) Forecast and actual market values",
        texts,
        [("Direction", ""), ("Compared", "h"), *_units("EUR/MWh", *titles, "Highest mark-up")],
        [
            [
                *(arc, _hours(each["periods"])),
                *(_mean(each[n], each["periods"]) for n in ("forecast", "actual", "size", "under")),
                to_decimal(evidence.whole["arcs"][arc]["most_markup_cents"], 2),
            ]
            for arc, each in sorted(evidence.errors.items())
        ],
    )


def _raises(evidence: Evidence) -> Part:
    whole = evidence.whole["all"][""]
    text = (
        f"Days with a raise: {len(evidence.raises):,}. Against the same days solved with no raise, "
        + _gained(evidence.gains[RAISES])
        if evidence.raises
        else "No limit was raised."
    )
    return Part(
        "raises",
        "(b) Raised limits",
        [text, f"Demand was left uncovered in {_hours(whole['short_periods']):,} hours."],
        [
            *(("Direction", ""), ("Raised", "h")),
            *(*_units("MW", "Mean raise", "Largest raise"), ("Highest share", "%")),
        ],
        [
            [
                *(arc, _hours(each["raised_periods"])),
                *(ratio(each["raised_mw"], each["raised_periods"], 1), each["most_raised_mw"]),
                percent(each["most_raised_bp"]),
            ]
            for arc, each in evidence.rows("arcs")
            if each["raised_periods"]
        ],
    )


def _reasons(evidence: Evidence) -> Part:
    columns = _units("", "Day", "Directions", "Reasons")
    return Part("reasons", "(b) Reasons for the raises", (), columns, evidence.raises)


def _prices(evidence: Evidence) -> Part:
    return Part(
        "prices",
        "(c) Effect on day-ahead prices",
        [
            "Each zone's forecast price with the allocation, less that without it. Where α is 0 "
            "a price cannot move, and only the net position does."
        ],
        [
            *(("Zone", ""), ("Price moved", "h")),
            *(*_units("EUR/MWh", "Mean change", "Largest change"), ("Position moved, mean", "MW")),
        ],
        [
            [
                *(zone, _hours(each["moved_periods"]), _mean(each["moved_cents"], each["periods"])),
                to_decimal(each["most_moved_cents"], 2),
                ratio(each["moved_kw"], 1000 * each["periods"], 1),
            ]
            for zone, each in evidence.rows("zones")
        ],
    )


def _surplus(evidence: Evidence) -> Part:
    whole = evidence.whole["all"][""]
    stepped_mw = sum(each["stepped_mw"] for _, each in evidence.rows("arcs"))
    steps = (
        f"Default limits that were increased under Art 5(1)(c) let {_hours(stepped_mw):,} MWh "
        "more be allocated. Against the same days solved with the base limits, "
        + _gained(evidence.gains[STEPS])
        if stepped_mw
        else "No capacity was allocated under a default limit that Art 5(1)(c) had increased."
    )
    rows = [
        *((month.name, each) for month, each in sorted(evidence.months.items())),
        ("All", whole),
    ]
    titles = ("Bids saved", "Day-ahead loses", "Net gain", "Shortage avoided", "Congestion income")
    return Part(
        "surplus",
        "(d) Effect on the economic surplus",
        [
            "Against the same days solved with no exchange. The net gain is the bids saved less "
            "the day-ahead market's loss. Demand that only exchange covers comes on top, at the "
            "price limit. Congestion income is a part of the balancing market's surplus.",
            steps,
        ],
        [("Month", ""), *_units("EUR", *titles)],
        [
            [
                *(name, eur(each["bids_saved"]), eur(each["day_ahead_lost"])),
                *map(eur, (each["bids_saved"] - each["day_ahead_lost"], each[COVER], each[INCOME])),
            ]
            for name, each in rows
        ],
    )


def _adjustment(evidence: Evidence) -> Part:
    whole = evidence.whole["all"][""]
    return Part(
        "adjustment",
        "(e) The adjustment of Art 6(2)",
        [
            f"A forecast price was adjusted in {_hours(whole['adjusted_periods']):,} of "
            f"{_hours(whole['periods']):,} hours. Sizes are those of the hours adjusted."
        ],
        [
            *(("Zone", ""), ("Highest α", "EUR/MWh per MW"), ("Adjusted", "h")),
            *_units("EUR/MWh", "Mean size", "Largest size"),
        ],
        [
            [
                *(zone, trimmed(to_decimal(each["most_alpha_micro"], ALPHA_DECIMALS))),
                _hours(each["adjusted_periods"]),
                _mean(each["adjusted_cents"], each["adjusted_periods"]),
                to_decimal(each["most_adjusted_cents"], 2),
            ]
            for zone, each in evidence.rows("zones")
        ],
    )


def _proposals(evidence: Evidence, text: str) -> Part:
    beyond = [
        a for a, e in sorted(evidence.errors.items()) if e["under"] > MOST_CENTS * e["periods"]
    ]
    finding = (
        f"The mean positive error is above the highest mark-up, {MOST_CENTS // 100} EUR/MWh, "
        f"in {', '.join(beyond) or 'no direction'}."
    )
    said = paragraphs(text) or ["The TSOs propose no change."]
    return Part("proposals", "(f) Proposals to improve the forecast", [finding, *said])


def _limits(evidence: Evidence, text: str) -> Part:
    rows = evidence.rows("arcs")
    often = [a for a, e in rows if 100 * e["raised_periods"] >= _STRUCTURAL_PERCENT * e["periods"]]
    finding = (
        f"The limit was raised in {_STRUCTURAL_PERCENT} % of the time or more in "
        f"{', '.join(often) or 'no direction'}."
    )
    titles = ("Allocated share", "Time at or above the limit", "Time raised")
    return Part(
        "limits",
        "(g) Need to change the limits",
        [finding, *paragraphs(text)],
        [("Direction", ""), ("Allocated, mean", "MW"), *_units("%", *titles)],
        [
            [
                *(arc, ratio(each["allocated_mw"], each["periods"], 1)),
                ratio(100_000 * each["allocated_mw"], each["capacity_kw"] or 1, 1),
                *(
                    ratio(100 * each[f"{n}_periods"], each["periods"], 1)
                    for n in ("reached", "raised")
                ),
            ]
            for arc, each in rows
        ],
    )
