"""A stored run against a bare COPY, and a review's preview against a stored run.

Both steps of the run are timed as a worker does them, commits included, without the queue.
"""

from pathlib import Path

from django.db import connection

from benchmarks import binding
from benchmarks.harness import Cost, report_ratio, run_call, side_by_side
from formats.folder import read_folder
from formats.output import records_csv
from formats.reader import read
from formats.reading import Source
from formats.records import BillingRecord
from grid.acts import Act
from grid.models import Role, User
from market.time import PERIOD
from reconciliation.operations.importing import import_folder
from settlement.fskar.declaration import FSKAR
from settlement.fskar.queries.results import results_of
from settlement.models import Run
from settlement.operations import publishing, runs
from settlement.queries import previews
from tieline.demo.billing import billing_records

_TABLE = """
    CREATE TABLE bare (start timestamptz, area text, fcp_mwh numeric, ramping_mwh numeric,
                       unintended_mwh numeric, amount_eur numeric)
"""


def _copy(rows: bytes) -> Cost:
    """Of text that is ready to send, into a table with no index, constraint or trigger."""

    def copy() -> None:
        with (
            connection.cursor() as cursor,
            cursor.copy("COPY bare FROM STDIN (FORMAT CSV)") as pipe,
        ):
            pipe.write(rows)

    return run_call(copy)


def main(month_folder: Path) -> tuple[bool, Run]:
    """Leaves the month published, and returns its run."""
    billing = read("billing", Source("billing.csv", records_csv(BillingRecord, billing_records())))
    system = Act.of_system()
    (month,) = import_folder(read_folder(month_folder) | {"billing": billing}, act=system).months

    def settle() -> Run:
        return runs.finish(runs.start_run(FSKAR, month, act=system), act=system)

    first = settle()
    lines = results_of(first).files()["volumes.csv"].splitlines()[1:]
    rows = b"".join(b",".join(line.split(b",")[:6]) + b"\n" for line in lines)
    connection.cursor().execute(_TABLE)
    operator = Act(User.objects.create(username="operator", role=Role.OPERATOR), system.at)
    question = previews.Question("meters/FR/BE", month.start, month.start + 4 * PERIOD, "100")
    stored, copy, preview = side_by_side(
        lambda: run_call(settle),
        lambda: _copy(rows),
        lambda: run_call(lambda: previews.preview(first, question, operator)),
        repeats=9,
    )
    met = [
        report_ratio(
            f"a stored run / COPY of {len(lines):,} rows", stored.seconds, copy.seconds, most=3
        ),
        report_ratio(
            "a correction's preview / a stored run", preview.seconds, stored.seconds, most=1
        ),
    ]
    met.append(binding.main(run := settle()))
    publishing.publish(run, act=system)
    return all(met), run
