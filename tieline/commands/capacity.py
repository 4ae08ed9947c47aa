"""`tieline capacity`."""

import click


@click.group()
def capacity() -> None:
    """The Baltic allocation of cross-zonal capacity."""
