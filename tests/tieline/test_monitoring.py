"""Probes, metrics, logs, and the answer during an outage."""

import errno
import json
import logging
from logging.config import dictConfig

import pytest
import redis
from django.conf import settings as configured
from django.db import connection
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

from grid.models import AuditEntry, Token
from settlement.operations import runs
from settlement.tasks import advance_run
from tests.support.world import MARCH, SYSTEM
from tieline.monitoring import checks, counters, logs
from tieline.services import ServiceError, Services


def samples(text):
    families = text_string_to_metric_families(text)
    return {(e.name, *e.labels.values()): e.value for family in families for e in family.samples}


@pytest.fixture
def scrape(client, settings, db, monkeypatch):
    settings.METRICS_TOKEN = "the token"
    monkeypatch.setattr(counters.REQUESTS, "_rests_until", 0)
    counters.client().delete("tieline:metrics:tieline_http_request")
    return lambda: samples(client.get("/metrics", HTTP_AUTHORIZATION="Bearer the token").text)


@pytest.fixture
def dead_redis(monkeypatch, tmp_path):
    dead = redis.Redis(unix_socket_path=str(tmp_path / "none"), retry=counters.NO_RETRY)
    monkeypatch.setattr(counters.client(), "connection_pool", dead.connection_pool)
    monkeypatch.setattr(counters.REQUESTS, "_rests_until", 0)


@pytest.fixture
def log_lines(tmp_path):
    dictConfig(logs.configuration({"TIELINE_LOG_FILE": str(tmp_path / "log")}))
    yield lambda: [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    dictConfig(configured.LOGGING)


def test_a_process_is_ready_with_no_worker_but_not_before_its_migrations(client, db):
    counters.client().delete(checks.HEARTBEAT_KEY)
    assert client.get("/readyz").status_code == 200
    health = client.get("/healthz")
    assert health.status_code == 503
    assert health.json() == {"database": True, "redis": True, "worker": False}
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM django_migrations WHERE app = 'grid'")
    assert (client.get("/readyz").status_code, client.get("/livez").status_code) == (503, 200)


def test_without_redis_pages_are_served_and_the_probes_say_so(signed_in, scrape, dead_redis):
    client = signed_in("auditor")
    assert client.get("/").status_code == client.get("/livez").status_code == 200
    assert client.get("/readyz").json() == {"database": True, "migrated": True, "redis": False}
    found = scrape()
    assert (found["tieline_service_up", "redis"], found["tieline_mail_unsent",]) == (0, 0)


def test_metrics_are_only_for_whoever_has_their_token(client, settings, signed_in):
    assert client.get("/metrics", HTTP_AUTHORIZATION="Bearer ").status_code == 404
    settings.METRICS_TOKEN = "the token"
    assert signed_in("operator").get("/metrics").status_code == 401
    assert client.get("/metrics", HTTP_AUTHORIZATION="Bearer änother").status_code == 401


def test_metrics_count_requests_by_route_and_show_what_waits(client, published, scrape):
    for path in ("/livez", "/livez", "/no/such/page"):
        client.get(path)
    client.generic("BREW", "/livez")
    found = scrape()
    assert found["tieline_http_requests_total", "GET", "live", "200"] == 2
    assert found["tieline_http_requests_total", "GET", "other", "404"] == 1
    assert found["tieline_http_request_duration_seconds_count", "live"] == 3
    assert found["tieline_runs", "fskar", "published"] == 1
    assert found["tieline_documents_unrendered",] == 5


def test_a_log_line_has_the_request_s_id_and_user_but_no_secret(signed_in, api, log_lines):
    given = signed_in("auditor").get("/audit/?q=private", headers={"X-Request-ID": "proxy-1"})
    made = api("operator").get("/api/v1/runs/", headers={"X-Request-ID": 'a"b c'})
    Client().get("/accounts/invitation/private/")
    page, call, invitation = [each for each in log_lines() if "route" in each]
    assert given["X-Request-ID"] == page["request_id"] == "proxy-1"
    assert made["X-Request-ID"] == call["request_id"] != 'a"b c'
    assert (page["user"], page["status"], call["user"]) == ("auditor", 200, "operator")
    assert invitation["route"] == "invitation"
    assert "private" not in str(log_lines())


def test_an_error_is_one_line_with_its_traceback(log_lines):
    try:
        int("two\nlines")
    except ValueError:
        logging.getLogger("settlement").exception("It failed")
    (line,) = log_lines()
    assert (line["level"], line["message"]) == ("ERROR", "It failed")
    assert "ValueError" in line["traceback"]


def test_a_full_disk_is_named_and_stores_nothing_in_part(signed_in, imported):
    client, entries = signed_in("operator"), AuditEntry.objects.count()
    client.raise_request_exception = False
    with connection.cursor() as cursor:
        connection.check_constraints()
        cursor.execute(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
            "'BEGIN RAISE disk_full; END'; CREATE TRIGGER no_room BEFORE INSERT ON grid_auditentry "
            "EXECUTE FUNCTION no_room()"
        )
    page = client.post("/tokens/", {"name": "new", "days": 5, "scopes": "all"})
    assert (page.status_code, "disk is full" in page.text) == (503, True)
    assert page["X-Request-ID"] in page.text
    assert "Content-Security-Policy" in page
    answer = client.post("/api/v1/runs/", {"month": "2025-03"})
    assert (answer.status_code, answer.json()["code"]) == (503, "disk_full")
    assert client.get("/api/v1/runs/").json()["count"] == Token.objects.count() == 0
    assert AuditEntry.objects.count() == entries


def test_no_room_for_an_upload_is_named_too(api, monkeypatch, settings, tmp_path):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 1
    monkeypatch.setattr("django.core.files.uploadedfile.TemporaryUploadedFile.write", refuse)
    client = api("operator")
    client.raise_request_exception = False
    (tmp_path / "meters.csv").write_text("start")
    with (tmp_path / "meters.csv").open() as file:
        answer = client.post("/api/v1/submissions/", {"kind": "meters", "file": file})
    assert (answer.status_code, answer.json()["code"]) == (503, "disk_full")


def test_a_task_that_finds_the_disk_full_is_kept_and_ends_a_command_s_wait(
    imported, services, signed_in, monkeypatch, request
):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    request.addfinalizer(lambda: counters.client().delete("tieline:disk-full"))
    waiting, run = Services(services.home), runs.start_run("fskar", MARCH, act=SYSTEM)
    monkeypatch.setenv("TIELINE_WORKERS", "0")
    monkeypatch.setattr(checks, "worker_is_alive", lambda: True)
    waiting.check_worker()
    with monkeypatch.context() as patch:
        patch.setattr("settlement.fskar.operations.settling.reconcile_month", refuse)
        assert advance_run.apply([run.pk]).failed()
    with pytest.raises(ServiceError, match="disk is full"):
        waiting.check_worker()
    assert "disk is full" in signed_in("operator").get("/").text
    assert runs.finish(run, act=SYSTEM).state == "draft"
