from datetime import date, timedelta
from decimal import Decimal

import pytest

from formats.reading import Source
from governance.queries.report import report_on
from invoicing.models import Document
from invoicing.queries.accounts import visible_accounts
from reconciliation.models import Channel
from reconciliation.operations.submitting import submit
from reconciliation.queries.plans import unpacked
from settlement.operations import reviews
from settlement.queries.previews import Question
from tests.governance.helpers import text_of
from tests.invoicing import helpers as invoicing
from tests.invoicing.helpers import on
from tests.reconciliation.helpers import START, flows, small_month
from tests.support import bank, world
from tests.support.world import MARCH, NOW


def by_tso(first_day, last_day, now=NOW):
    return {each.tso: each for each in report_on(first_day, last_day, now).tsos}


def test_late_data_and_cases_are_counted_by_tso(db, act):
    world.import_files(small_month())

    def send(name, day, *values, start=START):
        parcel = unpacked("meters", Source("meters.csv", flows(*values, start=start)), {})
        submit(parcel, channel=Channel.API, act=act(name, on(3, day).at))

    # The values are of Monday 10 March, and so are due on the 11th.
    send("be-analyst", 11, 10, 20)
    send("fr-analyst", 14, 10, 25)
    send("be-analyst", 20, None, 21)  # a correction
    found = by_tso(date(2025, 3, 10), date(2025, 3, 12))
    late = {
        t: (e.days_sent, e.days_late, e.longest_delay_days) for t, e in found.items() if e.days_sent
    }
    assert late == {"ELIA": (1, 0, 0), "RTE": (1, 1, 3)}
    assert found["SWISSGRID"].days_missing == 3
    assert by_tso(date(2025, 3, 10), date(2025, 3, 12), on(3, 12).at)["SWISSGRID"].days_missing == 1
    cases = {t: (e.cases, e.cases_past_deadline, e.cases_open) for t, e in found.items() if e.cases}
    assert cases == {"ELIA": (1, 1, 1), "RTE": (1, 1, 1)}
    assert by_tso(date(2025, 3, 15), MARCH.last_day)["RTE"].cases == 0


def test_arrears_are_those_at_the_end_of_the_period(imported, person):
    invoicing.publish(act=on(4, 7), FR="-100", BE="-50", CH="150")
    french, belgian = (Document.objects.get(party__code=code) for code in ("FR", "BE"))
    assert french.due_on == date(2025, 5, 7)
    invoicing.take_in(bank.paying(belgian))  # booked on 12 May
    now, first_day = on(6, 1).at, date(2025, 4, 1)

    def arrears(last_day):
        found = by_tso(first_day, last_day, now).items()
        return {
            t: (e.arrears_eur, e.invoices_paid_late)
            for t, e in found
            if e.arrears_eur or e.invoices_paid_late
        }

    owed = {each.party.code: abs(each.net_eur + each.vat_eur) for each in (french, belgian)}
    assert arrears(french.due_on) == {}
    assert arrears(french.due_on + timedelta(days=1)) == {
        "RTE": (owed["FR"], 0),
        "ELIA": (owed["BE"], 0),
    }
    assert arrears(now.date()) == {"RTE": (owed["FR"], 0), "ELIA": (Decimal(0), 1)}
    accounts = visible_accounts(person("operator"), now.date()).values()
    assert report_on(first_day, now.date(), now).arrears_eur == sum(
        e.overdue_by_party_eur for e in accounts
    )


def test_a_delegate_reads_the_reviews_in_every_form(published, clock, act, signed_in, api):
    question = Question("calculation", MARCH.start, MARCH.end)
    review = reviews.ask(published, question, reason="It is wrong.", act=act("be-analyst"))
    reviews.reject(review, text="It is right.", act=act("operator"))
    client = signed_in("fr-delegate")
    assert "ELIA,1,0,1,0" in client.get("/governance/report/?download=reviews").text
    assert "ELIA 1 0 1 0" in text_of(client.get("/governance/report/pdf/").content)
    for query, count in (("", 1), ("?last_day=2025-04-09", 0)):
        figures = api("fr-delegate").get(f"/api/v1/committee-report/figures/{query}").json()
        assert sum(each["reviews"] for each in figures["tsos"]) == count


@pytest.mark.parametrize(
    ("first_day", "said"),
    [
        ("2026-01-01", "ends before it starts"),
        ("2020-01-01", "at most 731 days"),
        ("soon", "valid date"),
    ],
)
def test_a_period_that_cannot_be_reported_is_refused(first_day, said, db, clock, signed_in):
    assert said in signed_in("auditor").get(f"/governance/report/pdf/?first_day={first_day}").text
