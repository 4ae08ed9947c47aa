from celery import shared_task

from grid.acts import Act
from settlement.models import Run, RunState
from settlement.operations import estimating, runs


@shared_task(reject_on_worker_lost=True)
def advance_run(run_id: int) -> None:
    runs.attempt_step(run_id, act=Act.of_system())


@shared_task
def resume_runs() -> None:
    for run_id in Run.objects.filter(state=RunState.RUNNING).values_list("id", flat=True):
        runs.queue_step(run_id)


@shared_task
def make_estimates() -> None:
    estimating.estimate_open_months(Act.of_system().at)
