import io
import zipfile
from datetime import date, timedelta
from decimal import Decimal

import psycopg
import pytest
from django.db import InternalError, ProgrammingError, transaction

from capacity.models import Disclosure, Topic
from capacity.operations import publications_written as written
from capacity.operations.publications import LOCK, keep_limit_gains, publish_due, publish_use
from capacity.queries.days import usage_of
from capacity.queries.outlook import outlook_at, read_outlook
from capacity.queries.publications import due
from capacity.rules import publications as rules
from capacity.rules import publications_days, solving
from capacity.rules.publications_notices import Plan
from capacity.rules.results import Substitution
from capacity.tasks import publish_due as task
from grid.acts import Act
from grid.attention import items_for
from grid.db import lock_number
from grid.models import Mail
from grid.operations.registry import set_parameter
from market.errors import RefusedError
from market.time import iso_utc, midnight, start_of
from settlement.operations import publishing, runs
from tests.capacity import stored, test_money
from tests.capacity.stored import DAY, ONE_DAY
from tests.support.cli import pdf_text
from tests.support.sql import tables_read_by
from tests.support.world import MARCH, NOW, SYSTEM

pytestmark = pytest.mark.usefixtures("clock")
API = "/api/v1/capacity/publications/"
NEXT_DAY = Act(None, midnight(DAY + ONE_DAY))


def part(made, name):
    return next(
        each for each in Disclosure.objects.get(pk=made.pk).content.parts if each.name == name
    )


def topics(made):
    return sorted(each.topic for each in made)


def on_first_page(user, now):
    return [
        (e.title, e.is_urgent) for e in items_for(user, now) if e.title.startswith("To publish")
    ]


def report_use(clearing, rows, act=NEXT_DAY):
    sent = [
        {
            "start": start_of(e.period),
            "zone": e.zone,
            "neighbour": e.neighbour,
            "product": e.product,
            "mw": 7,
        }
        for e in usage_of(clearing)[rows]
    ]
    stored.send("use", sent, act)


@pytest.fixture
def cleared(db):
    stored.set_up(DAY, DAY + ONE_DAY)
    stored.send_day()
    return stored.clear()


def test_deadlines_are_in_market_time():
    assert iso_utc(rules.announcement_due(date(2025, 5, 31))) == "2025-02-28T23:00Z"
    assert iso_utc(rules.use_due(date(2025, 3, 25))) == "2025-03-31T22:00Z"
    assert iso_utc(rules.report_due(date(2025, 2, 5), None)) == "2025-08-05T22:00Z"
    assert iso_utc(rules.report_due(date(2025, 2, 5), date(2025, 7, 1))) == "2026-07-01T22:00Z"


def test_a_substitution_is_published_with_curves_that_name_no_bid_or_zone():
    bids = [
        test_money.bid("A", 50, 8),
        test_money.bid("B", 5, 8),
        test_money.bid("B", 9, 30, "mfrr"),
    ]
    swapped = [Substitution(test_money.FIRST, "A", "up", 40)]
    cleared = test_money.day(
        bids, [], alone=[test_money.bid("C", 1, 9)], substituted=swapped
    ).cleared
    increases, curves = publications_days.substitution(cleared).parts
    assert [row[1:] for row in increases.rows] == [["A", "up", 40]]
    assert [row[1:] for row in curves.rows] == [
        ["aFRR up", 8, 55, 55],
        ["aFRR up", 9, 1, 56],
        ["mFRR up", 30, 9, 9],
    ]


def test_a_days_publications_are_made_when_their_data_is_there(cleared, signed_in, api):
    limits, allocation = sorted(
        publish_due(act=stored.after()), key=lambda e: e.topic, reverse=True
    )
    assert (iso_utc(allocation.due_at), allocation.is_late) == ("2025-03-18T10:00Z", False)
    assert ["LV", "EE", 200, 30, 70, 50, 50] in [
        row[1:] for row in part(allocation, "volumes").rows
    ]
    values = {(row[1], row[2]): row[3:8] for row in part(allocation, "values").rows}
    assert (values["FI", "EE"], values["EE", "FI"][3]) == ([10, 0, 1, 11, None], Decimal("0.1"))
    assert part(allocation, "decision").rows[0][1:] == [midnight(DAY), midnight(DAY + ONE_DAY)]
    assert ["EE–FI", DAY, 10, 10, 20] in part(limits, "limits").rows
    assert publish_due(act=NEXT_DAY) == []
    report_use(cleared, slice(1, None))
    assert publish_due(act=NEXT_DAY) == []
    report_use(cleared, slice(1))
    (use,) = publish_due(act=NEXT_DAY)
    assert part(use, "use").rows[0][1:] == ["EE", "LV", "mFRR", 30, 0, 0, 7]
    amounts = ["409.09", "300", "40000", "-109.09", "131.25", "0", "40022.16"]
    estonia = ["EE", "mFRR up", *map(Decimal, amounts)]
    assert estonia in [row[1:] for row in part(use, "benefits").rows]
    assert publish_due(act=NEXT_DAY) == []

    stored.analyst("EE")
    client, url = signed_in("ee-analyst"), allocation.get_absolute_url()
    assert url in client.get("/capacity/publications/?topic=allocation").text
    assert "secret" not in client.get(f"{url}?part=values&page=2").text
    assert client.get(f"{url}?part=values&download=values").text.count("\n") == 1 + 96 * 10
    names = zipfile.ZipFile(io.BytesIO(client.get(f"{url}file/").content)).namelist()
    assert names == ["volumes.csv", "values.csv", "decision.csv"]
    first = api("ee-analyst").get(f"{API}{use.pk}/content/").json()[0]["rows"][0]
    assert (first["start"], first["used_mw"]) == ("2025-03-18T23:00Z", "7")
    assert api("ee-analyst").post(f"{API}use/", {"day": str(DAY)}).status_code == 403
    with pytest.raises((InternalError, ProgrammingError)), transaction.atomic():
        Disclosure.objects.update(made_at=NOW)


def test_what_is_late_is_flagged_and_later_data_is_a_further_version(cleared, person, signed_in):
    operator, analyst = person("operator"), stored.analyst("EE")
    with pytest.raises(RefusedError, match="has not ended"):
        publish_use(DAY, act=stored.after())
    use = "To publish: Use of capacity on 19 Mar 2025"
    assert on_first_page(analyst, midnight(DAY)) == []
    assert on_first_page(analyst, midnight(DAY + 2 * ONE_DAY)) == [(use, False)]
    assert ("To publish: Allocation for 19 Mar 2025", True) in on_first_page(operator, NOW)
    task()
    assert [each.is_late for each in Disclosure.objects.all()] == [True, True]
    client = signed_in("operator")
    assert "Overdue" in client.get("/capacity/publications/").text
    page = client.post(f"/capacity/publications/use/{DAY}/", follow=True).text
    assert "Late" in page
    assert "not reported in 64 of these rows" in page
    with pytest.raises(RefusedError, match="Nothing has changed since version 1"):
        publish_use(DAY, act=SYSTEM)
    report_use(cleared, slice(None), SYSTEM)
    assert publish_due(act=SYSTEM) == []
    second, first = publish_use(DAY, act=SYSTEM), Disclosure.objects.get(topic="use", version=1)
    assert [part(each, "use").rows[0][-1] for each in (first, second)] == [None, 7]
    assert on_first_page(analyst, NOW) == []
    stored.set_up(date(2025, 5, 1))
    (limits,) = publish_due(act=SYSTEM)
    assert (limits.version, limits.is_late) == (2, False)
    stored.send_prices(DAY, DAY, EE=70)
    publishing.publish(
        runs.finish(runs.start_run("capacity", MARCH, act=SYSTEM), act=SYSTEM), act=SYSTEM
    )
    (comparison,) = publish_due(act=SYSTEM)
    assert "deficit of 3,800.00 EUR" in part(comparison, "borders").paragraphs[0]


def test_an_announcement_takes_three_months_notice(db, signed_in, api):
    start = date(2025, 7, 10)
    plan = Plan(start, ["aFRR up"], Decimal(45), Decimal(900), "It saves <b>much</b>.")
    with pytest.raises(RefusedError, match="No zone takes part"):
        written.announce(plan, act=SYSTEM)
    stored.set_up(start)
    stored.analyst("EE")
    assert Topic.ANNOUNCEMENT in topics(due(NOW))
    with pytest.raises(RefusedError, match="earliest start is 2025-07-11"):
        written.announce(plan, act=Act(None, NOW + timedelta(days=1)))
    client, url = signed_in("operator"), "/capacity/publications/announce/"
    assert f'value="{start}"' in client.get(url).text
    assert "Draft." in pdf_text(client.post(url, vars(plan) | {"draft": ""}).content)[0]
    assert signed_in("ee-analyst").post(url, vars(plan)).status_code == 403
    assert not Disclosure.objects.exists()
    assert "It saves &lt;b&gt;much" in client.post(url, vars(plan), follow=True).text
    made = Disclosure.objects.get()
    assert not made.is_late
    assert Topic.ANNOUNCEMENT not in topics(due(NOW))
    assert "ee-analyst@tieline.example" in Mail.objects.get(subject__contains="10 July").recipients
    content = api("ee-analyst").get(f"{API}{made.pk}/file/").content
    text = " ".join(pdf_text(content))
    for words in (stored.TSOS["LT"], "10 July 2025", "45 MW", "900 MW", "EE–LV 50 70", "aFRR up."):
        assert words in text
    assert client.get(f"{made.get_absolute_url()}file/").content == content


def test_an_announcement_with_less_notice_stays_marked_late(db, api):
    stored.set_up(date(2025, 5, 1))
    sent = {"first_day": "2025-05-01", "reserves": ["mFRR down"], "costs_and_benefits": "Some."}
    sent |= {"expected_mw": "1", "most_mw": "2"}

    def post(**more):
        return api("operator").post(f"{API}announcement/", sent | more, "application/json")

    assert (post().status_code, post(reserves=["FCR"]).status_code) == (409, 400)
    assert post(even_if_late=True).json()["is_late"]
    assert [each["topic"] for each in api("auditor").get(f"{API}due/").json()] == ["limits"]


def test_the_report_covers_all_that_the_article_asks_for(db, api, monkeypatch):
    stored.set_up(DAY)
    stored.send_day()
    stored.send("demand", [stored.demand(180) | stored.span(DAY, 0, 8)])
    stored.clear()
    stored.send_prices(DAY, DAY, EE=60)
    first_due = next(each.due_at for each in due(NOW) if each.topic == Topic.REPORT)
    assert first_due == midnight(date(2025, 9, 20))
    words = {"assessment": "They suffice.", "proposals": "A longer window."}
    for span, message in [((DAY, NOW.date()), "have ended"), ((DAY + ONE_DAY,) * 2, "unreported")]:
        with pytest.raises(RefusedError, match=message):
            written.draft_report(*span, **words, act=SYSTEM)
    draft = written.draft_report(DAY, DAY, **words, act=SYSTEM)
    publish_due(act=SYSTEM)
    keep_limit_gains(act=SYSTEM)
    with monkeypatch.context() as patch:
        patch.setattr(solving, "solve", None)  # all is read from what is kept
        assert written.draft_report(DAY, DAY, **words, act=SYSTEM) == draft
    parts = {each.name: each for each in draft.parts}
    assert ["FI→EE", 24, 10, 20, 10, 10, 1] in parts["values"].rows
    assert parts["raises"].rows == [["LV→EE", 2, 20, 20, 60]]
    # 20 MW more of a four-hour block at 5 EUR/MW/h avoid two hours of shortage at 4,000.
    assert "balancing gained 159,600.00 EUR" in parts["raises"].paragraphs[0]
    # LV→EE is full only in those two hours, when its 120 MW earn 20 − 5 EUR/MW/h.
    assert parts["surplus"].rows[-1] == ["All", 21_600, 0, 21_600, 1_280_000, 3600]
    assert "in FI→EE, LV→EE." in parts["proposals"].paragraphs[0]
    sent = words | {"first_day": str(DAY), "last_day": str(DAY)}
    made = api("operator").post(f"{API}report/", sent, "application/json").json()
    text = " ".join(pdf_text(api("auditor").get(f"{API}{made['id']}/file/").content))
    assert all(each in text for each in [*(f"({x})" for x in "abcdefg"), *words.values()])
    following = next(each for each in due(NOW) if each.topic == Topic.REPORT)
    assert (following.day, following.due_at) == (DAY + ONE_DAY, midnight(date(2026, 4, 11)))


def test_the_report_rounds_a_raised_share_to_the_nearest(db):
    stored.set_up(DAY)
    stored.send_day()
    stored.send("capacity", [stored.span(DAY) | {"zone": "LV", "neighbour": "EE", "mw": 209}])
    stored.send("demand", [stored.demand(180) | stored.span(DAY, 0, 8)])
    stored.clear()
    stored.send_prices(DAY, DAY, EE=60)
    draft = written.draft_report(DAY, DAY, assessment="Enough.", proposals="None.", act=SYSTEM)
    (row,) = next(each for each in draft.parts if each.name == "raises").rows
    assert str(row[-1]) == "57.42"  # 120 of 209 MW is 57.416 %


def test_only_one_worker_at_a_time_takes_up_what_is_due(cleared, services):
    with psycopg.connect(services.home.database_url) as other_worker:
        other_worker.execute("SELECT pg_advisory_xact_lock(3, %s)", [lock_number(LOCK)])
        task()
        assert not Disclosure.objects.exists()
    task()
    assert Disclosure.objects.exists()


def test_the_first_pages_outlook_follows_every_table_that_it_is_made_from(db):
    now, today = midnight(DAY + ONE_DAY), DAY + ONE_DAY
    before = outlook_at(now)
    for write in (
        lambda: stored.set_up(DAY, DAY + 5 * ONE_DAY),
        lambda: (stored.send_day(), stored.clear()),
        lambda: set_parameter(
            name="capacity_gate_closure_hour", value="6", valid_from=now, act=SYSTEM
        ),
    ):
        write()
        assert before != (before := outlook_at(now))
        assert before == read_outlook(today)
    fixed_codes = {"grid_party", "grid_tso", "grid_zone"}
    read = tables_read_by(lambda: read_outlook(today)) - fixed_codes
    assert read == tables_read_by(lambda: outlook_at(now))
