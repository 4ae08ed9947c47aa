"""Two TSOs that share a zone send different prices."""

import pytest

from grid.models import Mail
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from market.time import iso_period
from reconciliation.models import Case
from reconciliation.operations import deciding
from reconciliation.operations.reconciling import check_ready
from reconciliation.queries.completeness import Completeness
from settlement.fskar.estimator import FskarEstimator
from tests.reconciliation.helpers import START, prices, stored
from tests.support import world

PRICES = "day_ahead_prices"


def german(count=2):
    return stored(count, PRICES, ("DE-LU",))


@pytest.fixture
def second(registered, send):
    """The receipt of TransnetBW, which differs from Amprion in the second period."""
    send("de-amp-analyst", prices("DE-LU", 50, 60), PRICES)
    return send("de-tbw-analyst", prices("DE-LU", 50, 66), PRICES)


def test_the_first_price_stays_and_a_case_holds_up_the_run(second, api):
    case = Case.objects.get()
    assert (german(), case.tsos) == ([50, 60], ["AMPRION", "TRANSNETBW"])
    assert (second.effects[0]["agreed"], second.effects[0]["differing"]) == (1, 1)
    assert "AMPRION count meanwhile, because they stood first" in second.warnings[0]
    assert len(Mail.objects.get().recipients) == 2
    with pytest.raises(RefusedError, match="Day-ahead prices, DE-LU"):
        check_ready(world.MARCH)
    owing = [each.sender for each in Completeness(world.MARCH).shortfalls if each.case_id]
    assert owing == case.tsos
    url, client = f"/api/v1/cases/{case.pk}/", api("de-tbw-analyst")
    assert client.get(url).json()["sides"] == case.tsos
    (row,) = client.get(f"{url}values/").json()["results"]
    assert (row["agreed_value"], row["prices"]) == ("60.00", [["60.00"], ["60.00"], ["66.00"]])
    assert api("fr-analyst").get(url).status_code == 404


@pytest.mark.parametrize(("username", "price"), [("de-amp-analyst", 66), ("de-tbw-analyst", 60)])
@pytest.mark.parametrize("how", ["accept", "correct"])
def test_either_tso_can_give_way(second, send, signed_in, username, price, how):
    case, client = Case.objects.get(), signed_in(username)
    if how == "accept":
        assert "Accept the other prices" in client.get(case.get_absolute_url()).text
        client.post(f"{case.get_absolute_url()}accept/", {"revision": case.revision})
    else:
        send(username, prices("DE-LU", 50, price), PRICES)
    assert (german(), Case.objects.get().is_open) == ([50, price], False)
    assert "just before it closed" in client.get(case.get_absolute_url()).text


def test_no_tso_overrules_another_but_an_operator_does(second, act, signed_in):
    case = Case.objects.get()
    with pytest.raises(RefusedError, match="against fetched ones"):
        deciding.keep(case, revision=case.revision, act=act("de-amp-analyst"))
    ruling = {"side": "TRANSNETBW", "reason": "See the exchange.", "revision": case.revision}
    signed_in("operator").post(case.get_absolute_url(), ruling)
    assert (german(), Case.objects.get().is_open) == ([50, 66], False)


def test_the_estimate_uses_the_price_that_counts(imported, send):
    send("de-amp-analyst", prices("DE-LU", 900), PRICES)
    before = FskarEstimator().estimate(world.MARCH, world.NOW.date())
    send("de-tbw-analyst", prices("DE-LU", 5), PRICES)
    assert before is not None
    assert FskarEstimator().estimate(world.MARCH, world.NOW.date()) == before


def test_an_import_decides_even_if_it_repeats_the_price_that_counts(second):
    world.import_files({"day_ahead_prices.csv": prices("DE-LU", 50, 60)})
    assert (german(), Case.objects.get().is_open) == ([50, 60], False)


def test_taking_back_a_file_or_a_decision_puts_the_case_as_it_would_be(second, act):
    case = Case.objects.get()
    accepted = deciding.accept(case, revision=case.revision, act=act("de-amp-analyst"))
    take_back(accepted, reason="Too quick.", act=act("de-amp-analyst"))
    assert (german(), Case.objects.get().is_open) == ([50, 60], True)
    take_back(second, reason="Wrong file.", act=act("de-tbw-analyst"))
    assert (german(), Case.objects.get().is_open) == ([50, 60], False)


def test_imbalance_prices_are_compared_in_both_directions_and_to_the_cent(
    registered, send, signed_in
):
    def file(*pairs):
        rows = [
            f"{iso_period(period)},{iso_period(period + 1)},DE_DK1_LU,{pair}\n"
            for period, pair in enumerate(pairs, START)
        ]
        return f"start,end,block,short_eur_per_mwh,long_eur_per_mwh\n{''.join(rows)}".encode()

    send("de-amp-analyst", file("10,", "20.004,5", "30,6"), "imbalance_prices")
    send("de-tbw-analyst", file("10,10", "20,5", "30,7"), "imbalance_prices")
    case = Case.objects.get()
    table = signed_in("operator").get(case.get_absolute_url()).context["values"]
    assert (case.periods, table.rows[0][1:]) == ([START + 2], [30, 6, 30, 6, 30, 7])
    assert table.columns[-1].title == "TRANSNETBW, long"
