from celery import shared_task

from grid.acts import Act
from reconciliation.published import open_months
from settlement.fskar.operations import preliminary


@shared_task(name="settlement.tasks.make_preliminaries")  # queued messages have this name
def make_preliminaries() -> None:
    act = Act.of_system()
    for month in open_months(act.at):
        preliminary.make_preliminary(month, act=act)
