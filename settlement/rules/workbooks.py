"""A party's workbook: its result in formulas, over the sheets in which its scheme works it out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from formats.xlsx import Bold, Formula, Sheet, column_name
from market.fixed import to_decimal, to_scaled
from market.time import local, start_of
from settlement.rules.statements import LineDraft, PositionDraft

SUMMARY = "Summary"
TOTAL_CELL = f"{SUMMARY}!E2"
FIRST_ROW = 2  # below the header, as a spreadsheet counts
# The hour that repeats in October has the same start twice, so the zone and UTC stand beside it.
TIME_HEADER = ("Start, market time", "Zone", "Start, UTC")
_ZERO_EUR = Decimal("0.00")
_EXACT_DECIMALS = 5

Rows = Sequence[Sequence[object]]


@dataclass(frozen=True)
class Workings:
    """A scheme's sheets for one party. The summary adds up columns of the first."""

    sheets: Mapping[str, tuple[Sequence[str], Rows]]
    amount_columns: Mapping[str, str]  # a column's title, by the code of a line
    quantity_columns: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[tuple[str, str]] = ()  # a subject, and a sentence about it

    def sum_of(self, title: str, decimals: int) -> Formula:
        name, (header, rows) = next(iter(self.sheets.items()))
        cells = (row[header.index(title)] for row in rows)
        values = (each.value if isinstance(each, Formula) else each for each in cells)
        total = sum((each for each in values if isinstance(each, Decimal)), Decimal(0))
        column = column_name(header.index(title))
        return Formula(
            f"ROUND(SUM({name}!{column}:{column}),{decimals})", _rounded(total, decimals)
        )


def time_cells(period: int) -> tuple[datetime, str | None, datetime]:
    """Give the cells under TIME_HEADER."""
    start = local(period)
    return start.replace(tzinfo=None), start.tzname(), start_of(period).replace(tzinfo=None)


def rounding_formula(units: str, per_one: int, *, exact_decimals: int = 7) -> str:
    """Round a count of kWh or cents half away from zero, and give MWh or euros.

    A spreadsheet computes in binary, where a half can come out as 0.4999999999. The inner ROUND
    makes it an exact half again.
    """
    return f"ROUND(ROUND({units},{exact_decimals}),0)/{per_one}"


def _rounded(value: Decimal, decimals: int) -> Decimal:
    return to_decimal(to_scaled(value, decimals), decimals)


def _line_cells(line: LineDraft, row: int, workings: Workings | None) -> list[object]:
    """Give a line's quantity, its exact amount, its rounding and its amount."""
    quantity: object = line.quantity_mwh
    exact: object = (exact_eur := line.amount_eur)
    if workings and line.code in workings.quantity_columns:
        quantity = workings.sum_of(workings.quantity_columns[line.code], 3)
    if workings and line.code in workings.amount_columns:
        exact = summed = workings.sum_of(workings.amount_columns[line.code], _EXACT_DECIMALS)
        exact_eur = summed.value
    in_cents = rounding_formula(f"C{row}*100", 100, exact_decimals=3)
    amount = Formula(f"{in_cents}+D{row}", line.amount_eur)
    return [quantity, exact, line.amount_eur - _rounded(exact_eur, 2), amount]


def _total(rows: Rows, column: int) -> Formula:
    name, cells = column_name(column), [row[column] for row in rows]
    values = [each.value if isinstance(each, Formula) else each for each in cells]
    total = sum((each for each in values if isinstance(each, Decimal)), _ZERO_EUR)
    cell_range = f"{name}{FIRST_ROW + 1}:{name}{FIRST_ROW + max(len(rows), 1)}"
    return Formula(f"ROUND(SUM({cell_range}),{_EXACT_DECIMALS})", total)


def summary_sheet(
    title: str,
    position: PositionDraft,
    workings: Workings | None,
    corrected: Sequence[LineDraft] | None = None,
) -> Sheet:
    """Put the total first, and its lines below. `corrected` has the lines of the run before."""
    header = [title, "Net export, MWh", "Calculated, EUR", "Rounding, EUR", "Amount, EUR"]
    header += ["Published, EUR", "Amount less published, EUR"]
    before_eur = {line.code: line.amount_eur for line in corrected or ()}
    codes = {line.code for line in position.lines}
    gone = [
        LineDraft(e.code, e.description, _ZERO_EUR) for e in corrected or () if e.code not in codes
    ]
    rows = []
    for n, line in enumerate([*position.lines, *gone], start=FIRST_ROW + 1):
        row = [line.description, *_line_cells(line, n, workings), line.amount_eur]
        row.append(Formula(f"ROUND(E{n}-F{n},2)", _ZERO_EUR))
        if corrected is not None:
            old_eur = before_eur.get(line.code, _ZERO_EUR)
            row += [old_eur, Formula(f"ROUND(E{n}-H{n},2)", line.amount_eur - old_eur)]
        rows.append(row)
    if corrected is not None:
        header += ["Before the correction, EUR", "Invoiced for the correction, EUR"]
    exact, _, *amounts = (Bold(_total(rows, column)) for column in range(2, len(header)))
    return header, [[Bold("Total before VAT"), None, exact, None, *amounts], *rows]


def annex_sheet(position: PositionDraft, itemised_by: str) -> Sheet:
    """Repeat the invoice's annex, with a day as a date."""
    annex = position.annex
    measured = [e for e in position.lines if any(e.code in row.quantities_mwh for row in annex)]
    header = [itemised_by.capitalize(), *(f"{e.description}, MWh" for e in measured), "Amount, EUR"]
    rows = [
        [
            _day_or_text(row.label),
            *(row.quantities_mwh.get(line.code) for line in measured),
            row.amount_eur,
        ]
        for row in annex
    ]
    return header, rows


def _day_or_text(label: str) -> date | str:
    try:
        return date.fromisoformat(label)
    except ValueError:
        return label
