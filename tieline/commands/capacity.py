"""`tieline capacity`. Whoever has the command line acts as an operator."""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from formats.command_line import OUT_FOLDER, note, reading_options, write_files
from tieline.commands.common import application

if TYPE_CHECKING:
    from capacity.models import Clearing

KINDS = (
    *("day_ahead_prices", "capacity", "net_positions", "demand", "reductions", "procurement"),
    *("bids", "use"),
)


def _parse_day(context: click.Context, parameter: click.Parameter, text: str | None) -> date | None:
    from market.time import YEARS

    try:
        if text is None or (day := date.fromisoformat(text)).year in YEARS:
            return None if text is None else day
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not a day. Write it as YYYY-MM-DD.")


_day_argument = click.argument("day", metavar="YYYY-MM-DD", callback=_parse_day)


@click.group()
def capacity() -> None:
    """The Baltic allocation of cross-zonal capacity."""


@capacity.command()
@_day_argument
@click.option("--until", metavar="YYYY-MM-DD", callback=_parse_day, help="Its last delivery day.")
@click.option("--alpha", type=click.FloatRange(0, 100), default=0, help="In EUR/MWh per MW.")
def setup(day: date, until: date | None, alpha: float) -> None:
    """Set up the Baltic zones, borders, TSOs and parties, from this delivery day on."""
    with application():
        from capacity.operations.terms import set_up_baltic
        from grid.acts import Act

        stop_day = until and until + timedelta(days=1)
        set_up_baltic(
            first_day=day, stop_day=stop_day, alpha=Decimal(f"{alpha:.6f}"), act=Act.of_system()
        )
        click.echo(f"The market runs from {day}. Its TSOs are ELERING, AST and LITGRID.")


@capacity.command()
@click.argument(
    "paths",
    metavar="FILE…",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
)
@click.option("--kind", type=click.Choice(KINDS), help="Otherwise a file's name says it: bids.csv.")
@click.option("--replace-all", is_flag=True, help="Withdraw the other bids of its zones and days.")
@click.option("--zone", default="", help="For a file of prices that names none.")
@click.option("--time-zone", help="Of times with no offset, if not market time.")
@reading_options
def load(paths: tuple[Path, ...], kind: str | None, **options: Any) -> None:
    """Store files of inputs or bids: all of them, or none."""
    kinds = {path: kind or path.name.split(".")[0].lower() for path in paths}
    if unknown := [path.name for path in paths if kinds[path] not in KINDS]:
        raise click.UsageError(
            f"Give --kind, or name {unknown[0]} after one of {', '.join(KINDS)}."
        )
    with application():
        from django.db import transaction

        from capacity.operations.sending import send
        from formats import reader
        from grid.acts import Act

        act = Act.of_system()
        with transaction.atomic():
            receipts = [
                send(each, reader.load(path), **options, act=act) for path, each in kinds.items()
            ]
        click.echo("\n".join(line for receipt in receipts for line in receipt.notes))


@capacity.command()
@_day_argument
def status(day: date) -> None:
    """Say where a day stands, and what it lacks."""
    with application():
        from django.utils import timezone

        from capacity.queries.inputs import DayInputs
        from capacity.queries.phases import Phase, Phases
        from capacity.queries.terms import Market

        phases = Phases(Market(), [day], timezone.now())
        click.echo(f"{day}: {phases.of(day)}")
        if phases.of(day) == Phase.PUBLISHED:
            _describe(phases.runs[day])
        elif not phases.firm(day):
            inputs, fallback = DayInputs(phases.terms_of(day)), phases.fallbacks.get(day)
            lines = [f"Missing: {gap}" for gap in inputs.gaps] or ["All inputs are there."]
            if fallback and fallback.clearing_id:
                lines += fallback.details
            click.echo("\n".join([*lines, *inputs.notes]))


def _describe(run: "Clearing") -> None:
    from capacity.operations.limits import raise_lines
    from market.money import eur

    cost = eur(run.outcome.result.cost_millicents)
    click.echo(f"Run {run.number} costs {cost:,} EUR, with a proven gap of {run.gap_percent} %.")
    for line in raise_lines(run):
        click.echo(f"Raised: {line}")


@capacity.command()
@_day_argument
@click.option("--time-limit", type=int, metavar="SECONDS", help="In place of the parameter.")
@click.option("--no-exchange", is_flag=True, help="In a fallback: each zone procures at home.")
def clear(day: date, time_limit: int | None, no_exchange: bool) -> None:
    """Clear a day whose gate has closed, and publish it. Exits with 1 if the fallback starts."""
    with application():
        from capacity.models import Clearing, ClearingState, Fallback
        from capacity.operations import clearing, fallbacks
        from grid.acts import Act

        run = Clearing.objects.filter(
            day=day, state=ClearingState.RUNNING
        ).first() or clearing.start(
            day, has_exchange=not no_exchange, time_limit_s=time_limit, act=Act.of_system()
        )
        clearing.work(run.pk, wait=True)
        if fallback := Fallback.objects.filter(clearing=run).first():
            first = f"{fallback.get_cause_display()}. Nothing is published; the fallback started."
            lines = [first, *fallback.details, fallbacks.WAYS_FORWARD[fallback.cause]]
            raise click.ClickException("\n".join(lines))
        for text in run.notes:
            note(text)
        click.echo(f"{day} is published.")
        _describe(Clearing.objects.get(pk=run.pk))


@capacity.command("end-fallback")
@_day_argument
@click.argument("how", type=click.Choice(["accept", "outside"]))
@click.option("--note", "text", required=True, help="How the reserves are covered.")
def end_fallback(day: date, how: str, text: str) -> None:
    """Publish the latest result with its shortage, or procure outside the auction."""
    with application():
        from capacity.models import Clearing, ClearingState
        from capacity.operations import clearing, fallbacks
        from grid.acts import Act

        if how == "outside":
            fallbacks.give_up(day, note=text, act=Act.of_system())
        elif run := Clearing.objects.filter(day=day, state=ClearingState.SHORT).first():
            clearing.accept_shortage(run, note=text, act=Act.of_system())
        else:
            raise click.ClickException(f"No result of {day} is held for a shortage.")
        click.echo(f"The fallback of {day} has ended.")


@capacity.command()
@_day_argument
@click.argument("target", metavar="OUT", type=OUT_FOLDER)
def export(day: date, target: Path) -> None:
    """Write a day's in/ and out/ for `tieline compute capacity`, and afrr/ for that platform."""
    with application():
        from capacity.models import Clearing
        from capacity.queries.days import published
        from capacity.queries.downloads import afrr_folder, auction_folder

        if not (
            run := published().filter(day=day).first() or Clearing.objects.filter(day=day).first()
        ):
            raise click.ClickException(f"{day} has not been cleared.")
        files = auction_folder(run, None)
        if run.published_at:
            files |= {f"afrr/{name}": content for name, content in afrr_folder(run).items()}
        write_files(target, files)
        click.echo(f"Run {run.number} of {day} ({run.state}) is in {target}.")
