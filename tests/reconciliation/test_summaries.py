"""A month's stored summary follows every kind of write."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import connection

from grid.attention import items_for
from grid.models import Area, BorderTerm, Membership, Tso
from grid.operations import registry
from market.time import midnight, spans
from reconciliation.models import StoredSummary
from reconciliation.operations.summarising import current_summary
from reconciliation.queries.completeness import Completeness
from reconciliation.queries.summaries import stamp_and_summary
from reconciliation.rules.summary import periods_owed_on
from tests.reconciliation.helpers import DAY, START, flows, prices
from tests.support import world
from tests.support.sql import tables_read_by
from tests.support.world import MARCH, NOW


def test_the_summary_follows_every_kind_of_write(registered, send, act):
    dated = {"valid_from": midnight(DAY), "act": act("operator")}
    until = {"valid_to": midnight(DAY + timedelta(days=5)), "act": act("operator")}
    be, ch = (Area.objects.get(code=code) for code in ("BE", "CH"))
    april = MARCH.periods.stop
    writes = {
        "agreed values": lambda: send("operator", flows(1, 2)),
        "a new version of their day": lambda: send("operator", flows(3, start=START + 2)),
        "one side's report": lambda: send("be-analyst", flows(5, 5, start=START + 8)),
        "a change to its case": lambda: send("fr-analyst", flows(7, start=START + 8)),
        "a price": lambda: send("operator", prices("FR", 50), "day_ahead_prices"),
        "April's first schedule": lambda: send(
            "operator", flows(1, start=april, column="mw"), "schedules"
        ),
        "a case in February's last": lambda: send(
            "be-analyst", flows(12345, start=MARCH.periods.start - 1, column="mw"), "schedules"
        ),
        "a parameter": lambda: registry.set_parameter(
            name="lower_threshold_mhz", value="500", **dated
        ),
        "the frequency's sender": lambda: registry.set_frequency_duty(
            tso=Tso.objects.get(code="ELIA"), **dated
        ),
        "a new border": lambda: registry.set_border(
            leader=be, neighbour=ch, is_hvdc=False, **dated
        ),
        "a border's end": lambda: registry.end(BorderTerm.objects.current().latest("pk"), **until),
        "an area's leaving": lambda: registry.end(
            Membership.objects.current().get(area=ch), **until
        ),
    }
    before = current_summary(MARCH)
    for name, write in writes.items():
        assert stamp_and_summary(MARCH)[1] == before, name
        write()
        after = current_summary(MARCH)
        assert after != before, name
        assert after == Completeness(MARCH).summary(), name
        before = after
    registry.set_k_factor(area=be, k_mw_per_hz=Decimal(123), **dated)
    assert stamp_and_summary(MARCH)[1] is None


def test_the_stamp_covers_every_table_that_the_summary_is_made_from(registered):
    # Only their codes are read, and PostgreSQL keeps those from changing.
    fixed = {f"grid_{name}" for name in ("area", "block", "border", "party", "tso", "zone")}
    read = tables_read_by(lambda: Completeness(MARCH).summary()) - fixed
    assert "grid_membership" in read
    read.add("reconciliation_seriesday")  # `grid.db.fetch` goes past Django's cursor
    assert read <= tables_read_by(lambda: stamp_and_summary(MARCH))


def test_a_submission_stores_the_summary_and_another_months_leaves_it(
    registered, send, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        send("operator", flows(1, 2))
    stamp, stored = stamp_and_summary(MARCH)
    assert stored == Completeness(MARCH).summary()
    send("operator", flows(1, start=MARCH.periods.stop + 5 * 96))
    assert stamp_and_summary(MARCH) == (stamp, stored)


def test_the_first_page_shows_what_is_owed_when_nothing_can_be_stored(registered, person):
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE reconciliation_storedsummary ADD CHECK (false)")
    titles = [each.title for each in items_for(person("operator"), NOW)]
    assert "Values are missing for 30 days of March 2025" in titles
    assert not StoredSummary.objects.exists()


@pytest.mark.parametrize("numbers", [range(0), range(1, 2), range(2, 11), range(30, 32)])
def test_its_spans_are_those_of_the_shortfalls(registered, send, numbers):
    send("be-analyst", flows(1, None, 3))
    days = [date(2025, 3, number) for number in numbers]
    periods = periods_owed_on(days, MARCH)
    assert [each.spans_within(periods) for each in current_summary(MARCH).outstanding] == [
        spans(each.on(days, MARCH)) for each in Completeness(MARCH).shortfalls
    ]


@pytest.mark.django_db(transaction=True)
def test_a_published_runs_page_names_each_later_change(send, act, signed_in):
    world.import_files(world.files())
    path, client = world.publish(world.settle()).get_absolute_url(), signed_in("operator")
    assert client.get(path).context["late"] == []
    send("operator", prices("FR", 1234), "day_ahead_prices")
    assert len(client.get(path).context["late"]) == 1
    be, dated = Area.objects.get(code="BE"), {"valid_from": midnight(DAY), "act": act("operator")}
    registry.set_k_factor(area=be, k_mw_per_hz=Decimal(123), **dated)
    assert client.get(path).context["late"][1:] == ["K-factor, BE"]
