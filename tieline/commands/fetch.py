"""`tieline fetch`: prices from ENTSO-E's Transparency Platform."""

from datetime import datetime
from typing import TYPE_CHECKING

import click

from formats import kinds
from formats.command_line import note
from tieline.commands.common import application, parse_month

if TYPE_CHECKING:
    from market.time import Month

_DAY = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.argument("month", metavar="[YYYY-MM]", required=False, callback=parse_month)
@click.option("--from", "first", type=_DAY, help="The first market day.")
@click.option("--to", "last", type=_DAY, help="The last market day.")
@click.option("--zone", "codes", multiple=True, help="Only this zone or block. It may be repeated.")
@click.option(
    "--kind",
    "kind_names",
    multiple=True,
    type=click.Choice([kinds.DAY_AHEAD_PRICES.name, kinds.IMBALANCE_PRICES.name]),
)
def fetch(
    month: "Month | None",
    first: datetime | None,
    last: datetime | None,
    codes: tuple[str, ...],
    kind_names: tuple[str, ...],
) -> None:
    """Fetch day-ahead and imbalance prices from the Transparency Platform.

    With no days given, it takes this month and the last, unless published, up to tomorrow.
    It needs TIELINE_TRANSPARENCY_TOKEN.
    """
    if month and (first or last):
        raise click.UsageError("Give a month, or --from and --to, but not both.")
    with application():
        from grid.acts import Act
        from reconciliation.operations import fetching
        from reconciliation.queries.cases import open_cases
        from reconciliation.queries.fetching import days_to_fetch

        act = Act.of_system()
        first_day, last_day = (month.first_day, month.last_day) if month else days_to_fetch(act.at)
        fetched = fetching.fetch(
            first.date() if first else first_day,
            last.date() if last else last_day,
            kind_names=kind_names,
            codes=codes,
            act=act,
        )
        for text in fetched.notes:
            note(text)
        for submission in fetched.submissions:
            click.echo(f"{'Refused' if submission.faults else 'Stored'} {submission}.")
        if not fetched.submissions:
            click.echo("Nothing new was stored.")
        for case in open_cases().filter(events__submission__in=fetched.submissions).distinct():
            click.echo(f"Open: {case}. {case.cause}")
        if fetched.problems:
            raise click.ClickException("\n".join(fetched.problems))
