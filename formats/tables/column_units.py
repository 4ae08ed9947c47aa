"""The unit of a column of values: from its header, a column of units, the sender or the title."""

import re

from formats import units
from formats.choices import chosen_unit
from formats.report import quoted
from formats.tables.headers import read_header
from formats.tables.table import Table

_UNKNOWN_UNIT = re.compile(r"\[.+\]|\((?!.*\|)[^()]*[wW/][^()]*\)$")


def unit_of(table: Table, n: int, default: units.Unit, unit_column: int | None) -> units.Unit:
    """Return the unit that the table states for a column, or else the default."""
    return stated_unit(table, n, default, unit_column) or default


def stated_unit(
    table: Table, n: int, usual: units.Unit, unit_column: int | None, chosen: str = ""
) -> units.Unit | None:
    """Return the unit that something states. Two that differ are a fault."""
    header, report = table.headers[n], table.report
    says_cents = "cents" in header.meanings
    stated = [header.unit] if header.unit and not says_cents else []
    if unit_column is not None:
        stated += _units_in(table, unit_column, usual)
    if len(set(stated)) > 1:
        message = f"The column {quoted(header.text)} has several units. Use only {usual.base}."
        report.fault(message, table.header_row)
    if given := chosen_unit(chosen):
        # `Price (EUR)` does not say per what.
        if stated and stated[0] != given and re.search("w|hz", header.text, re.I):
            message = f"The column {quoted(header.text)} is not in {chosen}. Correct --unit."
            report.fault(message, table.header_row)
        return stated[0] if stated and stated[0].currency != "EUR" else given
    bracket = None if header.unit else _UNKNOWN_UNIT.search(header.text)
    if bracket or says_cents:
        report.fault(
            f"The unit {quoted(bracket[0] if bracket else header.text)} is unknown. "
            f"Use {usual.base}, or say what it is (--unit).",
            table.header_row,
        )
    if stated:
        return stated[0]
    flows = (units.ENERGY, units.POWER)
    for title in [] if header.is_own else table.titles:
        unit = read_header(title).unit
        if unit and (unit.base == usual.base or {unit.base, usual.base} <= {*flows}):
            report.note(f"The unit was taken from the title {quoted(title)}.")
            return unit
    return None


def _units_in(table: Table, n: int, usual: units.Unit) -> list[units.Unit]:
    def parse(text: str) -> units.Unit | None:
        unit, rest = units.split_unit(text[:80])
        if text and (not unit or rest.strip("[]() ")) and text.upper() not in units.CODES:
            raise ValueError(f"The unit {quoted(text)} is unknown. Use {usual.base}.")
        unit = unit or units.CODES.get(text.upper())
        if unit and (unit.base, usual.base) == (units.ENERGY, units.PRICE):  # what the price is per
            return units.Unit(units.PRICE, -unit.exponent)
        return unit

    column = table.columns[n]
    return [unit for unit in table.parse(column.distinct, column.index, parse, None)[0] if unit]
