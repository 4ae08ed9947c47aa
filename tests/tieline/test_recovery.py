"""A point-in-time recovery of the system's PostgreSQL, by the steps of docs/operations.md."""

import shutil
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest

from market.time import market_date
from tests.support import cli, outside
from tests.support.simulated_bank import Bank
from tieline.services.daemon import wait_until

_PROGRAM = """
import sys
from tieline import services
with services.application():
    from grid.acts import Act
    from invoicing.operations.payouts import create_payout
    from tests.invoicing.helpers import publish, set_to
    from tests.support import world
    now = Act.of_system()
    {}
"""
_SET_UP = (
    "world.import_files({'areas.csv': world.files()['areas.csv']}); "
    "world.import_files({'billing.csv': world.billing_csv()}); set_to(credit_line_eur=1000)"
)
_PUBLISH = "publish(act=now, CH='300', FR='-300')"
_PAY_OUT = "sys.stdout.buffer.write(create_payout(act=now).file.read())"


def ask(servers, statement):
    with psycopg.connect(servers.superuser_url, autocommit=True) as server:
        found = server.execute(statement)
        return found.fetchone()[0] if found.description else None


def recover(postgres, base, archive, moment):
    """Put the base backup in the place of the data folder, and replay the log up to a moment."""
    data = Path(postgres.command[2])
    postgres.__exit__()
    shutil.rmtree(data)
    base.rename(data)
    (data / "recovery.signal").touch()
    with (data / "postgresql.auto.conf").open("a") as settings:
        settings.write(f"restore_command = 'cp {archive}/%f %p'\n")
        settings.write(f"recovery_target_time = '{moment}'\nrecovery_target_action = promote\n")
    postgres.start()


@pytest.mark.slow
def test_a_point_in_time_recovery_is_noticed_and_nothing_is_paid_twice(tmp_path):
    with outside.servers() as servers:
        home, postgres, bank = tmp_path / "home", servers.postgres, Bank()
        programs, folder = Path(postgres.command[0]).parent, Path(postgres.command[2]).parent
        archive, base = folder / "archive", folder / "base"

        def tieline(*arguments, **options):
            return cli.run(home, *arguments, variables=servers.variables, **options)

        def python(line):
            options = {"program": sys.executable, "cwd": Path(__file__).parents[2]}
            return tieline("-c", _PROGRAM.format(line), **options).stdout.encode()

        def as_postgres(*command):
            subprocess.run(command, check=True, cwd="/", **postgres.popen)

        as_postgres("mkdir", archive)
        ask(servers, "ALTER SYSTEM SET archive_mode = on")
        ask(servers, f"ALTER SYSTEM SET archive_command = 'cp %p {archive}/%f'")
        postgres.__exit__()
        postgres.start()
        options = ["--checkpoint=fast", "--no-sync", "-d", servers.superuser_url]
        as_postgres(programs / "pg_basebackup", "-D", base, *options)
        python(_SET_UP)
        moment = ask(servers, "SELECT now()")
        (order,) = bank.accept(python(f"{_PUBLISH}; {_PAY_OUT}"))
        bank.execute(order)
        assert "No restore waits" in tieline("after-restore").stdout
        last = ask(servers, "SELECT pg_walfile_name(pg_switch_wal())")
        archived = "SELECT coalesce(last_archived_wal, '') FROM pg_stat_archiver"
        assert wait_until(lambda: ask(servers, archived) >= last, outside.PATIENCE_SECONDS)

        recover(postgres, base, archive, moment)
        is_recovering = "SELECT pg_is_in_recovery()"
        assert wait_until(lambda: not ask(servers, is_recovering), outside.PATIENCE_SECONDS)
        (home / "audit_anchor").rename(home / "audit_anchor.before-recovery")
        today = market_date(ask(servers, "SELECT now()"))
        (statement := tmp_path / "statement.xml").write_bytes(bank.statement(today))
        said = tieline("after-restore", "--statement", statement, "--last-number", "2").stdout
        assert "timeline 1, and is" in said
        assert "never used again: 000001 to 000002" in said
        python(_PUBLISH)
        said = tieline("after-restore", "--match", "--no-orders-pending").stdout
        assert "Payments matched: 1" in said
        assert "Reconciled" in said
        again = tieline("after-restore", "--begin")
        assert "invoices and payouts are held" in again.stderr
        # The month was published with made-up figures, so its run cannot be recomputed.
        assert "faults in: runs." in tieline("audit", succeeds=False).stderr
