"""A month's values as the files in which they are sent, to change and send back."""

import numpy as np

from formats.kinds import KINDS, Kind
from formats.output import records_csv, series_csv
from formats.records import KFactorRecord
from grid import queries as grid
from grid.models import User
from market.series import Key, Series
from market.time import EPOCH, Month, period_of
from reconciliation.models.submissions import key_of
from reconciliation.queries.plans import K_FACTORS
from reconciliation.queries.price_standings import price_standings
from reconciliation.queries.rights import rights
from reconciliation.queries.series import latest, load, on_days
from reconciliation.queries.standings import standings
from reconciliation.rules.price_matching import MATCHED_PRICES
from reconciliation.rules.rights import Rights


def sendable_csv(kind: str, month: Month, user: User) -> bytes:
    """Write what a TSO may send, with its own reports. Anyone else gets all that is agreed."""
    tso, allowed = None if user.sees_everything else str(user.tso), rights()
    if kind == K_FACTORS:
        return records_csv(KFactorRecord, _k_factors(month, tso, allowed))
    series = load(latest(on_days([kind], month.first_day, month.last_day))).get(kind, {})
    if tso:
        if KINDS[kind].is_border:
            series |= _own_reports(KINDS[kind], month, tso, allowed)
        elif series and KINDS[kind] in MATCHED_PRICES:
            for each in price_standings(KINDS[kind], series, month, tso):
                own = Series.of(each.periods, each.claims[each.sides.index(tso)])
                series[each.key] = series[each.key].overlaid(own)
        series = {
            key: _sendable(KINDS[kind], key, each, tso, allowed) for key, each in series.items()
        }
    return series_csv(KINDS[kind], {key: each for key, each in series.items() if each})


def _sendable(kind: Kind, key: Key, series: Series, tso: str, allowed: Rights) -> Series:
    kept = allowed.may_send(tso, kind, key, series.periods)
    return Series(series.periods[kept], series.values[:, kept])


def _own_reports(kind: Kind, month: Month, tso: str, allowed: Rights) -> dict[Key, Series]:
    """Return the agreed values, under the TSO's own reports that still count."""
    areas = allowed.codes_of(tso, kind)
    days = on_days([kind.name], month.first_day, month.last_day).filter(side__in=areas)
    keys = [key_of(text) for text in days.values_list("key", flat=True).distinct()]
    found = {}
    for standing in standings(kind, keys, month) if keys else ():
        series = standing.series(standing.agreed)
        for area, claims in zip(standing.ends, standing.claims, strict=True):
            own = standing.series(claims)
            kept = allowed.operates(tso, area, own.periods, kind)
            series = series.overlaid(Series(own.periods[kept], own.values[:, kept]))
        found[standing.key] = series
    return found


def _k_factors(month: Month, tso: str | None, allowed: Rights) -> list[KFactorRecord]:
    """List those that hold in the month or before, each with its own first day."""
    return [
        each
        for each in grid.k_factor_records(EPOCH, month.end)
        if not tso or allowed.operates(tso, each.area, np.array([period_of(each.valid_from)])).all()
    ]
