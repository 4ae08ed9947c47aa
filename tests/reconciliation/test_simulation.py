"""Random submissions, acceptances, rulings and imports, against a plain model of one period."""

import random
from dataclasses import dataclass, field

import pytest

from market.errors import RefusedError
from reconciliation.models import Case
from reconciliation.operations import deciding
from reconciliation.queries.cases import open_cases
from tests.reconciliation.helpers import BORDER, flows, stored
from tests.support import world

# The last periods of March and the first of April: two days, and two cases.
FIRST, COUNT = world.MARCH.periods.stop - 3, 6
VALUES_KWH = (10_000, 10_006, 10_012, -10_000, 0)
TOLERANCE_KWH = 10
OTHER = {"BE": "FR", "FR": "BE"}


@dataclass
class Period:
    agreed: int | None = None
    last_sent: dict = field(default_factory=dict)
    claims: dict = field(default_factory=dict)
    contested: bool = False

    def send(self, area, value):
        if value != self.last_sent.get(area) or self.contested or self.agreed is None:
            self.claims[area] = value
        self.last_sent[area] = value
        if len(self.claims) == 2:
            self.contested = abs(self.claims["BE"] - self.claims["FR"]) > TOLERANCE_KWH
            self.agreed = self.agreed if self.contested else self.claims["BE"]
        else:
            self.contested = any(
                self.agreed is None or abs(claim - self.agreed) > TOLERANCE_KWH
                for claim in self.claims.values()
            )

    def decide(self, value):
        self.agreed, self.contested = value, False
        self.claims = {area: sent for area, sent in self.last_sent.items() if sent == value}

    def decide_for(self, area):
        if area == deciding.NEITHER:
            self.decide(self.agreed)
        elif (value := self.claims.get(area, self.agreed)) is not None:
            self.decide(value)


def _send(rng, model, send):
    values = [rng.choice((*VALUES_KWH, None, None)) for _ in model]
    values[rng.randrange(COUNT)] = rng.choice(VALUES_KWH)
    content = flows(*(v if v is None else f"{v / 1000:.3f}" for v in values), start=FIRST)
    sender = rng.choice(("BE", "FR") * 4 + ("operator",))
    if sender == "operator":
        send(sender, content)
    else:
        send(f"{sender.lower()}-analyst", content)
    for period, value in zip(model, values, strict=True):
        if value is not None:
            period.decide(value) if sender == "operator" else period.send(sender, value)


def _import(rng, model):
    n, value = rng.randrange(COUNT), rng.choice(VALUES_KWH)
    world.import_files({"meters.csv": flows(f"{value / 1000:.3f}", start=FIRST + n)}, again=True)
    if model[n].contested or model[n].agreed != value:
        model[n].decide(value)


def _decide(rng, model, case, act):
    winner = rng.choice((*BORDER, *BORDER, deciding.NEITHER))
    periods = [model[period - FIRST] for period in case.periods]
    for period in periods:
        period.decide_for(winner)
    try:
        if winner in OTHER and rng.random() < 0.5:
            deciding.accept(
                case, revision=case.revision, act=act(f"{OTHER[winner].lower()}-analyst")
            )
        else:
            deciding.rule(
                case, side=winner, reason="So.", revision=case.revision, act=act("operator")
            )
    except RefusedError:
        assert all(period.contested for period in periods)


@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.slow), 1])
def test_any_order_of_events_ends_as_the_plain_model_does(registered, send, act, seed):
    rng, model = random.Random(seed), [Period() for _ in range(COUNT)]
    for _ in range(45):
        cases, draw = list(open_cases()), rng.random()
        if cases and draw < 0.3:
            _decide(rng, model, rng.choice(cases), act)
        elif draw > 0.9:
            _import(rng, model)
        else:
            _send(rng, model, send)
        agreed_kwh = [None if v is None else v * 1000 for v in stored(COUNT, start=FIRST)]
        assert agreed_kwh == [period.agreed for period in model]
        assert {
            period: claims
            for case in open_cases()
            for period, *claims in zip(
                case.periods, case.area_values, case.neighbour_values, strict=True
            )
        } == {
            FIRST + n: [period.claims.get(area) for area in BORDER]
            for n, period in enumerate(model)
            if period.contested
        }
    assert Case.objects.count() == 2
