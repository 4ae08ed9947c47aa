"""Cleaners for the cells of our lists, and for the same values in forms. They raise ValueError."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import TypeVar

from formats.declared import Row
from formats.report import quoted

E = TypeVar("E", bound=StrEnum)
R = TypeVar("R")
_SHARE = re.compile(r"[0-9]{1,18}/0{0,9}[1-9][0-9]{0,17}|[0-9]{0,3}\.?[0-9]{1,18}")
_YES, _NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0")


def one_of(choices: type[E], noun: str) -> Callable[[str], E]:
    def clean(text: str) -> E:
        try:
            return choices(re.sub(r"[ -]", "_", text.lower()))
        except ValueError:
            raise ValueError(f"{quoted(text)} is not {noun}. Use {', '.join(choices)}.") from None

    return clean


def yes_or_no(text: str) -> bool:
    if text.lower() not in (*_YES, *_NO):
        raise ValueError(f"{quoted(text)} does not say whether it participates. Use yes or no.")
    return text.lower() in _YES


def member_state(text: str) -> bool:
    if text.lower() not in (*_YES, *_NO):
        raise ValueError(
            f"{quoted(text)} does not say whether it is a Member State. Use yes or no."
        )
    return text.lower() in _YES


def codes(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(re.findall(r"[^\s,;]+", text)))


def share(text: str) -> Fraction:
    # A workbook's numbers come with an exponent.
    bare = re.sub(r"\s*([/%])\s*", r"\1", text).replace(",", ".").removesuffix("e0")
    if _SHARE.fullmatch(number := bare.removesuffix("%")):
        value = Fraction(number) / (100 if number != bare else 1)
        if value <= 1:
            return value
    raise ValueError(f"{quoted(text)} is not a share. Write one from 0 to 1, as 0.25 or 1/3.")


def population(value: Decimal) -> int:
    if value <= 0 or value != int(value):
        raise ValueError(f"The population {value} is not a whole number above 0. Count people.")
    return int(value)


def consumption_mwh(value: Decimal) -> Decimal:
    if value < 0:
        raise ValueError(f"The consumption {value} is negative. Give it in MWh, without a sign.")
    return value


def amount_eur(value: Decimal) -> Decimal:
    if value != (cents := round(value, 2)):
        raise ValueError(f"The amount {value} has a fraction of a cent. Give two decimals at most.")
    return cents


def by_name(rows: Iterable[Row[R]], column: str) -> dict[str, Row[R]]:
    """A name that comes twice is a fault of its second row."""
    found: dict[str, Row[R]] = {}
    for row in rows:
        name = getattr(row.record, column)
        if (first := found.setdefault(name, row)) is not row:
            row.fault(
                f"Duplicate {column} {quoted(name)}: it is also in row {first.number}. Keep one."
            )
    return found
