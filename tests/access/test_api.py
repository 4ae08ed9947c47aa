"""What all routes share, and the routes of the registry's history and the preliminary result."""

from datetime import timedelta
from decimal import Decimal

import pytest

from formats.kinds import KINDS
from grid.acts import Act
from grid.operations.registry import set_parameter
from reconciliation.operations.deciding import withdraw
from settlement.fskar.operations.preliminary import make_preliminary
from tests.reconciliation.helpers import small_month
from tests.support import world
from tests.support.world import MARCH, NOW, SYSTEM

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("runs/?page_size=all", 400),
        ("invoices/?open=maybe", 400),
        ("invoices/?run=1.5", 400),
        ("runs/?month=March&format=csv", 400),
        ("runs/?scheme=%00", 400),
        ("runs/1/?format=csv", 404),
        ("nothing/", 404),
    ],
)
def test_an_error_is_json(api, path, status):
    answer = api("operator").get(f"/api/v1/{path}")
    assert (answer.status_code, answer["Content-Type"]) == (status, "application/json")


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"title": 0}, 400),
        ({"kind": "other"}, 400),
        ({}, 409),
        ({"tso": "a\0"}, 409),
        ({"incurred_on": "1800-01-01"}, 409),
    ],
)
def test_a_malformed_body_is_a_400_and_a_refused_one_a_409(api, change, status):
    cost = {"tso": "NONE", "title": "t", "kind": "operating", "amount_eur": "1"}
    cost |= {"incurred_on": "2025-01-01"} | change
    answer = api("operator").post("/api/v1/costs/", cost, "application/json")
    assert answer.status_code == status
    assert next(iter(change), "tso") in answer.text


def test_the_registrys_history_keeps_what_was_superseded(api):
    for days, months in enumerate("45"):
        act = Act(None, NOW + timedelta(days=days))
        set_parameter(name="review_months", value=months, valid_from=MARCH.start, act=act)
    client = api("auditor")
    new, old = client.get("/api/v1/registry-changes/?kind=parameters").json()["results"]
    assert (new["values"], new["superseded_at"]) == ({"name": "review_months", "value": "5"}, None)
    assert (old["values"]["value"], old["superseded_at"]) == ("4", new["recorded_at"])
    assert client.get("/api/v1/registry-changes/?since=2025-04-12T00:00Z").json()["count"] == 0


def test_the_preliminary_result_and_withdrawals_can_be_read(api):
    world.import_files(small_month())
    make_preliminary(MARCH, act=SYSTEM)
    operator = api("operator")
    everyone = operator.get("/api/v1/preliminary/?month=2025-03").json()["results"]
    assert sum(Decimal(each["amount_eur"]) for each in everyone) == 0
    [own] = api("fr-analyst").get("/api/v1/preliminary/").json()["results"]
    assert (own["party"], [each["day"] for each in own["days"]]) == ("FR", ["2025-03-01"])
    withdraw(KINDS["day_ahead_prices"], ("FR",), MARCH.periods[:4], reason="Wrong.", act=SYSTEM)
    [receipt] = operator.get("/api/v1/submissions/?channel=withdrawal").json()["results"]
    assert "Wrong." in receipt["notes"][0]
