"""`python -m tests.faults`: kills each part of an installation while it works, and checks it."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import click
import django

from tests.support import outside


@click.command()
@click.option(
    "--faults", "--kills", "kills", default=1000, show_default=True, type=click.IntRange(1, 1000)
)
@click.option("--seed", default=1, show_default=True)
def main(kills, seed):
    for name in [name for name in os.environ if name.startswith("TIELINE_")]:
        del os.environ[name]
    home = Path(tempfile.mkdtemp(prefix="tieline-faults-"))
    click.echo(f"The logs are in {home}, which stays if anything fails.")
    with ExitStack() as stack:
        servers = stack.enter_context(outside.servers())
        os.environ |= servers.variables | {
            "DJANGO_SETTINGS_MODULE": "tieline.settings",
            "TIELINE_HOME": str(home),
            "TIELINE_SECRET_KEY": "only-for-tests",
            "TIELINE_WORKERS": "2",
            "TIELINE_RESUME_SECONDS": "3",
        }
        stack.callback(shutil.copy, servers.postgres.log, home)
        django.setup()
        from tests.faults import killing, promises, work

        tokens = work.set_up()
        killer = stack.enter_context(killing.Killer(servers, home, seed))
        acknowledged = work.Work(killer, tokens).until(kills)
        click.echo(killer.report())
        promises.check(acknowledged, home)
        anchors = [f"--anchor={each}" for each in acknowledged.anchors]
        tieline = [sys.executable, "-c", "from tieline.cli import main; main()"]
        subprocess.run([*tieline, "audit", *anchors], check=True)
    shutil.rmtree(home)
    click.echo("Nothing acknowledged was lost, nothing was issued twice, no number was skipped.")


main()
