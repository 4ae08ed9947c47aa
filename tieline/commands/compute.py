"""`tieline compute`: the rules on files, with neither Django nor a database."""

from pkgutil import resolve_name

import click

from market.schemes import declarations


@click.group(
    commands=[resolve_name(job) for scheme in declarations().values() for job in scheme.jobs]
)
def compute() -> None:
    """Run a scheme's rules on files, with no database."""
