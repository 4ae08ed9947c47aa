import logging
import time
from datetime import date, timedelta
from decimal import Decimal

import pytest
from click.testing import CliRunner
from django.apps import apps
from django.core import serializers

from formats import kinds
from formats.catalogue import ZONE_EICS
from formats.report import Report
from formats.unpack import unpack
from grid import attention
from grid.models import AuditEntry, Mail, StoredFile
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from reconciliation import tasks, transparency
from reconciliation.models import Case, LastFetch, SeriesDay, Submission
from reconciliation.operations import deciding, fetching
from reconciliation.queries.fetching import weeks
from tests.reconciliation.helpers import DAY, START, decimals, prices, stored
from tests.support import world
from tests.support.platform import TOKEN, acknowledgement, serving
from tieline.commands import fetch as command
from tieline.commands.common import plain_errors

FR, DE = ZONE_EICS["FR"], ZONE_EICS["DE-LU"]
PRICES = "day_ahead_prices"


@pytest.fixture
def platform(registered, clock, settings, monkeypatch):
    monkeypatch.setattr(transparency, "PAUSE_SECONDS", 0)
    monkeypatch.setattr(transparency, "RETRY_WAITS_SECONDS", (0, 0))
    with serving() as server:
        settings.TRANSPARENCY_URL, settings.TRANSPARENCY_TOKEN = server.url, TOKEN
        yield server


def from_start(*values):
    return dict(enumerate(values, START))


def fetch(*codes, kind=PRICES, first=DAY, last=DAY):
    return fetching.fetch(first, last, kind_names=[kind], codes=codes, act=world.SYSTEM)


def french(count):
    return stored(count, PRICES, ("FR",))


def counts():
    return [
        model.objects.count() for model in (Submission, SeriesDay, StoredFile, AuditEntry, Mail)
    ]


def test_a_reply_is_a_submission_with_its_evidence_and_a_repeat_stores_nothing(platform, signed_in):
    platform.day_ahead[FR] = from_start("50.25", -3)
    fetched = fetch("FR")
    (submission,) = fetched.submissions
    assert french(3) == decimals("50.25", -3, None)
    assert (submission.channel, submission.state) == ("fetch", "accepted")
    assert b"<price.amount>50.25<" in submission.file.read()
    assert fetched.notes == ["Day-ahead prices, FR: none yet for 10 Mar 2025 00:30 to 24:00 CET."]
    assert "Transparency Platform" in signed_in("operator").get(submission.get_absolute_url()).text
    before = counts()
    assert (fetch("FR").submissions, counts()) == ([], before)
    platform.day_ahead[FR] = from_start("50.25", 4, 5)
    assert len(fetch("FR").submissions) == 1
    assert (french(3), Case.objects.count()) == (decimals("50.25", 4, 5), 0)


def test_it_asks_as_the_guide_says(platform):
    fetched = fetching.fetch(DAY, DAY, act=world.SYSTEM)
    common = {"periodStart": "202503092300", "periodEnd": "202503102300", "securityToken": TOKEN}
    day_ahead = common | {"documentType": "A44", "contract_MarketAgreement.type": "A01"}
    sequence = {"classificationSequence_AttributeInstanceComponent.position": "1"}
    assert platform.queries[2:4] == [
        day_ahead | {"in_Domain": DE, "out_Domain": DE} | sequence,
        day_ahead | {"in_Domain": FR, "out_Domain": FR},
    ]
    assert platform.queries[4:] == [
        common | {"documentType": "A85", "controlArea_Domain": ZONE_EICS[area]}
        for area in ("BE", "CH", "FR")
    ]
    assert (fetched.submissions, fetched.problems) == ([], [])
    assert "no imbalance price for block DE_DK1_LU" in fetched.notes[0]


def test_no_request_is_for_more_than_a_week_of_hours():
    found = [(first.day, last.day) for first, last in weeks(date(2025, 10, 15), date(2025, 10, 28))]
    assert found == [(27, 28), (26, 26), (20, 25), (15, 19)]


@pytest.mark.parametrize(("count", "offsets"), [(99, [None]), (200, [None, "100", "200"])])
def test_pages_are_asked_for_until_one_is_not_full(platform, count, offsets):
    platform.day_ahead[FR], platform.periods_per_series = from_start(*range(count)), 1
    (submission,) = fetch("FR", last=DAY + timedelta(days=2)).submissions
    assert [each.get("offset") for each in platform.queries] == offsets
    assert french(count) == list(range(count))
    assert len(unpack(submission.file.read(), Report("reply"))) == max(len(offsets) - 1, 1)


def test_only_the_days_asked_for_are_taken(platform):
    platform.day_ahead[FR], platform.periods_beyond = from_start(*range(192)), 96
    fetch("FR")
    assert french(97)[95:] == [95, None]


def test_a_final_imbalance_price_goes_before_an_intermediate_one(platform):
    platform.imbalance[FR] = {"A02": from_start(10), "A01": from_start(11, 21)}
    fetch("FR", kind="imbalance_prices")
    assert stored(2, "imbalance_prices", ("FR",)) == [10, 21]
    before = counts()
    fetch("FR", kind="imbalance_prices")
    assert counts() == before
    platform.imbalance[FR]["A02"] = from_start(10, 20)
    fetch("FR", kind="imbalance_prices")
    assert stored(2, "imbalance_prices", ("FR",)) == [10, 20]


@pytest.mark.parametrize("status", [200, 400, 404, 503])
def test_no_data_means_not_yet_under_any_status(platform, status):
    platform.answers = [(status, acknowledgement())]
    fetched = fetch("FR")
    assert (fetched.submissions, fetched.problems, len(platform.queries)) == ([], [], 1)
    assert fetched.notes == ["Day-ahead prices, FR: none yet for 10 Mar 2025."]


def trickle(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
    for _ in range(100):
        time.sleep(0.02)
        try:
            handler.wfile.write(b" ")
        except OSError:
            return


def cut_short(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: 999\r\n\r\n<TimeSeries>")


@pytest.mark.parametrize(
    ("failure", "said"),
    [
        ((503, b"<html>Down</html>"), "answered 503"),
        ((200, b"<html>Maintenance</html>"), "not a market document"),
        ((200, b"PK\x03\x04 and no more"), "damaged"),
        (cut_short, "cut short"),
        (lambda handler: time.sleep(0.5), "No answer within 0.2 seconds"),
        (trickle, "No answer within 0.2 seconds"),
    ],
)
def test_a_failure_is_tried_three_times_and_stores_nothing(platform, monkeypatch, failure, said):
    platform.day_ahead[FR], platform.answers = from_start(50), [failure] * 4
    with monkeypatch.context() as patch:
        if "within" in said:
            patch.setattr(transparency, "TIMEOUT_SECONDS", 0.2)
        fetched = fetch("FR")
    assert (said in fetched.problems[0], fetched.submissions) == (True, [])
    platform.answers = [(500, b"")] * 2
    assert (fetch("FR").problems, french(1)) == ([], [50])


def test_one_zone_fails_alone_and_an_outage_ends_the_fetch(platform, person):
    platform.day_ahead[FR], platform.answers = from_start(50), [(500, b"")] * 3
    assert (len(fetch().problems), french(1)) == (1, [50])
    platform.answers = [(502, b"")] * 20
    assert fetch().problems[3:] == ["Requests left for the next fetch: 1."]

    def titles(username):
        return [each.title for each in attention.items_for(person(username), world.NOW)]

    assert "Some prices could not be fetched" in {*titles("operator")} - {*titles("fr-analyst")}
    platform.answers = []
    fetch()
    assert "Some prices could not be fetched" not in titles("operator")


@pytest.mark.parametrize(
    ("retry_after", "minutes"), [("", 10), ("5", 10), ("Thu, 10 Apr 2025 09:00:00 GMT", 60)]
)
def test_after_a_429_nothing_is_asked_for_a_while(platform, clock, retry_after, minutes):
    answer = f"HTTP/1.0 429 No\r\nRetry-After: {retry_after}\r\n\r\n<html>Too many</html>"
    platform.answers = [lambda handler: handler.wfile.write(answer.encode())]
    assert "(429)" in fetch().problems[0]
    clock.shift(timedelta(minutes=minutes - 1))
    with pytest.raises(RefusedError, match="Wait until"):
        fetch()
    tasks.fetch_prices()
    assert len(platform.queries) == 1
    clock.shift(timedelta(minutes=2))
    assert fetch().problems == []


def test_the_task_does_not_try_a_refused_token_again(platform, settings):
    platform.day_ahead[FR], settings.TRANSPARENCY_TOKEN = from_start(50), "an-old-token"
    tasks.fetch_prices()
    tasks.fetch_prices()
    assert (len(platform.queries), "(401)" in LastFetch.objects.get().problems[0]) == (1, True)
    settings.TRANSPARENCY_TOKEN = TOKEN
    tasks.fetch_prices()
    assert french(1) == [50]
    assert min(each["periodStart"] for each in platform.queries) == "202502282300"
    assert max(each["periodEnd"] for each in platform.queries) == "202504112200"
    assert tasks.fetch_prices.name in apps.get_app_config("reconciliation").timetable


def test_without_a_token_nothing_is_called(platform, settings):
    settings.TRANSPARENCY_TOKEN = ""
    tasks.fetch_prices()
    with pytest.raises(RefusedError, match="TIELINE_TRANSPARENCY_TOKEN"):
        fetch()
    assert (platform.queries, LastFetch.objects.count()) == ([], 0)


def test_tests_have_no_address_of_the_platform(settings):
    assert (settings.TRANSPARENCY_URL, settings.TRANSPARENCY_TOKEN) == ("none", "")


def test_the_token_is_kept_nowhere_even_if_replies_repeat_it(platform, caplog):
    caplog.set_level(logging.DEBUG)
    platform.day_ahead[FR], platform.imbalance[FR] = from_start(50), {"A02": from_start(60)}
    platform.currency = f"EUR</currency_Unit.name><note>{TOKEN}</note><currency_Unit.name>EUR"
    platform.answers = [
        (400, acknowledgement(f"Bad request securityToken={TOKEN}")),
        *[lambda handler: handler.wfile.write(handler.path.encode())] * 3,
    ]
    tasks.fetch_prices()
    fetched = Submission.objects.filter(channel="fetch")
    assert [each.state for each in fetched] == ["accepted"] * 2
    rows = [*fetched, *AuditEntry.objects.all(), *LastFetch.objects.all(), *Mail.objects.all()]
    files = [m.content.decode() for e in fetched for m in unpack(e.file.read(), Report("reply"))]
    assert "securityToken=(token)" in caplog.text
    assert TOKEN not in "".join([caplog.text, serializers.serialize("json", rows), *files])


def test_a_reply_in_another_currency_gets_one_refusal(platform):
    platform.day_ahead[FR], platform.currency = from_start(50), "PLN"
    first, second = fetch("FR"), fetch("FR")
    assert ([each.state for each in first.submissions], second.submissions) == (["refused"], [])
    assert ("PLN" in second.problems[0], french(1)) == (True, [None])


@pytest.mark.parametrize("is_fetched_first", [True, False])
def test_a_tsos_file_counts_over_the_fetched_one_in_either_order(
    platform, send, signed_in, person, is_fetched_first
):
    platform.day_ahead[FR] = from_start(50, 60, 70)
    person("fr-analyst")
    steps = [lambda: fetch("FR"), lambda: send("fr-analyst", prices("FR", 50, 61), PRICES)]
    for step in steps if is_fetched_first else reversed(steps):
        step()
    case = Case.objects.get()
    assert (french(3), case.is_open, case.periods) == ([50, 61, 70], True, [START + 1])
    why = "RTE count meanwhile, because a TSO's own file is the authority for its zone"
    assert why in Mail.objects.get().body
    page = signed_in("fr-analyst").get(case.get_absolute_url())
    assert why in page.context["meanwhile"]
    assert page.context["values"].rows[0][1:] == [61, 61, 60]
    platform.day_ahead[FR] = from_start(50, 61, 71)
    fetch("FR")
    assert (french(3), Case.objects.get().is_open) == ([50, 61, 71], False)


def test_a_tso_that_joins_a_case_is_told_on_the_same_day(platform, send):
    platform.day_ahead[DE] = from_start(50)
    fetch("DE-LU")
    for username in ("de-amp-analyst", "de-tbw-analyst"):
        send(username, prices("DE-LU", 55), PRICES)
    assert sorted(len(each.recipients) for each in Mail.objects.all()) == [1, 2]


def test_a_decision_outlasts_the_next_fetch_and_the_next_file(platform, send, act):
    platform.day_ahead[FR] = from_start(50)
    fetch("FR")
    send("fr-analyst", prices("FR", 55), PRICES)
    case = Case.objects.get()
    kept = deciding.keep(case, revision=case.revision, act=act("fr-analyst"))
    assert (fetch("FR").submissions, french(1), case.is_open) == ([], [55], False)
    take_back(kept, reason="Too quick.", act=act("fr-analyst"))
    case.refresh_from_db()
    deciding.accept(case, revision=case.revision, act=act("fr-analyst"))
    again = send("fr-analyst", prices("FR", 55), PRICES)
    assert (again.effects[0]["set_aside"], french(1)) == (1, [50])
    assert not Case.objects.get().is_open


def test_a_fetch_replaces_neither_an_operators_price_nor_a_withdrawal(platform, send, act, person):
    platform.day_ahead[FR] = from_start(50, 60)
    fetch("FR")
    send("operator", prices("FR", 50), PRICES)
    place = (kinds.DAY_AHEAD_PRICES, ("FR",), range(START + 1, START + 2))
    deciding.withdraw(*place, reason="Wrong.", act=act("operator"))
    platform.day_ahead[FR] = from_start(51, 60)
    fetch("FR")
    case = Case.objects.get()
    assert (french(2), case.tsos, case.sides) == ([50, None], ["RTE"], ("platform",))
    deciding.rule(case, side="platform", reason="Yes.", revision=case.revision, act=act("operator"))
    assert (french(2), case.is_open) == ([51, None], False)


def test_taking_back_a_tsos_file_lets_the_fetched_price_count_again(platform, send, act):
    wrong = send("fr-analyst", prices("FR", 55), PRICES)
    platform.day_ahead[FR] = from_start(50)
    fetch("FR")
    take_back(wrong, reason="Another day's.", act=act("fr-analyst"))
    assert (french(1), Case.objects.get().is_open) == ([50], False)
    platform.day_ahead[FR] = from_start("50.5")
    fetch("FR")
    assert (french(1), Case.objects.get().is_open) == ([Decimal("50.5")], False)


def test_the_command_tells_what_it_stored_and_what_failed(platform, send, monkeypatch):
    monkeypatch.setattr(command, "application", plain_errors)

    def run(*arguments):
        done = CliRunner().invoke(command.fetch, arguments)
        return done.exit_code, done.output

    platform.day_ahead[FR] = from_start(50)
    send("fr-analyst", prices("FR", 55), PRICES)
    code, said = run("2025-03", "--zone", "FR")
    assert (code, "Stored submission" in said, "Open: case" in said) == (0, True, True)
    platform.answers = [(400, acknowledgement("The interval is wrong."))]
    code, said = run("--from", "2025-03-10", "--to", "2025-03-10", "--kind", PRICES)
    assert (code, "Nothing new" in said, "The interval is wrong." in said) == (1, True, True)
    assert "nothing to fetch for Atlantis" in run("--zone", "Atlantis")[1]
    assert "the first one first" in run("--from", "2025-03-11", "--to", "2025-03-10")[1]
