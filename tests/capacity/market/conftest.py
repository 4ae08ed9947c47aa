from functools import cache

import pytest
import time_machine
from django.contrib.auth.hashers import make_password

from capacity.rules import solving
from grid.models import User
from tests.capacity import stored
from tests.support.fixtures import PASSWORD
from tests.support.replaying import replayed

_solve_once = cache(solving.solve)


@pytest.fixture(autouse=True)
def _each_auction_is_solved_once(monkeypatch):
    monkeypatch.setattr(solving, "solve", _solve_once)


@pytest.fixture
def market(db, person):
    def set_up():
        stored.set_up()
        person("operator")
        for zone in ("EE", "LV", "LT", "PL"):
            stored.analyst(zone)
        User.objects.update(password=make_password(PASSWORD))

    replayed("market", set_up)


@pytest.fixture
def sent(market):
    replayed("sent", stored.send_day, after="market")


@pytest.fixture
def cleared(sent):
    return replayed("cleared", stored.clear, after="sent")


@pytest.fixture
def raised(sent):
    """From 01:00 to 02:00 Estonia needs 130 MW from Latvia."""
    stored.send("demand", [stored.demand(190, **stored.span(first=4, stop=8))])
    return stored.clear()


@pytest.fixture
def short(sent):
    """From 01:00 to 02:00 Estonia lacks 40 MW, even at the raised limit."""
    stored.send("demand", [stored.demand(240, **stored.span(first=4, stop=8))])
    return stored.clear()


@pytest.fixture
def clock():
    """Before the gate."""
    with time_machine.travel(stored.before().at) as traveller:
        yield traveller
