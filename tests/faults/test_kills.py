"""The short form of `make faults`, and work that kills whoever tries it."""

import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from grid.attempts import attempt
from grid.models import Attempt
from invoicing.models import Document
from invoicing.operations import rendering
from invoicing.rendering import pdf
from settlement.operations import runs
from tests.support import cli, world
from tests.support.installing import ROOT
from tests.support.outside import reserved_port
from tests.support.world import MARCH, NOW, SYSTEM


def test_kills_of_each_part_and_in_each_phase_lose_and_repeat_nothing():
    command = [sys.executable, "-m", "tests.faults", "--kills=5"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "5 faults: 1 pauses" in done.stdout
    assert "Everything verifies" in done.stdout


def test_a_pdf_that_kills_every_worker_and_a_dead_mail_server_are_named_by_the_command(
    imported, transactional_db, services, tmp_path, person
):
    (tmp_path / "weasyprint.py").write_text("import os; os.kill(os.getpid(), 9)")
    variables = {"PYTHONPATH": str(tmp_path), "TIELINE_WORKERS": "5"}
    variables |= {"DATABASE_URL": services.home.database_url}
    person("fr-analyst")
    with reserved_port() as dead:
        variables |= {"TIELINE_SMTP_HOST": "127.0.0.1", "TIELINE_SMTP_PORT": str(dead)}
        done = cli.run(tmp_path / "home", "settle", "2025-03", "--publish", variables=variables)
    assert f"are kept: 1. The mail server 127.0.0.1:{dead} takes no mail" in done.stderr
    assert "Documents issued: 5" in done.stdout
    assert "no PDF yet: 5. TL-" in done.stderr
    assert "The worker died on each of 3 tries" in done.stderr


def test_such_a_pdf_is_tried_again_later_but_never_by_a_web_process(published, api, monkeypatch):
    monkeypatch.setattr(pdf, "write", lambda content, xml: b"%PDF")
    Attempt.objects.create(key="render document 1", tries=3, began_at=NOW)
    rendering.attempt_render(1, act=SYSTEM)
    assert api("operator").get("/api/v1/invoices/1/pdf/").status_code == 409
    rendering.attempt_render(1, act=replace(SYSTEM, at=NOW + timedelta(minutes=10)))
    assert Document.objects.values_list("render_error").get(pk=1, pdf__isnull=False) == ("",)
    assert not Attempt.objects.exists()


def test_a_run_that_kills_every_worker_fails_and_can_be_made_again(imported):
    run = runs.start_run("fskar", MARCH, act=SYSTEM)
    Attempt.objects.create(key=f"run {run.pk}, step 0", tries=5, began_at=NOW)
    runs.attempt_step(run.pk, act=SYSTEM)
    run.refresh_from_db()
    assert run.state == "failed"
    assert "died on each of 5 tries of “Reconciling the volumes”" in run.error
    assert world.settle().state == "draft"


def test_an_error_that_a_worker_survives_is_no_death(db):
    with suppress(ValueError), attempt("work", most_deaths=1, now=NOW) as this:
        assert Attempt.objects.get().tries == 1
        raise ValueError
    with attempt("work", most_deaths=1, now=NOW) as this:
        assert this.may_start
