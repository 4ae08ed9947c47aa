"""What prices from a TSO or the Transparency Platform would do, beside those of other sources."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from formats.kinds import Kind
from market.fixed import MISSING
from market.series import Key, Series
from reconciliation.queries.price_standings import price_standings
from reconciliation.queries.standings import months_of
from reconciliation.rules.intake import Effect, agreed_effect
from reconciliation.rules.price_matching import PLATFORM, PriceStanding
from reconciliation.rules.price_wording import receipt_warning


@dataclass
class PricePlan:
    steps: list[tuple[PriceStanding, PriceStanding]] = field(default_factory=list)  # before, after
    effects: list[Effect] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    replaced: dict[Key, Series] = field(default_factory=dict)  # what the values are news against


def price_plan(kind: Kind, series: Mapping[Key, Series], side: str) -> PricePlan:
    plan = PricePlan()
    for month, keys in months_of(series).items():
        plan.steps += [
            (before, before.reported(side, series[before.key].at(before.periods)))
            for before in price_standings(kind, keys, month, side)
        ]
    for key, sent in series.items():
        periods, held, differing, set_aside = [], [], 0, 0
        for before, after in (step for step in plan.steps if step[0].key == key):
            own, is_sent = before.report_of(side), np.isin(before.periods, sent.periods)
            # A TSO's first file is compared with what is stored. A first fetch is news in any case.
            held.append(
                own if side == PLATFORM else np.where(own[0] != MISSING, own, before.agreed)
            )
            periods.append(before.periods)
            differing += int((is_sent & after.is_contested & after.has_claim(side)).sum())
            set_aside += int((is_sent & ~after.has_claim(side)).sum())
            plan.warnings += receipt_warning(side, after, is_sent & after.has_claim(side))
        plan.replaced[key] = Series.of(np.concatenate(periods), np.hstack(held))
        effect = agreed_effect(kind.label(key), sent, plan.replaced[key])
        agreed = len(sent) - differing - set_aside
        plan.effects.append(
            replace(effect, agreed=agreed, differing=differing, set_aside=set_aside)
        )
    return plan
