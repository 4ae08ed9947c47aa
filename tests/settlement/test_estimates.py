"""Estimates of every scheme: when they are made, who sees them, and that they meet the invoice."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from django.utils import timezone

from afrr import tasks as afrr_tasks
from afrr.models import Day
from grid.models import Tso, User
from invoicing.models import Document
from settlement import schemes, tasks
from settlement.models import Accrual, Estimate
from settlement.operations import runs
from settlement.operations.estimating import current_estimate
from settlement.queries.reviews import totals_of
from tests.afrr import conftest as afrr
from tests.afrr.conftest import one_day, platform  # noqa: F401
from tests.capacity import stored
from tests.governance.helpers import Committee, cost
from tests.reconciliation.conftest import registered, send  # noqa: F401
from tests.reconciliation.helpers import csv_of, flows, true_values, without_border
from tests.support import world
from tests.support.world import MARCH, NOW, SYSTEM
from tieline.demo import reviews

pytestmark = pytest.mark.usefixtures("db", "clock")
API = "/api/v1/accruals/?month=2025-03"
PAGE = "/accruals/fskar/2025-03/"


def estimate_of(code, month=MARCH):
    return current_estimate(schemes.get(code), month, timezone.now())


def amounts(estimate):
    return {each.party: each.amount_eur for each in estimate.accruals.all()}


def listed(client, more=""):
    return client.get(API + more).json()["results"]


def assert_is_its_run(estimate):
    run = runs.finish(runs.start_run(estimate.scheme_code, estimate.month, act=SYSTEM), act=SYSTEM)
    assert estimate.is_complete
    assert any(totals_of(run).values())
    assert amounts(estimate) == totals_of(run)
    for position in run.statement.positions.all():
        own = estimate.accruals.get(party=position.party.code)
        assert [e.amount_eur for e in own.lines] == [e.amount_eur for e in position.lines.all()]
        assert own.estimated_eur == 0
    return run


def test_an_imported_month_is_estimated_at_once_and_later_meets_its_invoice(
    imported, api, signed_in, act
):
    analyst = api("fr-analyst")
    [own] = listed(analyst)
    assert (own["scheme"], own["party"], own["invoiced_eur"]) == ("fskar", "FR", None)
    run = world.publish(assert_is_its_run(Estimate.objects.get()))
    assert Document.objects.get(party__code="FR").net_eur == Decimal(own["amount_eur"])
    assert listed(analyst) == [own | {"invoiced_eur": own["amount_eur"], "difference_eur": "0.00"}]
    assert analyst.get("/api/v1/accruals/").json()["results"] == []

    review = reviews.ask(
        run, "meters/FR/BE", more_mwh="9", reason="Misread.", act=act("fr-analyst")
    )
    page = signed_in("fr-analyst").get(PAGE)
    [[link, effect, *_]] = page.context["reviews"].rows
    assert link.url == review.get_absolute_url()
    assert effect.value == review.proposal.totals_eur["FR"] - totals_of(run)["FR"] != 0
    assert "right to the cent" in page.text
    assert "Estimate now" not in page.text
    assert not signed_in("ch-analyst").get(PAGE).context["reviews"].rows
    csv = signed_in("fr-analyst").get("/accruals/invoiced/?download=accruals-invoiced").text
    assert f"2025-03,{run.scheme.title},{own['amount_eur']},{own['amount_eur']},0.00" in csv
    assert Estimate.objects.count() == 1


def test_estimates_follow_the_data_and_each_is_kept(send, api, signed_in, clock):  # noqa: F811
    world.import_files(without_border())
    analyst, pages = api("fr-analyst"), signed_in("fr-analyst")
    [from_schedules] = listed(analyst)
    assert from_schedules["estimated_eur"] == from_schedules["amount_eur"]
    assert "The schedules, so no unintended exchange" in pages.get(PAGE).text

    clock.shift(timedelta(days=1))
    pages = signed_in("fr-analyst")
    send("be-analyst", csv_of(true_values()))
    assert pages.get(PAGE).context["is_outdated"]
    for _ in range(3):
        page = pages.post(PAGE, follow=True)
    assert "Nothing has changed" in page.text
    assert "One side&#x27;s values" in page.text
    [one_sided] = listed(analyst)
    assert one_sided["amount_eur"] != from_schedules["amount_eur"]
    assert listed(analyst, "&history=true") == [one_sided, from_schedules]
    assert listed(analyst, f"&as_of={NOW.date()}") == [from_schedules]
    earlier = pages.get(page.context["history"].rows[1][0].url)
    assert str(earlier.context["accrual"].amount_eur) == from_schedules["amount_eur"]
    assert "BE→FR" not in signed_in("ch-analyst").get(PAGE).text

    send("fr-analyst", csv_of(true_values()))
    [agreed] = listed(analyst)
    assert (agreed["amount_eur"], agreed["estimated_eur"]) == (one_sided["amount_eur"], "0.00")
    assert agreed["is_complete"]
    for change in (Accrual.objects.all().delete, lambda: Estimate.objects.update(covers="")):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_an_analyst_sees_its_own_estimate_and_no_sign_of_a_draft(draft, api, signed_in, client):
    pages = signed_in("fr-analyst")
    [row] = pages.get("/accruals/").context["table"].rows
    assert (row[-1], row[2].value) == ("FR", totals_of(draft)["FR"])
    [month] = pages.get("/months/").context["table"].rows
    assert (month[0].url, month[2].value, month[-1].value) == (PAGE, "Not settled", row[2])
    assert month[-3:-1] == [None, None]
    assert f"/runs/{draft.pk}/" not in pages.get(PAGE).text
    for path in ("BE/", "?estimate=0", "?estimate=x", "FR/?download=parties"):
        assert pages.get(PAGE + path).status_code == 404
    assert listed(api("fr-analyst"), "&party=BE") == listed(api("fr-delegate")) == []
    assert len(listed(api("auditor"), "&scheme=fskar")) == len(world.AREAS)
    assert api("auditor").get("/api/v1/accruals/?month=March").status_code == 400
    assert api("auditor").get(f"{API}&format=csv").text.startswith("scheme,month,party,amount_eur,")

    tso = Tso.objects.create(code="FAR", name="Far away")
    client.force_login(User.objects.create(username="outsider", role="analyst", tso=tso))
    assert not client.get("/months/").context["table"].rows
    assert not client.get("/accruals/").context["table"].rows
    assert "It covers" not in client.get(PAGE).text


def test_one_estimate_is_made_each_day_and_none_of_an_empty_month(registered, clock):  # noqa: F811
    for hours in (0, 1, 24):
        clock.shift(timedelta(hours=hours))
        tasks.make_estimates()
    assert [each.covers for each in Estimate.objects.all()] == ["1 March"] * 2
    assert estimate_of("fskar", MARCH + 3) is estimate_of("afrr") is estimate_of("costs") is None


def test_absurd_values_give_an_estimate_that_says_so(registered, send, signed_in):  # noqa: F811
    first = MARCH.periods.start
    send("operator", flows(10**11, start=first))
    rows = "".join(f"2025-02-28T23:00Z,2025-02-28T23:15Z,{z},{10**12}\n" for z in ("BE", "FR"))
    send("operator", f"start,end,bidding_zone,eur_per_mwh\n{rows}".encode(), "day_ahead_prices")
    assert "Check the units" in signed_in("fr-analyst").get(PAGE).text


def test_afrr_has_its_days_computed_once_and_meets_its_run(
    one_day,  # noqa: F811
    signed_in,
    django_capture_on_commit_callbacks,
):
    with django_capture_on_commit_callbacks() as queued:
        assert "It leaves out 30 March" in estimate_of("afrr").remarks[0]
    assert len(queued) == 1
    for _ in range(2):
        afrr_tasks.compute_month("2025-03")
    first = Estimate.objects.first()
    assert (first.covers, Day.objects.count()) == ("30 March", 1)

    afrr.send("capacity", [(afrr.START, afrr.END, "FR", "BE", "intraday", 30)])
    outdated = estimate_of("afrr").accruals.get(party="FR")
    assert outdated.estimated_eur == outdated.amount_eur == amounts(first)["FR"]
    afrr_tasks.compute_month("2025-03")
    assert amounts(estimate_of("afrr")) != amounts(first)
    assert_is_its_run(estimate_of("afrr"))
    assert "secret" not in signed_in("fr-analyst").get("/accruals/afrr/2025-03/").text


def test_capacity_fills_day_ahead_prices_and_meets_its_run(client):
    stored.set_up(stored.DAY, stored.DAY + stored.ONE_DAY)
    stored.send_day()
    stored.clear()
    unpriced = estimate_of("capacity")
    assert not unpriced.is_complete
    assert unpriced.accruals.get(party="LV").substitutes[0].series == "Day-ahead prices, EE"
    stored.send_prices(stored.DAY, stored.DAY, EE=70)
    assert_is_its_run(estimate_of("capacity"))
    assert amounts(unpriced) != amounts(estimate_of("capacity"))
    client.force_login(stored.analyst("LV"))
    assert client.get("/accruals/capacity/2025-03/").context["accrual"].amount_eur == 7600


def test_costs_are_listed_once_and_meet_their_run():
    committee = Committee()
    committee.adopt(effect=cost(), title="Servers")
    committee.adopt(effect=cost("100.01", incurred_on=date(2025, 3, 2)), title="Servers")
    analyst = committee.client("RTE-analyst")
    [row] = analyst.get("/accruals/").context["table"].rows
    assert (row[0].value, row[4]) == ("2025-03", "2 decided costs")
    page = analyst.get(row[0].url).text
    assert "not been billed since January 2025" in page
    assert "Servers" not in page
    assert sum(amounts(estimate_of("costs")).values()) == Decimal("-8100.01")
    assert_is_its_run(estimate_of("costs"))
