"""The audit trail: how it is chained, anchored, searched and exported."""

import hashlib
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from importlib import import_module

import psycopg
import pytest
from django.db import connection

from grid import chain
from grid.acts import Act
from grid.models import AuditEntry, AuditLink, Mail
from grid.operations import anchoring
from tests.support.world import NOW, SYSTEM
from tieline.services.daemon import wait_until
from tieline.services.home import Home

RECORD = (
    "INSERT INTO grid_auditentry (at, action, subject, details, user_id) "
    "VALUES (now(), %s, '', '{}', %s)"
)


def commit():
    """What a commit would do, in a test that rolls back."""
    connection.check_constraints()


def past_the_triggers(statement):
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(statement)
        cursor.execute("SET LOCAL session_replication_role = origin")


def actions():
    return list(AuditLink.objects.order_by("position").values_list("entry__action", flat=True))


@pytest.fixture
def connect(services, transactional_db):
    opened = []

    def another():
        opened.append(psycopg.connect(services.home.database_url, options="-c lock_timeout=60s"))
        return opened[-1]

    yield another
    for each in opened:
        each.close()


def test_an_open_transaction_holds_nobody_up_and_one_that_fails_leaves_no_gap(connect):
    slow, failing, quick = connect(), connect(), connect()
    for each, action in ((slow, "slow"), (failing, "failing"), (quick, "quick")):
        each.execute(RECORD, [action, None])
    quick.commit()
    failing.rollback()
    slow.commit()
    assert actions() == ["quick", "slow"]
    assert (chain.head().position, list(chain.faults())) == (2, [])


def test_a_commit_that_waits_for_a_row_does_not_hold_the_chain(connect, person):
    """Otherwise the row's holder, which needs the chain to commit, would deadlock with it."""
    user, holder, waiter = person("operator"), connect(), connect()
    holder.execute("SELECT FROM grid_user FOR UPDATE")
    holder.execute(RECORD, ["holder", None])
    waiter.execute(RECORD, ["first", None])
    waiter.execute(RECORD, ["needs the row", user.pk])
    with ThreadPoolExecutor() as pool:
        committing = pool.submit(waiter.commit)
        assert wait_until(
            lambda: holder.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount, 60
        )
        holder.commit()
        committing.result()
    assert actions() == ["holder", "first", "needs the row"]


def test_the_migration_chains_the_entries_that_were_there_before_it(db):
    past_the_triggers(
        "INSERT INTO grid_auditentry (at, action, subject, details) "
        "SELECT now(), n, '', '{}' FROM generate_series(1, 2500) n"
    )
    with connection.cursor() as cursor:
        cursor.execute(import_module("grid.migrations.0004_audit_chain").LINK_EXISTING_ENTRIES)
    assert actions() == [str(n) for n in range(1, 2501)]
    assert list(chain.faults()) == []


def test_the_anchor_follows_the_chain_but_not_one_that_was_written_anew(
    db, settings, tmp_path, person
):
    settings.HOME, auditor = Home(tmp_path), person("auditor")
    for action in ("one", "two"):
        SYSTEM.record(action, "")
        commit()
        assert anchoring.advance() == anchoring.kept() == chain.head()
    kept = anchoring.kept()
    for _ in range(2):
        anchoring.mail_to_auditors(NOW)
    assert f"--anchor {kept}" in Mail.objects.get(recipients=[auditor.email]).body

    past_the_triggers("DELETE FROM grid_auditlink; DELETE FROM grid_auditentry")
    for action in ("one", "forged", "three"):
        SYSTEM.record(action, "")
    commit()
    assert list(chain.faults()) == []
    assert anchoring.advance() is None
    assert anchoring.kept() == kept
    assert "written anew" in kept.fault


@pytest.fixture
def trail(person):
    Act(person("operator"), NOW).record("paid", "=Łódź\n<b>", iban="PL61 1090")
    Act(None, NOW + timedelta(days=1)).record("reminded", "FR")
    commit()


@pytest.mark.parametrize(
    ("search", "found"),
    [
        ({"q": "pl61 PAID"}, ["paid"]),
        ({"q": "%"}, []),
        ({"user": "system"}, ["reminded"]),
        ({"user": "Operator"}, ["paid"]),
        ({"first_day": "2025-04-11"}, ["reminded"]),
        ({"last_day": "2025-04-10"}, ["paid"]),
    ],
)
def test_the_page_and_the_api_find_the_same(trail, signed_in, search, found):
    client = signed_in("auditor")
    assert [row[3] for row in client.get("/audit/", search).context["table"].rows] == found
    assert [e["action"] for e in client.get("/api/v1/audit/", search).json()["results"]] == found


def test_a_day_that_cannot_be_is_refused(trail, signed_in):
    client = signed_in("auditor")
    for day, status in (("yesterday", 400), ("9999-12-31", 409)):
        assert "errorlist" in client.get("/audit/", {"last_day": day}).text
        assert client.get("/api/v1/audit/", {"last_day": day}).status_code == status


def test_an_export_can_be_checked_with_nothing_but_a_hash_function(trail, signed_in):
    client, last = signed_in("auditor"), ""
    lines = client.get("/audit/?download=chain").getvalue().splitlines()
    for line in lines:
        assert json.loads(line)["previous"] == last
        last = hashlib.sha256(line).hexdigest()
    assert f"{len(lines)}:{last}" == str(chain.head())
    assert AuditEntry.objects.count() == len(lines)
    assert json.loads(lines[0])["subject"] == "=Łódź\n<b>"
    assert client.get("/api/v1/audit/chain/?q=reminded").getvalue().splitlines() == lines[1:2]
    assert b"'=" in client.get("/audit/?download=audit").content


def test_an_analyst_gets_nothing_of_the_trail(trail, imported, signed_in):
    client = signed_in("fr-analyst")
    assert client.get("/audit/?download=chain").status_code == 404
    assert client.get("/api/v1/audit/chain/").getvalue() == b""
    assert client.get("/api/v1/audit/").json()["results"] == []
