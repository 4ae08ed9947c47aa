"""The OpenAPI description, the manual's client, and Schemathesis."""

import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.test import Client
from django.urls import resolve

from grid.acts import Act
from grid.operations.people import create_token
from tests.invoicing.helpers import documents, publish
from tests.support import manual, routes, world

CONFIGURATION = manual.DOCS.parent / "schemathesis.toml"
EXAMPLES = os.environ.get("SCHEMATHESIS_EXAMPLES")
SHORT = ["--phases=fuzzing", "--max-examples=1", "--no-shrink"]


def real_objects(made):
    """As settings, so that a route for one object is asked for something that is there."""
    found = {}
    for row in routes.rows():
        url = urlsplit(routes.filled(row.path, made))
        match = resolve(url.path)
        path = re.sub(r"\(\?P<(\w+)>[^)]+\)", r"{\1}", match.route).replace("{pk}", "{id}")
        if match.namespace == "api" and match.kwargs:
            given = {f"path.{'id' if k == 'pk' else k}": v for k, v in match.kwargs.items()}
            if not EXAMPLES:  # the long form makes its own queries up
                given |= {f"query.{name}": value for name, value in parse_qsl(url.query)}
            found.setdefault(f"{row.method} /{path.rstrip('$')}", given)
    return "".join(_setting(name, given) for name, given in found.items())


def _setting(operation, given):
    lines = ["\n[[operations]]", f'include-name = "{operation}"']
    if len(given) > 1:  # Schemathesis would replace its wrong value, and still expect a refusal
        lines.append("checks.negative_data_rejection.enabled = false")
    lines += [f'parameters."{k}" = {v if v.isdigit() else repr(v)}' for k, v in given.items()]
    return "\n".join(lines) + "\n"


@pytest.mark.usefixtures("stub_pdfs")
@pytest.mark.slow
def test_schemathesis_finds_no_fault(live_server, clock, act, tmp_path, settings, monkeypatch):
    """`SCHEMATHESIS_EXAMPLES=25` gives the long form, with every phase."""
    monkeypatch.setattr("webhooks.transport.post", None)  # no made-up address is ever called
    settings.API_RATE = settings.ANONYMOUS_API_RATE = ""
    made = routes.make_objects(act)
    token = create_token(act("operator").user, name="test", act=world.SYSTEM)
    (file := tmp_path / "schemathesis.toml").write_text(
        CONFIGURATION.read_text() + real_objects(made)
    )
    (schema := tmp_path / "schema.json").write_bytes(
        Client().get("/api/v1/schema/?format=json").content
    )
    command = [Path(sys.executable).parent / "st", f"--config-file={file}", "run"]
    command += [schema, f"--url={live_server.url}", f"-HAuthorization: Bearer {token}"]
    command += [f"--seed={os.environ.get('SCHEMATHESIS_SEED', 1)}", "--generation-database=none"]
    command += [f"--max-examples={EXAMPLES}"] if EXAMPLES else SHORT
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    print(done.stdout)
    if done.returncode:
        pytest.fail(done.stdout + done.stderr, pytrace=False)
    selected, total = re.search(r"Selected: (\d+)/(\d+)", done.stdout).groups()
    assert selected == total


@pytest.mark.usefixtures("stub_pdfs")
def test_the_manuals_client_pulls_each_new_invoice_once(live_server, person, tmp_path):
    world.import_files({name: world.files()[name] for name in ("areas.csv", "billing.csv")})
    token = create_token(
        person("fr-analyst"), name="t", scopes=["invoices:read"], act=Act.of_system()
    )
    (program := tmp_path / "pull.py").write_text(manual.program("api.md", "pull_invoices.py"))

    def pull():
        variables = {"TIELINE_URL": live_server.url, "TIELINE_TOKEN": token}
        command = [sys.executable, program, tmp_path / "in"]
        return subprocess.check_output(command, env=variables, text=True).splitlines()

    for month in (world.MARCH + -1, world.MARCH):
        publish(month, BE="100", FR="-100")
        new = documents("FR")[-1]
        assert pull() == [f"{new.number} {new.gross_eur}"]
        assert pull() == []
    assert (tmp_path / "in" / f"{new.number}.pdf").read_bytes().startswith(b"%PDF")
    assert new.number in (tmp_path / "in" / f"{new.number}.xml").read_text()
    assert len(list((tmp_path / "in").glob("*.pdf"))) == 2
