import pytest
from django.utils import timezone

from grid.acts import Act
from tests.support import world
from tests.support.receiver import receiving
from webhooks.events import EVENTS
from webhooks.operations import delivering, subscriptions, targets


def deliver(now=None):
    while delivering.deliver_next(now or timezone.now()):
        pass


@pytest.fixture
def areas(db):
    world.import_files({"areas.csv": world.files()["areas.csv"]})


@pytest.fixture
def receiver(db):
    with receiving() as server:
        targets.allow(prefix=server.url, act=world.SYSTEM)
        yield server


@pytest.fixture
def subscribe(receiver, person):
    """To every event, at a path that is the user's name."""

    def subscribe(user, events=EVENTS):
        user = person(user) if isinstance(user, str) else user
        act = Act(user, world.NOW)
        return subscriptions.subscribe(url=f"{receiver.url}/{user}", events=events, act=act)

    return subscribe
