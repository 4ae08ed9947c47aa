import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from threading import Barrier

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, OperationalError, connection, transaction

from grid.acts import Act
from grid.models import AuditEntry, Mail, Tso, User
from invoicing.queries.documents import documents_of
from market.errors import RefusedError
from reconciliation.queries.basis import versions_of
from settlement.fskar.queries.results import basis_of
from settlement.models import Position, Publication, Run, Statement
from settlement.operations import publishing, runs
from settlement.queries.runs import evidence, visible_runs
from tests.support import world
from tests.support.world import MARCH, NOW, SYSTEM
from tieline.services.daemon import wait_until

pytestmark = pytest.mark.django_db

LATE_METER = {"meters.csv": "start,area,neighbour,mwh\n2025-03-10T10:00Z,FR,BE,7\n"}


def without(name, *parts):
    lines = world.files()[name].splitlines(keepends=True)
    return {name: b"".join(line for line in lines if not any(part in line for part in parts))}


def test_a_run_with_data_missing_lists_every_gap_by_sender(signed_in):
    world.import_files(
        world.files()
        | without("meters.csv", b"2025-03-10T10:00Z,BE,FR", b"2025-03-10T10:15Z,BE,FR")
        | without("frequency.csv", b"2025-03-20T00:00Z")
        | without("day_ahead_prices.csv", b"T05:15Z,CH")
    )
    run = world.settle()
    assert run.state == "incomplete"
    assert [(each["sender"], each["series"], len(each["periods"])) for each in run.missing] == [
        ("ELIA", "meters, border BE→FR", 1),
        ("RTE", "meters, border BE→FR", 1),
        ("SWISSGRID", "day_ahead_prices, block CH (zone CH)", 31),
        ("designated TSO", "frequency, frequency deviation", 1),
    ]
    gaps = signed_in("operator").get(f"/runs/{run.pk}/?download=gaps").text
    assert "no value,2025-03-10T10:00Z,2025-03-10T10:30Z,2" in gaps
    assert not Statement.objects.exists()
    with pytest.raises(RefusedError, match="Only a draft"):
        publishing.publish(run, act=SYSTEM)


def test_a_second_start_joins_the_run_under_way(imported):
    assert runs.start_run("fskar", MARCH, act=SYSTEM) == runs.start_run("fskar", MARCH, act=SYSTEM)


def test_a_runs_versions_are_found_with_one_reading_of_their_ids(draft):
    plan = versions_of(basis_of(draft)).filter(kind="meters").explain(analyze=True)
    assert "hashed SubPlan" in plan
    assert re.findall(r"ProjectSet .* loops=(\d+)", plan) == ["1"]


def test_a_step_that_dies_halfway_is_done_again_whole(imported, monkeypatch):
    def die(*arguments):
        raise OperationalError("the connection is gone")

    run = runs.start_run("fskar", MARCH, act=SYSTEM)
    runs.advance(run.pk, act=SYSTEM)
    with monkeypatch.context() as patch:
        patch.setattr(runs, "_store_statement", die)
        with pytest.raises(OperationalError):
            runs.advance(run.pk, act=SYSTEM)
    assert not run.price_days.exists()
    for _ in range(2):
        runs.advance(run.pk, act=SYSTEM)
    assert (run.price_days.count(), Position.objects.count()) == (31, 5)


def test_a_fault_of_the_program_fails_the_run_and_says_so(imported, monkeypatch, signed_in):
    monkeypatch.setattr("settlement.fskar.operations.settling.price", lambda *arguments: 1 / 0)
    run = world.settle()
    assert "division by zero" in signed_in("operator").get(run.get_absolute_url()).text
    assert run.state == "failed"


def test_a_worker_resumes_a_run_whose_message_was_lost(transactional_db, services, monkeypatch):
    world.import_files(world.files())
    monkeypatch.setattr(runs, "queue_step", lambda run_id: None)
    runs.start_run("fskar", MARCH, act=SYSTEM)
    services.start_worker()
    try:
        assert wait_until(Run.objects.filter(state="draft").exists, 60), (
            services.worker.log.read_text()
        )
    finally:
        services.worker.stop()


def test_publishing_announces_the_deadline_to_every_tso(draft, person):
    person("fr-analyst")
    assert publishing.publish(draft, act=SYSTEM).review_deadline == date(2025, 9, 10)
    assert (
        "until 10 Sep 2025, 24:00"
        in Mail.objects.get(recipients=["fr-analyst@tieline.example"]).body
    )


def test_two_people_pressing_at_once_publish_once(transactional_db, settings, act):
    settings.SECOND_APPROVAL = False
    world.import_files(world.files())
    run, together = world.settle(), Barrier(2)

    def press(by):
        try:
            mine = Run.objects.get(pk=run.pk)
            together.wait()
            return publishing.publish(mine, act=by)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(press, [act("operator"), act("second-operator")])
    assert one == other == Publication.objects.get()
    assert documents_of(run).count() == 5
    assert AuditEntry.objects.filter(action="published run").count() == 1


def test_publishing_takes_a_second_operator(draft, act):
    first, second = act("operator"), act("second-operator")
    for by in (first, first, SYSTEM):
        assert publishing.publish(draft, act=by) is None
    assert Mail.objects.get().recipients == ["second-operator@tieline.example"]
    assert publishing.publish(draft, act=second)


def test_a_lone_operator_publishes_from_the_command_line(draft, act):
    assert publishing.publish(draft, act=act("operator")) is None
    assert publishing.publish(draft, act=SYSTEM)


@pytest.mark.parametrize("username", ["auditor", "fr-analyst", "fr-delegate"])
def test_only_an_operator_settles_and_publishes(username, draft, act):
    with pytest.raises(PermissionDenied):
        runs.start_run("fskar", MARCH, act=act(username))
    with pytest.raises(PermissionDenied):
        publishing.publish(draft, act=act(username))


def test_a_draft_is_not_published_once_its_inputs_have_changed(draft):
    world.import_files(LATE_METER)
    with pytest.raises(RefusedError, match="Meter values, BE→FR"):
        publishing.publish(draft, act=SYSTEM)
    newer = world.settle()
    with pytest.raises(RefusedError, match="Run 2 has replaced"):
        publishing.publish(draft, act=SYSTEM)
    assert publishing.publish(newer, act=SYSTEM)


def test_the_next_months_data_does_not_outdate_a_draft(draft):
    world.import_files(world.files(MARCH + 1))
    assert publishing.obstacle(draft, SYSTEM) == ""


def test_a_month_is_not_published_before_it_ends(draft):
    with pytest.raises(RefusedError, match="has not ended"):
        publishing.publish(draft, act=Act(None, MARCH.end - timedelta(seconds=1)))


def test_data_that_arrives_after_publication_changes_nothing(published):
    before = published.scheme.files(published)
    world.import_files(LATE_METER)
    with pytest.raises(runs.AlreadyPublishedError):
        runs.start_run("fskar", MARCH, act=Act(None, NOW))
    assert published.scheme.files(published) == before
    assert before.items() <= evidence(published).items()


def test_postgresql_freezes_a_published_run(published):
    for statement in (
        "UPDATE settlement_run SET state = 'draft'",
        "UPDATE settlement_position SET amount_eur = 0",
        "UPDATE settlement_publication SET review_deadline = '2030-01-01'",
        "DELETE FROM settlement_line",
        "UPDATE settlement_amountday SET amount_millicents = '{}'",
        "UPDATE reconciliation_seriesday SET values = '{}'",
        "DELETE FROM reconciliation_volumeday",
        "INSERT INTO settlement_line (position_id, code, description, amount_eur)"
        " SELECT id, 'extra', '', 1 FROM settlement_position",
    ):
        with pytest.raises(DatabaseError, match=r"(?i)cannot"), transaction.atomic():
            connection.cursor().execute(statement)


def test_postgresql_refuses_a_statement_that_does_not_add_up(imported):
    run = runs.start_run("fskar", MARCH, act=SYSTEM)
    with pytest.raises(DatabaseError, match="does not add up"), transaction.atomic():  # noqa: PT012
        Statement.objects.create(run=run, shared_cost_eur=1)
        connection.check_constraints()


def test_the_runs_shown_to_a_tso_follow_publication_and_are_its_own(draft, person):
    analyst, delegate = person("fr-analyst"), person("fr-delegate")
    outsider = User.objects.create(
        username="outsider", role="analyst", tso=Tso.objects.create(code="FAR", name="Far away")
    )
    assert list(visible_runs(analyst)) == []
    world.publish(draft)
    assert [list(visible_runs(each)) for each in (analyst, delegate, outsider)] == [[draft], [], []]


def test_a_tso_with_no_part_in_a_month_is_not_led_to_its_result(published, signed_in, client):
    tso = Tso.objects.create(code="FAR", name="Far away")
    client.force_login(User.objects.create(username="outsider", role="analyst", tso=tso))
    path, link = "/data/2025-03/preliminary/", 'href="/months/fskar/2025-03/"'
    assert link in signed_in("fr-analyst").get(path).text
    assert link not in (page := client.get(path).text)
    assert "your TSO has no part in it" in page
