"""A party's FSkar month in a spreadsheet's formulas, from its meters and schedules to its amounts.

The formulas repeat `reconciliation.rules.volumes` and `rules.prices`. Each also carries the value
that those gave, for programs that do not calculate.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from formats import kinds
from formats.xlsx import Formula, column_name
from market.fixed import MISSING, Bools, Ints, to_decimal
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import K_DECIMALS
from reconciliation.rules.metering import Meters
from reconciliation.rules.volumes import border_volumes
from settlement.fskar.rules.amounts import LINES, fcp_amounts_millicents
from settlement.fskar.rules.results import Results
from settlement.rules.workbooks import (
    FIRST_ROW,
    TIME_HEADER,
    Rows,
    Workings,
    rounding_formula,
    time_cells,
)

Column = Sequence[object]

_QUANTITIES = {code: f"{LINES[code]}, MWh" for code in ("fcp", "ramping", "unintended")}
_AMOUNTS = {code: f"{LINES[code]}, EUR" for code in ("fcp", "unintended")}
_PERIODS_HEADER = (
    *TIME_HEADER,
    *("Area", "K, MW/Hz", *_QUANTITIES.values(), "Deviation on HVDC links, MWh"),
    *("Price, EUR/MWh", *_AMOUNTS.values(), "Amount, EUR"),
)
_NOTES = (
    ("Formulas", "Meters, Schedules and Prices lead to Borders, then Periods, then the Summary."),
    ("", "They go by row, so filter these sheets but do not sort them."),
    ("Ramping", "(schedule before − 2 × schedule + schedule after) × ramp minutes / 480"),
    ("Deviation", "metered − scheduled − virtual tie-lines − ramping"),
    ("Frequency containment", "−K × frequency deviation / 4000"),
    ("Unintended exchange", "the deviations of the area's borders − frequency containment"),
    ("Amount", "energy × price, less the frequency component on what crossed HVDC links"),
    (
        "Reference price",
        "It rests on all blocks' volumes, so a changed meter does not move it here.",
    ),
)


def _numbers(scaled: Ints, decimals: int, where: Bools | None = None) -> list[Decimal | None]:
    """Turn scaled integers into cells, which are empty outside `where` and where one is missing."""
    is_given = (scaled != MISSING) if where is None else where & (scaled != MISSING)
    while decimals > 3 and not (scaled[is_given] % 10).any():
        scaled, decimals = scaled // 10, decimals - 1
    pairs = zip(scaled.tolist(), is_given.tolist(), strict=True)
    return [to_decimal(value, decimals) if given else None for value, given in pairs]


def _formulas(pattern: str, values: Iterable[Decimal | None]) -> list[Formula | None]:
    """Fill a column. In the pattern, {n} is the row, and {n1} and {n2} are the two below it."""
    return [
        None if value is None else Formula(pattern.format(n=n, n1=n + 1, n2=n + 2), value)
        for n, value in enumerate(values, start=FIRST_ROW)
    ]


class _Sheet:
    """A sheet with a row for each period, which grows by columns."""

    def __init__(self, periods: Ints) -> None:
        self._times = [time_cells(period) for period in periods.tolist()]
        self._header = list(TIME_HEADER)
        self._columns: list[Column] = []

    def add(self, title: str, cells: Column) -> str:
        """Add a column, and return its name, such as F."""
        self._header.append(title)
        self._columns.append(cells)
        return column_name(len(self._header) - 1)

    def table(self) -> tuple[Sequence[str], Rows]:
        rows = zip(self._times, *self._columns, strict=True)
        return self._header, [(*times, *cells) for times, *cells in rows]


@dataclass(frozen=True)
class _Border:
    """One of the party's borders, and its columns on the sheet Borders."""

    index: int
    exporter: int  # the area out of which its columns count
    importer: int
    ramping: str
    deviation: str


class _Builder:
    def __init__(self, inputs: Inputs, results: Results, party: str) -> None:
        self.results, self.layout = results, results.layout
        layout, periods = self.layout, self.layout.periods
        self.inside = layout.areas_in(party)
        self.volumes, self.metered = border_volumes(inputs, layout), Meters.of(inputs, layout)
        # A ramp needs the schedules before and after, so this sheet is one row longer at each end.
        wider = np.arange(periods[0] - 1, periods[-1] + 2)
        self.schedules_w = inputs.table(kinds.SCHEDULES, layout.borders, wider)[0]
        self.meters, self.schedules = _Sheet(periods), _Sheet(wider)
        self.borders, self.prices = _Sheet(periods), _Sheet(periods)
        self._add_prices()
        self.own_borders = [
            self._add_border(n, applies)
            for n, ends in enumerate(layout.ends)
            if (applies := layout.border_exists[n] & self.inside[list(ends)].any(axis=0)).any()
        ]

    def _add_prices(self) -> None:
        layout, prices, add = self.layout, self.results.prices, self.prices.add
        self.deviation = add("Frequency deviation, mHz", _numbers(prices.deviation_uhz, 3))
        lower = add("Lower threshold, mHz", _numbers(layout.lower_threshold_uhz, 3))
        upper = add("Upper threshold, mHz", _numbers(layout.upper_threshold_uhz, 3))
        slope = add("Slope, EUR/MWh/mHz", _numbers(layout.slope_microeuros_per_mwh_per_uhz, 3))
        split = add("System split", prices.is_split.tolist())
        deviation = f"{self.deviation}{{n}}"
        excess = f"MAX(MIN(ABS({deviation}),{upper}{{n}})-{lower}{{n}},0)"
        component = rounding_formula(f"-SIGN({deviation})*{excess}*{slope}{{n}}*100", 100)
        self.component = add(
            "Frequency component, EUR/MWh",
            _formulas(f"IF({split}{{n}},0,{component})", _numbers(prices.frequency_cents, 2)),
        )
        reference = add("Reference price, EUR/MWh", _numbers(prices.reference_cents, 2))
        price = f"ROUND({reference}{{n}}+{self.component}{{n}},2)"
        self.price = add("Price, EUR/MWh", _formulas(price, _numbers(prices.price_cents, 2)))
        self.ramp = add("Ramp, minutes", _numbers(layout.ramp_deciminutes, 1))

    def _add_meters(self, border: int, name: str, sign: int, applies: Bools) -> str:
        """Add a border's tie-lines and their sum, or the total that came in their place."""
        by_line = applies & self.metered.is_by_line[border]
        lines = [
            self.meters.add(f"{name}, {key[2]}, MWh", _numbers(_signed(kwh, sign), 3, by_line))
            for key, of, kwh in zip(
                self.layout.lines, self.layout.line_borders, self.metered.line_kwh, strict=True
            )
            if of == border and by_line.any()
        ]
        totals = _numbers(sign * self.volumes.metered_kwh[border], 3, applies)
        cells: list[object] = list(totals)
        if lines:
            sums = _formulas(f"ROUND(SUM({lines[0]}{{n}}:{lines[-1]}{{n}}),3)", totals)
            cells = [sums[n] if by_line[n] else total for n, total in enumerate(totals)]
        return self.meters.add(f"{name}, metered, MWh", cells)

    def _add_border(self, border: int, applies: Bools) -> _Border:
        first, second = self.layout.ends[border]
        sign = 1 if (self.inside[first] & applies).any() else -1
        exporter, importer = (first, second)[::sign]
        name = f"{self.layout.areas[exporter]} to {self.layout.areas[importer]}"

        def mwh(by_border_kwh: Ints) -> list[Decimal | None]:
            return _numbers(sign * by_border_kwh[border], 3, applies)

        def add(what: str, pattern: str, by_border_kwh: Ints) -> str:
            return self.borders.add(f"{name}, {what}, MWh", _formulas(pattern, mwh(by_border_kwh)))

        flow = f"Meters!{self._add_meters(border, name, sign, applies)}{{n}}"
        if self.volumes.virtual_kwh[border].any():
            virtual = self.meters.add(f"{name}, virtual, MWh", mwh(self.volumes.virtual_kwh))
            flow += f"-Meters!{virtual}{{n}}"
        mw = self.schedules.add(f"{name}, MW", _numbers(_signed(self.schedules_w[border], sign), 6))
        before, now, after = (f"Schedules!{mw}{{{row}}}" for row in ("n", "n1", "n2"))
        ramp_kwh = f"({before}-2*{now}+{after})*Prices!{self.ramp}{{n}}/480*1000"
        scheduled_kwh = f"{now}/4*1000"
        scheduled = add(
            "scheduled", rounding_formula(scheduled_kwh, 1000), self.volumes.scheduled_kwh
        )
        ramping = add("ramping", rounding_formula(ramp_kwh, 1000), self.volumes.ramping_kwh)
        rest = f"ROUND({flow}-{scheduled}{{n}}-{ramping}{{n}},3)"
        deviation = add("deviation", rest, self.volumes.rest_kwh)
        return _Border(border, exporter, importer, ramping, deviation)

    def _border_sums(self, area: int, period: int) -> tuple[str, str, str]:
        """Write the sums of an area's ramps, of its deviations, and of those on HVDC links."""
        ramps = deviations = on_hvdc = ""
        for each in self.own_borders:
            if (
                area in (each.exporter, each.importer)
                and self.layout.border_exists[each.index, period]
            ):
                sign, n = "+" if area == each.exporter else "-", period + FIRST_ROW
                ramps += f"{sign}Borders!{each.ramping}{n}"
                deviations += (term := f"{sign}Borders!{each.deviation}{n}")
                on_hvdc += term if self.layout.is_hvdc[each.index, period] else ""
        return (
            ramps.removeprefix("+") or "0",
            deviations.removeprefix("+") or "0",
            on_hvdc.removeprefix("+") or "0",
        )

    def periods(self) -> Rows:
        """Give a row for each period and area of the party, under _PERIODS_HEADER."""
        results, volumes = self.results, self.results.volumes
        period, area = np.nonzero(self.inside.T)
        fcp_millicents = fcp_amounts_millicents(volumes, results.prices)
        energies = (volumes.fcp_kwh, volumes.ramping_kwh, volumes.unintended_kwh)
        amounts = (fcp_millicents, results.amounts_millicents - fcp_millicents)
        figures = [
            *((each[area, period], 3) for each in (*energies, volumes.hvdc_rest_kwh)),
            (results.prices.price_cents[period], 2),
            *((each[area, period], 5) for each in (*amounts, results.amounts_millicents)),
        ]
        values = zip(
            *([to_decimal(e, n) for e in ints.tolist()] for ints, n in figures), strict=True
        )
        k_factors = _numbers(self.layout.k_w_per_hz[area, period], K_DECIMALS)
        rows: list[Sequence[object]] = []
        for p, a, k, found in zip(period.tolist(), area.tolist(), k_factors, values, strict=True):
            texts = self._period_formulas(a, p, len(rows) + FIRST_ROW)
            times = time_cells(self.layout.periods[p])
            rows.append([*times, self.layout.areas[a], k, *map(Formula, texts, found)])
        return rows

    def _period_formulas(self, area: int, period: int, n: int) -> list[str]:
        """Write the formulas of columns F to M, for row n."""
        ramps, deviations, on_hvdc = self._border_sums(area, period)
        deviation, component, price = (
            f"Prices!{column}{period + FIRST_ROW}"
            for column in (self.deviation, self.component, self.price)
        )
        return [
            rounding_formula(f"-E{n}*{deviation}/4000*1000", 1000),
            f"ROUND({ramps},3)",
            f"ROUND({deviations}-F{n},3)",
            f"ROUND({on_hvdc},3)",
            price,
            f"F{n}*J{n}",
            f"H{n}*J{n}-I{n}*{component}",
            f"K{n}+L{n}",
        ]


def _signed(values: Ints, sign: int) -> Ints:
    return np.where(values == MISSING, MISSING, sign * values)


def workings(inputs: Inputs, results: Results, party: str) -> Workings:
    """Work out a party's amounts over consecutive periods."""
    built = _Builder(inputs, results, party)
    sheets = {
        "Periods": (_PERIODS_HEADER, built.periods()),
        "Borders": built.borders.table(),
        "Meters": built.meters.table(),
        "Schedules": built.schedules.table(),
        "Prices": built.prices.table(),
    }
    return Workings(sheets, _AMOUNTS, _QUANTITIES, _NOTES)
