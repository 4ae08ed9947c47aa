"""The values that a run would use now, and who may see them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from formats.kinds import KINDS, Kind
from grid.models import User
from market.fixed import MISSING, Bools, to_decimal
from market.series import Series
from market.time import day_of
from reconciliation.models.submissions import key_text
from reconciliation.queries.cases import contests, open_cases
from reconciliation.queries.rights import rights
from reconciliation.queries.series import latest, load, on_days


class AgreedValue(NamedTuple):
    kind: Kind
    key: str
    period: int
    values: dict[str, Decimal | None]  # by the column of the kind's file
    is_contested: bool


class _AgreedSeries(NamedTuple):
    kind: Kind
    key: str
    series: Series
    is_contested: Bools

    def at(self, index: int) -> AgreedValue:
        values = {
            field.column: None if scaled == MISSING else to_decimal(scaled, field.decimals)
            for field, scaled in zip(
                self.kind.fields, self.series.values[:, index].tolist(), strict=True
            )
        }
        period, is_contested = int(self.series.periods[index]), bool(self.is_contested[index])
        return AgreedValue(self.kind, self.key, period, values, is_contested)


@dataclass(frozen=True)
class AgreedValues:
    """A month has some 400,000 values, so only those of the slice that is asked for are built."""

    parts: Sequence[_AgreedSeries]

    def __len__(self) -> int:
        return sum(len(part.series) for part in self.parts)

    def __getitem__(self, wanted: slice) -> list[AgreedValue]:
        first, stop, _ = wanted.indices(len(self))
        offsets = accumulate((len(part.series) for part in self.parts), initial=0)
        return [
            part.at(index)
            for part, offset in zip(self.parts, offsets, strict=False)
            for index in range(max(first - offset, 0), min(stop - offset, len(part.series)))
        ]


def visible_agreed_values(
    user: User, periods: range, kind_names: Iterable[str] = KINDS, key: str | None = None
) -> AgreedValues:
    """List the values of periods within one month. An analyst sees what its TSO may send."""
    tso = user.tso.code if user.is_analyst and user.tso else None
    if not (tso or user.sees_everything):
        return AgreedValues([])
    first_day, allowed, parts = day_of(periods[0]), rights(), []
    rows = on_days(kind_names, first_day, day_of(periods[-1]))
    cases = open_cases().filter(first_day=first_day.replace(day=1))
    by_id = contests(cases)
    contested = {
        (kind, text): by_id[pk][0]
        for pk, kind, text in cases.values_list("pk", "kind", "key")
        if pk in by_id
    }
    for name, by_key in load(latest(rows if key is None else rows.filter(key=key))).items():
        for codes, whole in by_key.items():
            series, text = whole, key_text(codes)
            if tso:
                is_own = allowed.may_send(tso, KINDS[name], codes, whole.periods)
                series = Series(whole.periods[is_own], whole.values[:, is_own])
            is_contested = np.isin(series.periods, contested.get((name, text), ()))
            parts.append(_AgreedSeries(KINDS[name], text, series, is_contested))
    return AgreedValues(parts)
