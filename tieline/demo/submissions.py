"""The running month, as TSOs would have sent it so far: nearly complete, with two open cases."""

from collections.abc import Mapping
from datetime import datetime, timedelta

import numpy as np

from formats import kinds
from formats.kinds import KINDS, Kind
from formats.output import series_csv
from formats.reading import Reading, Source
from grid import queries as grid
from grid.acts import Act
from grid.models import User
from market.series import Key, Series
from market.time import Month, day_periods, market_date
from reconciliation.models import Channel
from reconciliation.operations.submitting import submit
from reconciliation.queries.completeness import month_at_hand
from reconciliation.queries.plans import Parcel
from settlement import schemes
from settlement.fskar.declaration import FSKAR
from settlement.fskar.operations.preliminary import make_preliminary
from settlement.operations.estimating import current_estimate
from tieline.demo.data import inputs_for
from tieline.demo.tie_lines import with_lines_and_zones

_FLIPPED: Key = ("CH", "FR")
_UNCONFIRMED: Key = ("PL", "SK")
_MATCHED: Key = ("ES", "FR")
_UNSENT, _UNPRICED = ("AL", "ME"), ("PT",)
# On the 1st there is no yesterday, and the last month must stay clean: today's first hours serve.
_FEWEST_PERIODS = 8


def add(now: datetime) -> None:
    today = market_date(now)
    month = Month.of(today)
    stop = max(day_periods(today).start, month.periods.start + _FEWEST_PERIODS)
    so_far = range(month.periods.start, stop)
    last = so_far[-len(day_periods(today - timedelta(days=1))) :]
    whole = with_lines_and_zones(inputs_for(month), grid.tie_line_records()).series
    for name, by_key in whole.items():
        send("operator", KINDS[name], _in_bulk(KINDS[name], by_key, so_far, last), now)
    meters = {key: series.during(last) for key, series in whole[kinds.METERS.name].items()}

    def on(*borders: Key) -> dict[Key, Series]:
        return {key: each for key, each in meters.items() if key[:2] in borders}

    flipped = max(on(_FLIPPED))
    for area, series in (
        ("FR", on(_FLIPPED, _MATCHED)),
        ("ES", on(_MATCHED)),
        ("CH", on(_FLIPPED) | {flipped: _partly_flipped(meters[flipped])}),
        ("SK", on(_UNCONFIRMED)),
    ):
        send(f"{area.lower()}-analyst", kinds.METERS, series, now)
    for each in sorted({month, month_at_hand(now)}):
        make_preliminary(each, act=Act(None, now))
    for each in (month + -1, month):
        current_estimate(schemes.get(FSKAR), each, now)


def _in_bulk(
    kind: Kind, series: Mapping[Key, Series], so_far: range, last: range
) -> dict[Key, Series]:
    """All but what the TSOs send themselves, or are late with."""
    left_out = {
        kinds.METERS: (_FLIPPED, _UNCONFIRMED, _MATCHED, _UNSENT),
        kinds.DAY_AHEAD_PRICES: (_UNPRICED,),
    }.get(kind, ())
    ahead = kind is kinds.SCHEDULES  # for the last ramp
    return {
        key: each.during(
            range(so_far.start, last.start if key[:2] in left_out else so_far.stop + ahead)
        )
        for key, each in series.items()
    }


def _partly_flipped(series: Series) -> Series:
    is_late = np.arange(len(series)) >= len(series) * 2 // 3
    return Series(series.periods, np.where(is_late, -series.values, series.values))


def send(username: str, kind: Kind, series: Mapping[Key, Series], now: datetime) -> None:
    """The file is ours, so reading it back would only cost time."""
    sent = {key: each for key, each in series.items() if each}
    source = Source(f"{kind.name}-{market_date(now)}.csv", series_csv(kind, sent))
    act = Act(User.objects.get(username=username), now)
    submit(Parcel(Reading(kind.name, source, sent), {}, []), channel=Channel.API, act=act)
