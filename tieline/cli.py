"""The `tieline` command."""

import atexit
import gc

import click

from market.version import __version__
from tieline.commands import (
    afrr,
    after_restore,
    audit,
    backup,
    capacity,
    compute,
    fetch,
    month,
    people,
    read,
    serve,
    stored_secrets,
    taking_back,
    verify,
)


@click.group(
    context_settings={"help_option_names": ["-h", "--help"]},
    commands=[
        compute.compute,
        read.read,
        month.import_,
        fetch.fetch,
        month.settle,
        month.export,
        verify.verify,
        audit.audit,
        taking_back.take_back,
        backup.backup,
        backup.restore,
        stored_secrets.secrets,
        after_restore.after_restore,
        afrr.afrr,
        capacity.capacity,
        people.user,
        people.token,
        serve.serve,
        serve.demo,
        serve.web,
        serve.worker,
        serve.beat,
        serve.example,
    ],
)
@click.version_option(__version__, prog_name="tieline")
def main() -> None:
    """Settlement between Europe's transmission system operators."""
    # Searching all that is loaded for garbage would be most of the time that ending takes.
    atexit.register(gc.freeze)
