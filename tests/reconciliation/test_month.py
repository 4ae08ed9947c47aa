"""The grid, the reminders, the first page and the preliminary result."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from grid.acts import Act
from grid.attention import items_for
from grid.models import Mail
from market.errors import RefusedError
from market.time import day_periods
from reconciliation.operations.reminding import send_reminders
from settlement.fskar.models import Preliminary
from settlement.fskar.operations.preliminary import make_preliminary
from settlement.models import Run
from tests.reconciliation.helpers import (
    DAY,
    csv_of,
    flows,
    prices,
    small_month,
    true_values,
    without_border,
)
from tests.support import world
from tieline.celery import app, resuming_tasks

SECOND = day_periods(date(2025, 3, 2))


def morning(month, day):
    return datetime(2025, month, day, 8, tzinfo=UTC)


@pytest.fixture
def gappy(db, send):
    """March. On BE→FR, only BE has sent the 10th, and it contests a value of the 2nd."""
    world.import_files(without_border())
    day = day_periods(DAY)
    for periods in (range(day.start), range(day.stop, world.MARCH.periods.stop)):
        send("operator", csv_of(true_values(periods=periods)))
    send("be-analyst", csv_of(true_values(periods=day)))
    send("be-analyst", flows(1, start=SECOND.start))


def test_the_grid_tells_missing_from_contested_and_each_cell_opens(gappy, signed_in, clock):
    client = signed_in("operator")
    rows = [line.split(",") for line in client.get("/data/2025-03/?download=grid").text.split()]
    odd = {
        (r[0], n, state) for r in rows[1:] for n, state in enumerate(r) if n and state != "complete"
    }
    assert odd == {
        ("ELIA", 2, "contested"),
        ("ELIA", 10, "contested"),
        ("RTE", 2, "contested"),
        ("RTE", 10, "missing"),
    }
    cell = client.get("/data/2025-03/senders/RTE/2025-03-10/?download=outstanding").text
    assert '"Meter values, BE→FR",missing,2025-03-09T23:00Z,2025-03-10T23:00Z,96' in cell


def test_an_analyst_sees_its_own_series_and_no_day_that_has_not_ended(registered, signed_in, clock):
    clock.move_to(morning(3, 3))
    rows = signed_in("be-analyst").get("/data/", follow=True).context["rows"]
    assert {row.sender for row in rows} == {"ELIA"}
    assert list(rows[0].states.values())[:3] == ["complete", "missing", "not due"]


def test_the_first_page_says_what_is_owed_and_by_when(gappy, person):
    def items(username):
        found = items_for(person(username), morning(4, 1))
        return {item.title: item.due for item in found if item.url.startswith("/data/")}

    assert (
        items("fr-analyst")
        == items("operator")
        == {
            "Values are missing for 1 day of March 2025": date(2025, 3, 11),
            "Open case: Meter values, BE→FR": date(2025, 4, 7),
        }
    )
    assert items("be-analyst") == items("ch-analyst") == items("auditor") == {}


def test_each_reminder_goes_once_on_a_working_day_to_whoever_owes(gappy, person):
    person("fr-analyst"), person("ch-analyst")

    def reminded(month, day):
        last = Mail.objects.first().pk
        send_reminders(morning(month, day))
        new = Mail.objects.filter(pk__gt=last, subject__contains="March 2025")
        return sorted((each.recipients[0].split("@")[0], each.subject.split()[0]) for each in new)

    assert reminded(3, 11) == [("fr-analyst", "Values")]
    assert "Meter values, BE→FR: 10 Mar 2025" in Mail.objects.first().body
    assert reminded(3, 11) == reminded(3, 12) == []
    assert reminded(4, 2) == [("fr-analyst", "Values")]
    assert reminded(4, 5) == []
    assert reminded(4, 7) == [
        ("be-analyst", "Cases"),
        ("fr-analyst", "Cases"),
        ("fr-analyst", "Values"),
        ("operator", "Values"),
    ]


def test_the_preliminary_result_has_only_complete_days_and_is_no_run(gappy, signed_in):
    result = make_preliminary(world.MARCH, act=Act(None, morning(3, 12)))
    assert [day.day for day in result.days] == [1, 3, 4, 5, 6, 7, 8, 9, 11]
    assert sum(Decimal(each["amount_eur"]) for each in result.positions_json) == 0
    assert make_preliminary(world.MARCH, act=Act(None, morning(3, 12))) == Preliminary.objects.get()
    assert not Run.objects.exists()
    url, analyst = "/data/2025-03/preliminary/", signed_in("fr-analyst")
    assert len(signed_in("auditor").get(url).context["parties"].rows) == len(world.AREAS)
    assert analyst.get(url).context["party"] == "FR"
    assert analyst.get(f"{url}?party=BE").status_code == 404


def test_a_day_is_not_complete_without_the_schedules_that_follow_it(db):
    files = small_month(days=2)
    schedules = files["schedules.csv"].splitlines(keepends=True)[:-1]
    world.import_files(files | {"schedules.csv": b"".join(schedules)})
    assert make_preliminary(world.MARCH, act=world.SYSTEM).days == [date(2025, 3, 1)]


def test_the_preliminary_result_of_a_whole_month_is_that_of_its_run(draft):
    result = make_preliminary(world.MARCH, act=world.SYSTEM)
    assert {each["party"]: Decimal(each["amount_eur"]) for each in result.positions_json} == {
        each.party.code: each.amount_eur for each in draft.statement.positions.all()
    }


def test_values_too_large_to_price_are_refused_in_words(registered, send):
    first = world.MARCH.periods.start
    send("operator", flows(10**11, start=first))
    for zone in ("BE", "FR"):
        send("operator", prices(zone, 10**12, start=first), "day_ahead_prices")
    with pytest.raises(RefusedError, match="Check the units"):
        make_preliminary(world.MARCH, act=world.SYSTEM)


def test_the_timetable_s_tasks_make_the_result_and_remind(registered, person, clock):
    clock.move_to(morning(3, 3))
    person("fr-analyst")
    app.loader.import_default_modules()
    for name in [*app.conf.beat_schedule, *resuming_tasks()]:
        app.tasks[name]()
    assert Preliminary.objects.get().days == [date(2025, 3, 1)]
    assert Mail.objects.filter(subject__contains="missing for March 2025").count() == 1
