"""Messages about a case, a finding and missing data."""

from datetime import UTC, datetime, timedelta

from reconciliation.models import Case
from reconciliation.operations.reminding import send_reminders
from settlement.fskar.models import Finding
from settlement.fskar.operations.findings import search_month
from tests.reconciliation import conftest
from tests.reconciliation.helpers import csv_of, flows, prices, true_values
from tests.support import world
from tests.webhooks.conftest import deliver

registered, send = conftest.registered, conftest.send
PEOPLE = ("operator", "fr-analyst", "be-analyst", "ch-analyst", "fr-delegate")


def counts(receiver):
    deliver()
    return [len(receiver.messages(f"/{name}")) for name in PEOPLE]


def test_a_case_is_told_once_for_each_time_that_it_opens(
    registered, send, subscribe, receiver, api
):
    for name in PEOPLE:
        subscribe(name, ["case.opened"])
    send("be-analyst", flows(1, 2))
    assert counts(receiver) == [0] * 5  # one side has merely been quicker
    send("fr-analyst", flows(5))
    send("fr-analyst", flows(5, 6))
    assert counts(receiver) == [1, 1, 1, 0, 0]
    (data,) = (each["data"] for each in receiver.messages("/be-analyst"))
    assert (data["kind"], data["series"], data["month"]) == ("meters", "BE/FR", "2025-03")
    assert api("be-analyst").get(data["url"]).json()["id"] == Case.objects.get().pk
    send("fr-analyst", flows(1, 2))
    send("fr-analyst", flows(1, 3))
    assert counts(receiver) == [2, 2, 2, 0, 0]
    send("de-amp-analyst", prices("DE-LU", 1), "day_ahead_prices")
    send("de-tbw-analyst", prices("DE-LU", 2), "day_ahead_prices")
    assert counts(receiver) == [3, 2, 2, 0, 0]


def test_missing_data_is_told_once_for_each_deadline(registered, subscribe, receiver, api):
    for name in PEOPLE:
        subscribe(name, ["data.missing"])
    monday = datetime(2025, 3, 3, 9, tzinfo=UTC)
    for hours in (0, 1):
        send_reminders(monday + timedelta(hours=hours))
    deliver()
    march = [
        [
            each["data"]
            for each in receiver.messages(f"/{name}")
            if each["data"]["month"] == "2025-03"
        ]
        for name in PEOPLE
    ]
    assert list(map(len, march)) == [5, 1, 1, 1, 0]
    (data,) = march[1]
    assert (data["sender"], data["days"], data["stage"]) == ("RTE", ["2025-03-02"], "day")
    assert api("fr-analyst").get(data["url"]).json()["results"][0]["sender"] == "RTE"


def test_a_finding_is_told_once(imported, subscribe, receiver, api, act):
    for name in PEOPLE:
        subscribe(name, ["finding.opened"])
    day = range(world.MARCH.periods.start + 960, world.MARCH.periods.start + 1056)
    world.import_files({"meters.csv": csv_of(-true_values(periods=day))})
    search_month(world.MARCH, act=world.SYSTEM)
    world.import_files({"day_ahead_prices.csv": prices("FR", 50)})
    search_month(world.MARCH, act=world.SYSTEM)
    assert counts(receiver) == [1, 1, 1, 0, 0]
    (message,) = receiver.messages("/fr-analyst")
    assert api("fr-analyst").get(message["data"]["url"]).json()["id"] == Finding.objects.get().pk
