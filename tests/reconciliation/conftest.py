import pytest

from formats.reading import Source
from reconciliation.models import Channel
from reconciliation.operations.submitting import submit
from reconciliation.queries.plans import unpacked
from tests.reconciliation.helpers import small_month
from tests.support import world
from tests.support.replaying import replayed


@pytest.fixture
def registered(db):
    """The five areas and their borders, from March 2025 on. Only 1 March has values."""
    replayed("registered", lambda: world.import_files(small_month()))


@pytest.fixture
def send(act):
    """`send("fr-analyst", content)`: the receipt."""

    def send_file(username, content, kind="meters", **options):
        parcel = unpacked(kind, Source(f"{kind}.csv", content), options)
        return submit(parcel, channel=Channel.API, act=act(username))[0]

    return send_file
