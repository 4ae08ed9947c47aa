"""Publishing and invoicing a month, with its rows bound to the audit chain and without."""

from django.db import connection, transaction

from benchmarks.harness import Cost, report_ratio, run_call, side_by_side
from grid.acts import Act
from settlement.models import Run
from settlement.operations import publishing


@transaction.atomic
def _publish(draft: Run, *, binds_rows: bool) -> Cost:
    """Do all that a commit would do, and roll back, so that it can be repeated."""

    def publish() -> None:
        publishing.publish(Run.objects.get(pk=draft.pk), act=Act.of_system())
        connection.check_constraints()

    if not binds_rows:
        connection.cursor().execute("SET LOCAL tieline.binds_rows = no")
    cost = run_call(publish)
    transaction.set_rollback(True)
    return cost


def main(draft: Run) -> bool:
    bound, unbound = side_by_side(
        lambda: _publish(draft, binds_rows=True), lambda: _publish(draft, binds_rows=False)
    )
    return report_ratio("publishing, bound / unbound", bound.seconds, unbound.seconds, most=1.25)
