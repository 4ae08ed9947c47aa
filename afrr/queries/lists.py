"""A day's limits and demands as the files in which they are sent, to change and send back."""

from collections import defaultdict
from datetime import date, datetime
from itertools import groupby

import numpy as np

from afrr.files import demands, parts
from afrr.queries.inputs import demands_of, parts_during
from afrr.queries.platform import Platform
from afrr.rules.capacity import CAPS, PROCURED
from formats.output import columns_csv, number_column, rows_csv, text_column
from grid.models import User
from market.fixed import MISSING, to_decimal, trimmed
from market.time import PERIOD_SECONDS, day_periods, market_date, period_of, start_of


def _own_areas(platform: Platform, user: User) -> list[str]:
    areas = platform.grid.areas
    return [area for area in areas if user.sees_everything or platform.speaks_for(user, area)]


def limits_csv(day: date, user: User, now: datetime) -> bytes:
    """List the parts in force that the user may give. Of today, a TSO gets what is still ahead."""
    platform, periods = Platform.on(day), day_periods(day)
    if user.is_analyst and day == market_date(now):
        periods = range(period_of(now) + 1, periods.stop)
    own, sender = set(_own_areas(platform, user)), user.tso_id if user.is_analyst else None
    in_force: dict[tuple[str, str, str], dict[int, tuple[int, str]]] = defaultdict(dict)
    for each in parts_during(periods).select_related("area", "neighbour", "upload").order_by("id"):
        arc = each.area.code, each.neighbour.code
        may_give = (
            own & set(arc[:1] if each.kind in PROCURED else arc) and arc in platform.grid.arcs
        )
        # An adjustment can be changed only by whoever sent it.
        if may_give and (each.kind not in CAPS or each.upload.tso_id == sender):
            covered = range(
                max(each.first_period, periods.start), min(each.stop_period, periods.stop)
            )
            in_force[*arc, each.kind].update(dict.fromkeys(covered, (each.kw, each.reason)))
    rows = []
    for key, values in sorted(in_force.items()):
        for value, group in groupby(periods, values.get):
            if value:
                run, (kw, reason) = list(group), value
                span = start_of(run[0]), start_of(run[-1] + 1)
                rows.append((*span, *key, trimmed(to_decimal(kw, 3)), reason))
    return rows_csv((*parts.COLUMNS, "reason"), rows)


def demands_csv(day: date, user: User) -> bytes:
    """List the demands and activations of the user's areas, for each cycle that has a demand."""
    platform, periods = Platform.on(day), day_periods(day)
    areas = platform.grid.areas
    times_s = np.arange(
        periods.start * PERIOD_SECONDS, periods.stop * PERIOD_SECONDS, platform.cycle_s
    )
    demands_kw, activated_kw = demands_of(platform, day, times_s)
    cycle, area = np.nonzero((demands_kw != MISSING) & np.isin(areas, _own_areas(platform, user)))
    columns = [
        text_column([demands.iso_second(each) for each in times_s.tolist()], cycle),
        text_column(areas, area),
        number_column(demands_kw[cycle, area], 3, 0),
        number_column(activated_kw[cycle, area], 3, 0),
    ]
    return columns_csv(dict(zip((*demands.COLUMNS, "activated_mw"), columns, strict=True)))
