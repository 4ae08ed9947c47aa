"""`tieline after-restore`: the steps from a restore back to normal work."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from formats.command_line import note
from tieline.commands.common import application

if TYPE_CHECKING:
    from invoicing.queries.restores import Progress


@click.command("after-restore")
@click.option("--begin", is_flag=True, help="Record a restore that Tieline cannot notice.")
@click.option(
    "--statement",
    "statements",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Import this bank statement.",
)
@click.option("--last-number", metavar="NUMBER", help="The last document number that went out.")
@click.option("--match", is_flag=True, help="Match the unassigned payments again.")
@click.option(
    "--no-orders-pending",
    is_flag=True,
    help="Finish: confirm that the bank has no order left that Tieline does not know.",
)
@click.option(
    "--without-statements-because",
    "reason",
    metavar="REASON",
    default="",
    help="Finish without the latest statements, as no money can have moved.",
)
def after_restore(
    begin: bool,
    statements: tuple[Path, ...],
    last_number: str | None,
    match: bool,
    no_orders_pending: bool,
    reason: str,
) -> None:
    """Reconcile a restored database, so that invoices and payouts go on. Says what is left."""
    if reason and not no_orders_pending:
        raise click.UsageError("--without-statements-because goes with --no-orders-pending.")
    with application():
        from grid.acts import Act
        from invoicing.operations import holding, payments, restores
        from invoicing.queries.restores import progress_of, unnumbered, unreconciled

        act = Act.of_system()
        if begin and not unnumbered().exists():
            holding.record_restore("The database was put back to an earlier state.", act=act)
        if not (restore := unreconciled().first()):
            if statements or last_number or match or no_orders_pending:
                raise click.ClickException("No restore waits. To record one, give --begin.")
            click.echo("No restore waits to be reconciled.")
            return
        for path in statements:
            imported = payments.import_statement(path.name, path.read_bytes(), act=act)
            click.echo(f"{path.name}: {imported.matched} matched, {imported.unmatched} to assign.")
            for text in imported.notes:
                note(text)
        if last_number is not None:
            restores.record_last_number(restore, last_number=last_number, act=act)
        if match:
            click.echo(f"Payments matched: {restores.match_payments(restore, act=act)}.")
        if no_orders_pending:
            restores.finish(
                restore, no_orders_pending=True, without_statements_because=reason, act=act
            )
        click.echo("\n".join(_report(progress_of(restore, act.at))))


def _report(progress: "Progress") -> list[str]:
    lines = [progress.restore.cause, f"The last known number is {progress.last_used_serial:06}."]
    lines += [f"Lost, and never used again: {each}." for each in progress.lost]
    lines += progress.warnings
    if progress.restore.reconciled_at:
        return [*lines, "Reconciled. Payouts and reminders go on."]
    last = "Ask the bank for orders that Tieline does not know. Then give --no-orders-pending."
    return [*lines, "Left to do:", *(f"- {step}" for step in [*progress.steps, last])]
