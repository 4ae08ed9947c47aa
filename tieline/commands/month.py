"""A month's way through the database: `import`, `settle` and `export`."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from formats.command_line import FOLDER, OUT_FOLDER, note, write_files
from market.schemes import DEFAULT_CODE, declarations
from settlement.fskar.declaration import FSKAR
from tieline.commands.common import application, month_argument

if TYPE_CHECKING:
    from market.time import Month
    from settlement.models import Run
    from tieline.services import Services

_POLL_SECONDS = 0.05

scheme_option = click.option(
    "--scheme",
    type=click.Choice(list(declarations())),
    default=DEFAULT_CODE,
    show_default=True,
)


@click.command("import")
@click.argument("folder", metavar="DIR", type=FOLDER)
@click.option("--again", is_flag=True, help="Restore the values of a folder imported before.")
@click.option(
    "--replace-later",
    is_flag=True,
    help="Let dated rows with no end replace all later entries of the registry.",
)
@click.option("--dry-run", is_flag=True, help="Say what would change, and store nothing.")
def import_(folder: Path, again: bool, replace_later: bool, dry_run: bool) -> None:
    """Store a folder of input files, and add what the registry lacks."""
    with application():
        from formats.folder import read_folder
        from grid import queries
        from grid.acts import Act
        from reconciliation.operations.importing import import_folder
        from settlement.queries.runs import latest_published

        readings = read_folder(folder, codes=queries.codes(), parameters=queries.parameters())
        if not readings:
            raise click.ClickException(f"{folder} holds no input file, such as meters.csv.")
        imported = import_folder(
            readings, again=again, replace_later=replace_later, dry_run=dry_run, act=Act.of_system()
        )
        if imported.is_repeat:
            click.echo("This folder has been imported before. Nothing changed.")
            return
        for text in [*(n for each in readings.values() for n in each.notes), *imported.notes]:
            note(text)
        for submission in imported.submissions:
            name = submission.file_name
            click.echo(f"Would store {name}." if dry_run else f"Stored {submission}.")
        if not imported.submissions:
            click.echo("All these values are stored already. Nothing changed.")
        for month in imported.months:
            if (run := latest_published(FSKAR, month)) and run.scheme.changes_since(run):
                note(f"{month.name} is published. New values count once a review accepts them.")


def follow(services: "Services", state: Callable[[], tuple[str, int, int] | None]) -> None:
    """Show the workers' progress, as a title, steps done and steps in all, until there is none."""
    from rich.console import Console
    from rich.progress import Progress

    console, last_title = Console(stderr=True), ""
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("")
        while now := state():
            title, done, total = now
            bar.update(task, description=title, completed=done, total=total)
            if title != last_title and not console.is_terminal:
                click.echo(f"{title}…", err=True)
            last_title = title
            services.check_worker()
            time.sleep(_POLL_SECONDS)


def follow_run(services: "Services", run: "Run") -> None:
    def state() -> tuple[str, int, int] | None:
        run.refresh_from_db()
        return (run.step_title, run.steps_done, len(run.scheme.steps)) if run.step_title else None

    follow(services, state)


def follow_documents(services: "Services") -> None:
    from invoicing.queries.documents import unrendered

    total = unrendered().count()

    def state() -> tuple[str, int, int] | None:
        left = unrendered().count()
        return ("Making the invoices", total - left, total) if left else None

    follow(services, state)


def _describe_gaps(run: "Run") -> str:
    from reconciliation.rules.gaps import describe_span

    lines = [f"{run.month.name} cannot be settled. By sender, this is missing:"]
    for each in run.missing:
        when = ", ".join(describe_span(range(*span)) for span in each["periods"])
        line = f"  {each['sender']}: {each['series']}: {each['problem']}"
        lines.append(f"{line} for {when}" if when else line)
    return "\n".join(lines)


def _print_totals(run: "Run") -> None:
    from settlement.queries.runs import positions_of
    from web.templatetags.figures import direction, unsigned

    click.echo(f"{run}:")
    for each in positions_of(run):
        amount = each.amount_eur
        click.echo(f"  {each.party.code:<12}{direction(amount):<9}{unsigned(amount):>16} EUR")


def _print_warnings(run: "Run") -> None:
    from settlement.queries.checks import check_of

    check = check_of(run)
    if check.warnings:
        click.echo(f"Warnings, the largest first (version {check.version.id}):")
        for warning in check.warnings:
            click.echo(f"  {warning}")


def _publish(services: "Services", run: "Run", version: str | None) -> None:
    from grid.acts import Act
    from invoicing.queries.documents import documents_of, parties_without_details
    from settlement.operations.publishing import UnacceptedWarningsError, publish

    try:
        publication = publish(run, version=version, act=Act.of_system())
    except UnacceptedWarningsError as error:
        cause = f"its warnings are not those of version {version}" if version else "it has warnings"
        raise click.ClickException(
            f"It stays a draft, because {cause}. To accept it as it is now, run this again with "
            f"--accept-warnings {error.check.version.id}"
        ) from None
    if not publication:
        raise click.ClickException(
            "It stays a draft. There are several operators, so two of them must approve it, "
            f"at {run.get_absolute_url()}."
        )
    follow_documents(services)
    click.echo(f"Published. Review deadline: {publication.review_deadline}, 24:00 market time.")
    click.echo(f"Documents issued: {documents_of(run).count()}.")
    if waiting := parties_without_details(run):
        note(
            f"No invoice is issued without billing details, which are missing for: "
            f"{', '.join(waiting)}. Import a billing.csv, and the invoices follow."
        )


@click.command()
@month_argument
@scheme_option
@click.option("--publish", is_flag=True, help="Also publish the result, and issue the invoices.")
@click.option(
    "--accept-warnings",
    "version",
    metavar="VERSION",
    help="With --publish: publish only if the warnings are those of this version.",
)
def settle(month: "Month", scheme: str, publish: bool, version: str | None = None) -> None:
    """Reconcile and price a month, as a draft run."""
    if version and not publish:
        raise click.UsageError("--accept-warnings goes with --publish.")
    with application() as services:
        from grid.acts import Act
        from settlement.models import RunState
        from settlement.operations.runs import AlreadyPublishedError, start_run

        try:
            run = start_run(scheme, month, act=Act.of_system())
        except AlreadyPublishedError as error:
            click.echo(f"{error} Nothing changed.")
            if late := error.run.scheme.changes_since(error.run):
                note(f"Data has arrived since: {'; '.join(late)}.")
            return
        services.start_worker()
        follow_run(services, run)
        if run.state == RunState.INCOMPLETE:
            raise click.ClickException(_describe_gaps(run))
        if run.state == RunState.FAILED:
            raise click.ClickException(f"The run failed: {run.error}")
        _print_totals(run)
        _print_warnings(run)
        if publish:
            _publish(services, run, version)
        else:
            click.echo("It is a draft. Publish it on its page, or with --publish.")


@click.command()
@month_argument
@click.argument("target", metavar="OUT", type=OUT_FOLDER)
@scheme_option
@click.option("--run", "number", type=int, help="The run's number, in place of the latest.")
def export(month: "Month", target: Path, scheme: str, number: int | None) -> None:
    """Write a month's latest run as an evidence pack: OUT/in, OUT/out and a manifest."""
    with application():
        from formats import pack
        from settlement.operations.keeping import keep_evidence
        from settlement.queries.runs import runs_of, stored_pack

        every = runs_of(scheme, month)
        runs = every.filter(number=number) if number else every.exclude(state="taken-back")
        if not (run := next((run for run in runs if run.has_results), None)):
            raise click.ClickException(
                f"{month.name} has no such run with results. Run `tieline settle {month}` first."
            )
        if run != runs[0]:
            note(f"Run {runs[0].number} is later, but has no results.")
        keep_evidence(run)
        files, manifest = stored_pack(run), target / pack.MANIFEST
        earlier = pack.listed_hashes(manifest.read_bytes()) if manifest.is_file() else {}
        write_files(target, files)
        # An optional input of an earlier export would pass for one of this run's.
        for stale in [*target.glob("*/*.csv"), *target.glob("in/*/*"), *target.glob("*.json")]:
            if stale.relative_to(target).as_posix() in earlier.keys() - files.keys():
                stale.unlink()
        click.echo(f"Wrote {run} ({run.state}) to {target}.")
