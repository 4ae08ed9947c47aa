"""Work that is resumed must not kill workers for ever, nor hold up the work behind it."""

from contextlib import suppress
from datetime import timedelta

import pytest

from afrr import tasks as afrr_tasks
from afrr.operations import days
from capacity import tasks as capacity_tasks
from capacity.models import Topic
from capacity.operations import clearing, publications
from capacity.queries.publications import Due
from governance import tasks as governance_tasks
from governance.operations import voting
from grid import attempts
from grid.models import Attempt, Mail
from grid.operations import mail
from invoicing import tasks as invoicing_tasks
from invoicing.models import Backlog
from invoicing.operations import issuing
from settlement.fskar import tasks as fskar_tasks
from settlement.fskar.operations import findings
from tests.afrr.conftest import DAY, one_day, platform  # noqa: F401
from tests.support.world import MARCH, NOW, SYSTEM
from tieline.celery import resuming_tasks
from webhooks import transport
from webhooks.operations import delivering, subscriptions, targets


class Death(BaseException):
    pass


@pytest.fixture
def kill(monkeypatch, clock, db):
    """`kill(module, name)` makes that function die as a process does. It returns the deaths."""
    deaths, forget, is_dying = [], attempts.forget, []
    monkeypatch.setattr(attempts, "forget", lambda key: is_dying.pop() if is_dying else forget(key))

    def patch(module, name, when=lambda *arguments: True):
        original = getattr(module, name)

        def die(*arguments, **options):
            if not when(*arguments):
                return original(*arguments, **options)
            deaths.append(name)
            is_dying.append(True)
            raise Death

        monkeypatch.setattr(module, name, die)
        return deaths

    return patch


def resume(task, *arguments):
    for _ in range(6):
        with suppress(Death):
            task(*arguments)


def test_every_resuming_task_is_known_to_count_deaths():
    """Give a new one `grid.attempts`, and a test that kills it."""
    assert set(resuming_tasks()) == {
        "afrr.tasks.resume_days",
        "capacity.tasks.publish_due",
        "capacity.tasks.tend_auctions",
        "governance.tasks.tend_votes",
        "grid.tasks.send_mail",
        "invoicing.tasks.resume_documents",
        "settlement.fskar.tasks.search_months",
        "settlement.tasks.resume_runs",
        "webhooks.tasks.deliver_next",
    }


@pytest.mark.usefixtures("one_day")
def test_an_afrr_day_that_kills_every_worker_fails_and_can_be_computed_again(kill):
    day, deaths = days.start_day(DAY, act=SYSTEM), kill(days, "solve")
    resume(afrr_tasks.compute_day, day.pk)
    day.refresh_from_db()
    assert (len(deaths), day.state) == (3, "failed")
    assert "died on each of 3 tries" in day.error
    assert not Attempt.objects.exists()
    assert days.start_day(DAY, act=SYSTEM).number == 2


@pytest.mark.usefixtures("one_day")
def test_an_afrr_day_with_an_unforeseen_error_fails_at_once(monkeypatch):
    def run_out(snapshot):
        raise MemoryError

    monkeypatch.setattr(days, "solve", run_out)
    afrr_tasks.compute_day((day := days.start_day(DAY, act=SYSTEM)).pk)
    day.refresh_from_db()
    assert (day.state, day.error) == ("failed", "MemoryError")


@pytest.mark.parametrize(
    ("task", "module", "name", "work"),
    [
        (capacity_tasks.tend_auctions, clearing, "start_due", "starting capacity auctions"),
        (governance_tasks.tend_votes, voting, "send_reminders", "reminding of votes"),
        (invoicing_tasks.resume_documents, issuing, "issue_backlog", "issuing the documents"),
    ],
)
def test_deadly_work_pauses_and_operators_are_told(
    task, module, name, work, kill, clock, signed_in, monkeypatch
):
    monkeypatch.setattr(Backlog.objects, "exists", lambda: True)
    deaths = kill(module, name)
    resume(task)
    assert len(deaths) == 3
    assert f"Workers died on: {work}" in signed_in("operator").get("/").text
    clock.shift(timedelta(minutes=11))
    resume(task)
    assert len(deaths) == 4


def test_a_deadly_search_for_findings_pauses_and_its_month_stays_due(imported, kill, signed_in):
    deaths = kill(findings.rules, "find")
    resume(fskar_tasks.search_month, "2025-03")
    assert (len(deaths), findings.months_due(NOW)) == (3, [MARCH])
    assert "Workers died on: searching March 2025" in signed_in("operator").get("/").text


def test_a_deadly_publication_holds_up_no_other(kill, monkeypatch):
    due = [Due(Topic.USE, DAY + timedelta(days=n), "Use", None, "") for n in (0, 1)]
    monkeypatch.setattr(publications.queries, "due", lambda now: due)
    monkeypatch.setattr(publications, "_publish", lambda each, act: [each])
    deaths = kill(publications, "_publish", lambda each, act: each == due[0])
    resume(lambda: publications.publish_due(act=SYSTEM))
    assert (len(deaths), publications.publish_due(act=SYSTEM)) == (3, due[1:])


def test_a_deadly_webhook_holds_up_no_other(kill, act, monkeypatch):
    owner = act("operator")
    targets.allow(prefix="https://erp.tso.example", act=SYSTEM)
    for path in ("deadly", "sound"):
        url = f"https://erp.tso.example/{path}"
        webhook = subscriptions.subscribe(url=url, events=["run.published"], act=owner)
        subscriptions.ping(webhook, act=owner)
    monkeypatch.setattr(transport, "post", lambda *_: transport.Answer(status=204))
    deaths = kill(transport, "post", lambda address, *_: "deadly" in str(address))
    resume(delivering.deliver_next, NOW)
    assert (len(deaths), webhook.deliveries.get().state) == (3, "delivered")


def test_a_deadly_e_mail_holds_up_no_other(kill):
    for subject in ("Deadly", "Sound"):
        mail.queue_mail(["someone@tso.example"], subject=subject, body="", now=NOW)
    deaths = kill(mail, "_message", lambda each, _: each.subject == "Deadly")
    resume(mail.send_due, NOW)
    assert (len(deaths), Mail.objects.get(sent_at=NOW).subject) == (3, "Sound")
