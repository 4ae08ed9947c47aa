"""A stored preliminary result shows among its month's estimates."""

from decimal import Decimal
from importlib import import_module

from django.apps import apps

from settlement.fskar.operations.preliminary import make_preliminary
from tests.support import world


def test_a_preliminary_result_joins_the_history_of_estimates(imported, clock, signed_in):
    old = make_preliminary(world.MARCH, act=world.SYSTEM)
    import_module("settlement.migrations.0006_estimates").keep_preliminary_results(apps, None)
    page = signed_in("fr-analyst").get("/data/2025-03/preliminary/")
    own = next(each for each in old.positions_json if each["party"] == "FR")
    assert page.context["accrual"].amount_eur == Decimal(own["amount_eur"])
    assert len(page.context["annex"].rows) == 31
    assert "It covers 31 complete days" in page.text
    assert page.context["is_outdated"]
