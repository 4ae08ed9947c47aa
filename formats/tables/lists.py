"""A table that lists areas, K-factors, tie-lines or other records."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import MISSING as NO_DEFAULT
from dataclasses import fields
from datetime import timedelta
from difflib import get_close_matches
from functools import partial
from typing import Any

import numpy as np

from formats import checks, limits, numbers, peppol, units
from formats.codes import Resolver
from formats.consistency import Entry, k_factor, zone_weight
from formats.decoding import is_garbled
from formats.output import undefused
from formats.records import RECORDS
from formats.report import UnreadableError, quoted
from formats.tables import clock
from formats.tables.column_units import unit_of
from formats.tables.layout import Columns
from formats.tables.stamps import read_stamps
from formats.tables.table import Column, Table
from formats.tables.timing import zone_of
from formats.tables.values import Numbers
from market.fixed import Bools
from market.parameters import DEFINITIONS
from market.time import EPOCH

_TEXT_LENGTH = 200
_K = "k_mw_per_hz"
_ROLES = {
    "valid_from": ("valid_from", "from", "start", "date", "time"),
    "valid_to": ("valid_to", "to", "end"),
    _K: ("k", "value"),
}
# Other names of a column, squashed.
_OTHER_NAMES = {
    "tie_line": ("line", "name", "code"),
    "eic": ("eiccode", "tielineeic"),
    "kind": ("type", "acorhvdc"),
    "weight": ("share",),
    "metered": ("metered",),
}
_LINE_KINDS = {"ac": "AC", "hvac": "AC", "hvdc": "HVDC", "dc": "HVDC"}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1"), "yes")
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0"), "no")
_EMPTY = ("", "-", "–", "n/e", "n/a")

Parsed = tuple[list[Any], Bools]  # each row's value, and the rows at fault


def list_entries(table: Table, kind: str, codes: Resolver) -> list[Entry]:
    table.report.spend("rows in a list", len(table.rows), limits.RECORDS)
    record_type = RECORDS[kind]
    required = [field.name for field in fields(record_type) if field.default is NO_DEFAULT]
    supplied = {role: code for role, code in codes.given.items() if role in required}
    supplied = supplied if kind == "k_factors" else {}
    names = tuple(field.name for field in fields(record_type))
    if kind != "borders" or not codes.options.knows_tie_lines:
        names = tuple(name for name in names if name != "metered")
    places = _places(table, names, [name for name in required if name not in supplied])
    parsed: dict[str, Parsed] = {}
    for name, n in places.items():
        if name in ("valid_from", "valid_to"):
            parsed[name] = _moments(table, n, codes, needed=name in required)
        else:
            needed = name in required and (kind, name) != ("areas", "bidding_zone")
            parsed[name] = parsed_cells(
                table, n, name, _cleaner(table, kind, name, n, codes), needed
            )
    bad = np.logical_or.reduce([wrong for _, wrong in parsed.values()])
    entries = []
    for row in np.flatnonzero(~bad):
        values: dict[str, Any] = supplied | {name: each[row] for name, (each, _) in parsed.items()}
        try:
            if table.code_page_is_assumed:
                check_letters(values)
            if kind == "parameters":
                values["value"] = DEFINITIONS[values["name"]].clean(values["value"])
            if kind == "tie_lines":
                border = (values["area"], values["neighbour"])
                values["tie_line"] = codes.line_key(border, values["tie_line"])[2]
            entries.append(Entry(table.report, int(table.rows[row]), record_type(**values)))
        except ValueError as error:
            table.report.fault(str(error), table.rows[row])
    return entries


def check_letters(values: dict[str, Any]) -> None:
    """These names end up on invoices."""
    for value in values.values():
        if isinstance(value, str) and is_garbled(value, values.get("country", "")):
            raise ValueError(
                f"{quoted(value)} may be misread: the file is in some code page, not UTF-8. "
                "Save it as UTF-8, or give its encoding (--encoding)."
            )


def _places(table: Table, names: tuple[str, ...], required: list[str]) -> dict[str, int]:
    columns = Columns(table)
    found = {
        name: columns.take_one_of([n for n, header in columns.free.items() if header.own == name])
        for name in names
    }
    for name in names:
        if found[name] is None:
            found[name] = columns.take_named(*_OTHER_NAMES.get(name, ()))
        if found[name] is None:
            found[name] = columns.take(*_ROLES.get(name, (name,)))
    if _K in found and found[_K] is None:
        stiff = [n for n, h in columns.free.items() if h.unit and h.unit.base == units.STIFFNESS]
        found[_K] = columns.take_one_of(stiff)
    absent = [name for name in required if found[name] is None]
    for name in absent:
        columns.missing(name, names)
    if absent:
        raise UnreadableError
    columns.account_for_the_rest(names)
    return {name: n for name, n in found.items() if n is not None}


def parsed_cells(
    table: Table, n: int, name: str, clean: Callable[[str], object], needed: bool
) -> Parsed:
    def parse(text: str) -> object:
        if text.lower() not in _EMPTY:
            return clean(undefused(text))
        if needed:
            raise ValueError(f"{name} is empty. Fill it in.")
        return ""

    column = table.columns[n]
    values, bad = table.parse(column.distinct, column.index, parse, None)
    return [values[each] for each in column.index], bad


def _cleaner(
    table: Table, kind: str, name: str, n: int, codes: Resolver
) -> Callable[[str], object]:
    if name in codes.namespaces:
        return codes.namespaces[name].define if kind == "areas" else partial(codes.resolve, name)
    if name == _K:
        unit = unit_of(table, n, units.Unit(units.STIFFNESS), None)
        if unit.base != units.STIFFNESS:
            message = f"The column {quoted(table.headers[n].text)} is not in MW/Hz. Convert it."
            table.report.refuse(message, table.header_row)
        mark = Numbers(table, {n: unit}, codes.options.decimal).mark
        return lambda text: k_factor(numbers.parse_number(text, mark), unit, table.report)
    if name == "weight":
        mark = Numbers(table, {n: units.Unit("")}, codes.options.decimal).mark
        return lambda text: zone_weight(numbers.parse_number(text, mark), table.report)
    cleaners: dict[str, Callable[[str], str]] = {
        "country": checks.clean_billing_country if kind == "billing" else checks.clean_country,
        "area_eic": checks.clean_eic,
        "tso_eic": checks.clean_eic,
        "eic": checks.clean_eic,
        "kind": partial(_choice, _LINE_KINDS),
        "metered": partial(_choice, _ANSWERS),
        "tso": checks.clean_code,
        "iban": checks.clean_iban,
        "bic": checks.clean_bic,
        "vat_number": checks.clean_vat_number,
        "vat_treatment": checks.clean_vat_treatment,
        "peppol_address": peppol.clean_address,
        "email": _email,
        "name": _parameter_name,
        "value": _parameter_value,
    }
    return lambda text: cleaners.get(name, str)(one_line(text))


def one_line(text: str) -> str:
    line = unicodedata.normalize("NFC", " ".join(text.split()))
    if len(line) > _TEXT_LENGTH or re.search("[\x00-\x1f\x7f-\x9f\ufffd]", line):
        raise ValueError(
            f"{quoted(text)} is too long or has unreadable characters. "
            f"Use up to {_TEXT_LENGTH} characters, in UTF-8."
        )
    return line


def _choice(meanings: dict[str, str], text: str) -> str:
    if text.lower() not in meanings:
        choices = " or ".join(dict.fromkeys(meanings.values()))
        raise ValueError(f"{quoted(text)} is not understood here. Write {choices}.")
    return meanings[text.lower()]


def _email(text: str) -> str:
    if not re.fullmatch(r"[^@\s,;<>]+@[^@\s,;<>]+\.[^@\s,;<>]+", text):
        raise ValueError(f"{quoted(text)} is not an e-mail address. Give exactly one.")
    return text


def _parameter_name(text: str) -> str:
    name = re.sub(r"[\s-]+", "_", text.lower())
    if name not in DEFINITIONS:
        close = get_close_matches(name, DEFINITIONS, n=1) or DEFINITIONS
        raise ValueError(f"{quoted(text)} is not a parameter. Use {' or '.join(close)}.")
    return name


def _parameter_value(text: str) -> str:
    """No parameter is large enough for a thousands separator."""
    if not re.search(r"[0-9]", text):
        return re.sub(r"[\s-]+", "_", text)
    return f"{numbers.parse_number(text, ',' if ',' in text else '.'):f}"


def _moments(table: Table, n: int, codes: Resolver, *, needed: bool) -> Parsed:
    column, count = table.columns[n], len(table.rows)
    texts = ["" if text.lower() in _EMPTY else text for text in column.distinct]
    (stamps,) = read_stamps(table, [Column.of(texts).take(column.index)], codes.options.date_order)
    moments = clock.starts(
        table,
        stamps,
        zone_of(table, [table.headers[n]], codes.options),
        series=np.arange(count),  # a list has no order that could resolve the repeated hour
        needed=stamps.filled,
        text=column.__getitem__,
    )
    empty = ~stamps.filled & ~stamps.bad
    if needed:
        table.report.each(table.rows, empty, "valid_from is empty. Fill it in.")
    values = [
        EPOCH + timedelta(microseconds=int(utc_us)) if known else None
        for utc_us, known in zip(moments.utc_us, moments.known, strict=True)
    ]
    return values, ~moments.known & (needed | ~empty)
