"""A day's series as the file in which they are sent, so that it can be changed and sent back."""

from collections.abc import Mapping

from capacity.files import sent, tables
from formats.kinds import DAY_AHEAD_PRICES
from formats.output import rows_csv, series_csv
from market.fixed import to_decimal, trimmed
from market.series import Key, Series
from market.time import iso_period


def sendable_csv(kind: str, series: Mapping[Key, Series]) -> bytes:
    if kind == DAY_AHEAD_PRICES.name:
        return series_csv(DAY_AHEAD_PRICES, series)
    rows = (
        (iso_period(period), *_cells(kind, key, values))
        for key, each in series.items()
        for period, values in zip(each.periods.tolist(), each.values.T.tolist(), strict=True)
    )
    return rows_csv(sent.COLUMNS.get(kind) or tables.COLUMNS[kind], rows)


def _cells(kind: str, key: Key, values: list[int]) -> tuple[object, ...]:
    if kind == "procurement":
        least_mw, most_mw = values
        return " ".join(key[2:]), *key[:2], least_mw, None if most_mw == sent.NO_BOUND else most_mw
    return *key[:3], trimmed(to_decimal(values[0], 3)), *key[3:]  # a demand's case comes last
