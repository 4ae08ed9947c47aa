"""A real web server, whose PostgreSQL or Redis is paused or whose clients stall.

Nothing is timed: a request that waited for the paused part would never end.
"""

import json
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import psutil
import pytest
import trustme
from django.db import connection
from django.utils import timezone

from grid.acts import Act
from grid.models import Mail
from grid.operations.people import create_token
from tests.faults.client import Client
from tests.support import cli, outside
from tieline.services import processes, servers
from tieline.services.daemon import wait_until


@contextmanager
def web_server(services, home):
    variables = {"DATABASE_URL": services.home.database_url, "REDIS_URL": services.home.redis_url}
    environment = cli.environment(home, variables | {"TIELINE_SECRET_KEY": "only-for-tests"})
    with outside.reserved_port() as port:
        client = Client(port)
        command = [*processes.web("127.0.0.1", port, graceful_seconds=1), "--workers=1"]
        options = {"ready": client.is_served, "stop": signal.SIGKILL, "env": environment}
        with outside.Process(command, home / "web.log", **options):
            yield client


def paused(daemon):
    """The test's own embedded server."""
    part = outside.Process(None, None)
    part.main = psutil.Process(daemon.process().pid)
    part.children = lambda: part.main.children(recursive=True)
    return part.paused()


def test_a_frozen_part_or_a_stalled_client_holds_up_nobody(
    transactional_db, services, person, tmp_path
):
    operator = person("operator")
    token = create_token(operator, name="t", act=Act(operator, timezone.now()))
    headers = {"Authorization": f"Bearer {token}"}
    with web_server(services, tmp_path) as client, ThreadPoolExecutor(10) as pool:

        def ten_times(method, path, body=None, more=None):
            jobs = [
                pool.submit(client.send, method, path, body, headers | (more or {}))
                for _ in range(10)
            ]
            return {job.result()[0] for job in jobs}

        with ExitStack() as stalled:
            for _ in range(8):
                upload = stalled.enter_context(socket.create_connection(("127.0.0.1", client.port)))
                upload.sendall(
                    f"POST /api/v1/submissions/ HTTP/1.1\r\nHost: 127.0.0.1\r\n"
                    f"Authorization: Bearer {token}\r\nContent-Length: 999999\r\n"
                    "Content-Type: multipart/form-data; boundary=b\r\n\r\n--b".encode()
                )
            assert ten_times("GET", "/api/v1/runs/") == {200}
            upload.setblocking(False)
            with pytest.raises(BlockingIOError):  # so it still stalls
                upload.recv(1)

        csrf = "c" * 32
        form = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": f"csrftoken={csrf}"}
        body = f"name=operator&csrfmiddlewaretoken={csrf}"
        with paused(servers.valkey(services.home)):
            assert ten_times("POST", "/accounts/password/", body, form) == {302}
            assert client.is_served()
        assert Mail.objects.filter(subject="Set a new password").exists()

        with paused(servers.postgres(services.home)):
            assert ten_times("GET", "/api/v1/runs/") == ten_times("GET", "/readyz") == {503}
            answer = client.send("GET", "/api/v1/runs/", None, headers)[1]
            assert (json.loads(answer)["code"], client.is_served()) == (
                "database_unavailable",
                True,
            )
        assert wait_until(lambda: client.send("GET", "/readyz")[0] == 200, outside.PATIENCE_SECONDS)


def test_a_slow_query_is_not_taken_for_a_frozen_server(db):
    with connection.cursor() as cursor:
        cursor.execute("SELECT 7, pg_sleep(1.3)")
        assert cursor.fetchone()[0] == 7


@pytest.mark.parametrize(("name", "is_trusted"), [("127.0.0.1", True), ("other.example", False)])
def test_the_queue_verifies_the_certificate_of_redis(tmp_path, name, is_trusted):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    authority.issue_cert(name).private_key_and_cert_chain_pem.write_to_path(own := tmp_path / "own")
    script = "from tieline.celery import app; app.send_task('any', retry=False)"
    with outside.reserved_port() as port:
        options = ["--bind", "127.0.0.1", "--port", 0, "--tls-port", port, "--save", ""]
        options += ["--tls-cert-file", own, "--tls-key-file", own, "--tls-auth-clients", "no"]
        log = tmp_path / "redis.log"
        ready = lambda: "Ready to accept" in log.read_text()  # noqa: E731
        with outside.Process(["redis-server", *options], log, ready=ready):
            variables = {"REDIS_URL": f"rediss://127.0.0.1:{port}/0", "SSL_CERT_FILE": str(ca)}
            environment = cli.environment(tmp_path, variables | {"TIELINE_SECRET_KEY": "k"})
            done = subprocess.run(
                [sys.executable, "-c", script], env=environment, capture_output=True, text=True
            )
    assert (done.returncode == 0, "certificate verify failed" in done.stderr) == (
        is_trusted,
        not is_trusted,
    ), done.stderr
