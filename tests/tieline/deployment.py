"""A demonstration's backup, restored on outside servers with two web processes and two workers."""

import json
import re
import time
from urllib.parse import urljoin

from prometheus_client.parser import text_string_to_metric_families

from tests.support import cli, outside
from tieline.services.daemon import wait_until

_METRICS_TOKEN = "only-for-tests"


def assert_assets_are_served(address):
    for page in ("/accounts/login/", "/api/v1/docs/"):
        assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', cli.get(address + page).decode())
        assert assets
        assert all(cli.get(urljoin(address, each)) for each in assets)


def _metrics(address):
    families = text_string_to_metric_families(
        cli.get(f"{address}/metrics", _METRICS_TOKEN).decode()
    )
    return {(e.name, *e.labels.values()): e.value for family in families for e in family.samples}


def _logged(home, *names):
    texts = [(home / f"logs/{name}.log").read_text() for name in names]
    lines = [line for text in texts for line in text.split("\n")[:-1]]
    return [json.loads(line) for line in lines if line.startswith("{")]  # C libraries print too


def _eventually(condition):
    assert wait_until(lambda: condition() or time.sleep(0.3), outside.PATIENCE_SECONDS)


def check(tieline, backup, home, browser):
    """`browser` has an operator's session from before the backup."""
    with outside.servers() as servers:
        variables = servers.variables | {"TIELINE_WORKERS": "1", "TIELINE_WEB_PROCESSES": "2"}
        variables["TIELINE_RESUME_SECONDS"] = "10"  # so that there are tasks for both workers
        options = {
            "program": tieline,
            "variables": variables | {"TIELINE_METRICS_TOKEN": _METRICS_TOKEN},
        }
        cli.run(home, "restore", backup, **options)
        assert "Everything verifies" in cli.run(home, "audit", **options).stdout
        log, environment = home / "logs/second.log", cli.environment(home, variables)
        log.parent.mkdir(exist_ok=True)
        with (
            outside.Process([tieline, "worker"], log, env=environment),
            cli.serving(home, "demo", **options) as (address, _),
        ):
            assert_assets_are_served(address)
            _eventually(lambda: _metrics(address)["tieline_workers",] == 2)
            _counts_cover_both_web_processes(address, home)
            _a_request_is_followed_into_its_tasks(address, home, browser)
            _eventually(lambda: all(_logged(home, name) for name in ("worker", "second")))
    assert not (home / "postgres").exists()
    assert cli.processes_of(home) == []


def _counts_cover_both_web_processes(address, home):
    def answers():
        cli.get(f"{address}/accounts/login/")
        return [each for each in _logged(home, "web") if each.get("route") == "login"]

    assert wait_until(lambda: len({e["process"] for e in answers()}) == 2, outside.PATIENCE_SECONDS)
    count = len(answers())
    assert _metrics(address)["tieline_http_requests_total", "GET", "login", "200"] == count


def _a_request_is_followed_into_its_tasks(address, home, browser):
    """The session still holds, so the secret key has come back too."""
    cookies = {each["name"]: each["value"] for each in browser.cookies()}
    headers = {"X-CSRFToken": cookies["csrftoken"], "X-Request-ID": "the-request"}
    runs = browser.request.get(f"{address}/api/v1/runs/?scheme=costs&state=draft").json()
    month = {"scheme": "costs", "month": runs["results"][0]["month"]}
    assert browser.request.post(f"{address}/api/v1/runs/", data=month, headers=headers).ok

    def followed():
        lines = _logged(home, "web", "worker", "second")
        return {e.get("task", e.get("route")) for e in lines if e["request_id"] == "the-request"}

    _eventually(lambda: followed() >= {"api:run-list", "settlement.tasks.advance_run"})
