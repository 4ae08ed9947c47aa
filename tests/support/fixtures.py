from uuid import uuid4

import pytest
import time_machine
from django.contrib.auth.hashers import make_password
from django.test import Client

from grid.acts import Act
from grid.models import Membership, User
from grid.operations.people import create_token
from tests.support import world
from tests.support.replaying import replayed

PASSWORD = "a long enough password"


@pytest.fixture(autouse=True)
def _quick_hashing(settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]


@pytest.fixture(autouse=True)
def _easy_access(settings):
    """A test starts with no rate used up, and asks for second factors only if it says so."""
    prefix = {"KEY_PREFIX": uuid4().hex}  # and with nothing cached, as tests use the same ids
    settings.CACHES = {name: options | prefix for name, options in settings.CACHES.items()}
    settings.SECOND_FACTOR_ROLES = set()


@pytest.fixture
def clock():
    """Sets this process's clock to `world.NOW`; `clock.move_to(…)` moves it."""
    with time_machine.travel(world.NOW) as traveller:
        yield traveller


@pytest.fixture
def imported(db):
    """March 2025, complete and with billing details."""
    replayed("imported", lambda: world.import_files(world.files()))


@pytest.fixture
def draft(imported):
    return replayed("draft", world.settle, after="imported")


@pytest.fixture
def published(draft):
    replayed("published", lambda: world.publish(draft), after="draft")
    draft.refresh_from_db()
    return draft


@pytest.fixture
def person(db):
    """`person("operator")`, `person("second-operator")`, `person("fr-analyst")`, `"fr-admin"`, …"""

    def get(username):
        area, _, role = username.rpartition("-")
        membership = Membership.objects.current().filter(area__code=area.upper()).first()
        fields = {
            "role": "analyst" if role == "admin" else role,
            "is_administrator": role == "admin",
            "tso": membership and membership.tso,
            "email": f"{username}@tieline.example",
            "password": make_password(PASSWORD),
        }
        return User.objects.get_or_create(username=username, defaults=fields)[0]

    return get


@pytest.fixture
def act(person):
    return lambda username, at=world.NOW: Act(person(username), at)


@pytest.fixture
def signed_in(person):
    def sign_in(username):
        client = Client()
        client.force_login(person(username))
        return client

    return sign_in


@pytest.fixture
def api(person):
    """A client with a user's token."""

    def connect(username, scopes=("all",)):
        token = create_token(person(username), name="test", scopes=scopes, act=Act.of_system())
        return Client(headers={"Authorization": f"Bearer {token}"})

    return connect
