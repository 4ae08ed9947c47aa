from celery import shared_task

from grid.acts import Act
from grid.db import queue_on_commit
from market.time import Month
from reconciliation.published import open_months
from settlement.fskar.operations import findings, preliminary


@shared_task(name="settlement.tasks.make_preliminaries")  # queued messages have this name
def make_preliminaries() -> None:
    act = Act.of_system()
    for month in open_months(act.at):
        preliminary.make_preliminary(month, act=act)


@shared_task
def search_months() -> None:
    """Queue a search of each month whose findings are out of date."""
    for month in findings.months_due(Act.of_system().at):
        queue_on_commit("settlement.fskar.tasks.search_month", str(month))


@shared_task
def search_month(month: str) -> None:
    findings.attempt_search(Month.parse(month), act=Act.of_system())


@shared_task
def search_draft(run_id: int) -> None:
    findings.attempt_run_search(run_id, act=Act.of_system())
