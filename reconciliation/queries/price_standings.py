"""Where the sources of a price stand in a month."""

from collections.abc import Collection

import numpy as np

from formats.kinds import Kind
from market.fixed import MISSING, Ints
from market.series import Key
from market.time import Month, as_array
from reconciliation.models import AGREED, Case, FetchedPeriods, SetAside
from reconciliation.models.submissions import CORRECTED, key_text
from reconciliation.queries.series import latest, load, on_days
from reconciliation.queries.standings import marked
from reconciliation.rules.price_matching import PLATFORM, PriceStanding


def price_standings(
    kind: Kind, keys: Collection[Key], month: Month, *more_sides: str
) -> list[PriceStanding]:
    """Load each series' standing. `more_sides` are those that may have sent nothing yet."""
    periods, texts = as_array(month.periods), [key_text(key) for key in keys]
    days = on_days([kind.name], month.first_day, month.last_day).filter(key__in=texts)
    stored = set(days.exclude(side=CORRECTED).values_list("side", flat=True).distinct())
    held = {side: load(latest(days, side)).get(kind.name, {}) for side in stored}
    sides = (*sorted({*stored, *more_sides} - {AGREED, PLATFORM}), PLATFORM)
    scope = {"kind": kind.name, "key__in": texts, "first_day": month.first_day}
    set_aside = marked(SetAside.objects.filter(**scope), "side", periods)
    fetched = marked(FetchedPeriods.objects.filter(**scope), "kind", periods)
    nowhere = np.zeros(len(periods), dtype=bool)

    def values(key: Key, side: str) -> Ints:
        series = held.get(side, {}).get(key)
        return series.at(periods) if series else np.full((len(kind.fields), len(periods)), MISSING)

    return [
        PriceStanding(
            kind=kind,
            key=key,
            month=month,
            sides=sides,
            agreed=values(key, AGREED),
            reports=np.stack([values(key, side) for side in sides]),
            is_set_aside=np.vstack([set_aside.get((key, side), nowhere) for side in sides]),
            is_fetched=fetched.get((key, kind.name), nowhere),
        )
        for key in keys
    ]


def standing_of(case: Case) -> PriceStanding:
    return price_standings(case.series_kind, [case.series_key], case.month, *case.tsos)[0]
