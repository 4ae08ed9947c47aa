"""Scopes and rate limits."""

import re
import subprocess
import sys

import pytest
from django.core.cache import cache
from django.db import connection
from django.test import Client
from redis import Redis

from grid import scopes
from grid.models import Token
from grid.operations.people import create_token, digest
from market.errors import RefusedError
from tests.access.helpers import sign_in, who
from tests.support.world import NOW, SYSTEM
from web.limits import wait_seconds

pytestmark = pytest.mark.django_db


@pytest.fixture
def stopped_clock(clock):
    clock.move_to(NOW, tick=False)
    return clock


@pytest.mark.parametrize(
    ("granted", "statuses"),
    [
        (["all"], [200, 200, 400]),
        (["read"], [200, 200, 403]),
        (["invoices:read"], [200, 403, 403]),
        (["settlement:write"], [403, 200, 400]),
        (["invoices:write", "settlement:read"], [200, 200, 403]),
    ],
)
def test_a_scope_narrows_a_token(api, granted, statuses):
    client = api("operator", granted)
    answers = [
        *map(client.get, ("/api/v1/invoices/", "/api/v1/runs/")),
        client.post("/api/v1/runs/"),
    ]
    assert [each.status_code for each in answers] == statuses
    assert all("lacks the scope" in each.text for each in answers if each.status_code == 403)
    assert client.get("/api/v1/").status_code == 200


def test_a_scope_never_widens_a_role(api):
    assert api("auditor", ["all"]).post("/api/v1/runs/", {"month": "2025-03"}).status_code == 403


def test_a_token_from_before_scopes_can_do_all(person, clock):
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO grid_token"
            " (user_id, name, sha256, last_characters, created_at, expires_at)"
            " VALUES (%s, 'old', %s, '_old', now(), 'infinity')",
            [person("operator").pk, digest("tl_old")],
        )
    assert Token.objects.values_list("scopes", flat=True).get() == [scopes.ALL]


def test_scopes_are_chosen_on_the_page_and_checked(signed_in, person):
    form = {"name": "books", "days": 5, "access": "read", "areas": ["invoices", "registry"]}
    assert re.search(r"tl_\w+", signed_in("auditor").post("/tokens/", form).text)
    assert Token.objects.get().scopes == ["registry:read", "invoices:read"]
    with pytest.raises(RefusedError, match="no scope invoice:read"):
        create_token(person("auditor"), name="t", scopes=["invoice:read"], act=SYSTEM)


def test_a_users_tokens_share_one_rate_which_starts_again(api, settings, stopped_clock):
    settings.API_RATE = "2/m"
    answers = [api("auditor").get("/api/v1/tsos/") for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert answers[-1]["Retry-After"] == "60"
    assert api("operator").get("/api/v1/tsos/").status_code == 200
    stopped_clock.shift(60)
    assert api("auditor").get("/api/v1/tsos/").status_code == 200


def test_bad_tokens_are_limited_without_harm_to_good_ones(api, settings, stopped_clock):
    settings.ANONYMOUS_API_RATE = "2/m"
    stranger = Client(headers={"Authorization": "Bearer tl_wrong"})
    assert [stranger.get("/api/v1/tsos/").status_code for _ in range(3)] == [401, 401, 429]
    assert api("auditor").get("/api/v1/tsos/").status_code == 200


def test_ten_wrong_passwords_pause_that_name_only(person, stopped_clock):
    person("auditor"), person("operator")
    assert {sign_in("auditor", "wrong")[1].status_code for _ in range(10)} == {200}
    client, page = sign_in("auditor")
    assert (page.status_code, who(client)) == (429, None)
    assert who(sign_in("operator")[0]) == "operator"
    stopped_clock.shift(301)
    assert who(sign_in("auditor")[0]) == "auditor"


def test_behind_a_proxy_each_clients_own_address_counts(settings):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1
    settings.ACCOUNT_RATE_LIMITS = {"login": "1/m/ip"}
    statuses = [
        sign_in("a", client=Client(headers={"X-Forwarded-For": each}))[1].status_code
        for each in ("192.0.2.1", "192.0.2.9, 192.0.2.1", "192.0.2.2")
    ]
    assert statuses == [200, 429, 200]


def test_processes_share_their_counts(settings):
    rate = "1/100000h"
    assert not wait_seconds("shared", rate)
    program = (
        "from django.conf import settings; from web.limits import wait_seconds;"
        f"settings.configure(CACHES={settings.CACHES!r}); print(wait_seconds('shared', {rate!r}))"
    )
    assert int(subprocess.check_output([sys.executable, "-c", program])) > 0
    with Redis.from_url(settings.REDIS_URL) as redis:
        assert redis.keys(cache.make_key("limit:shared:*"))


def test_without_redis_pages_work_and_limits_still_hold(api, settings, tmp_path, stopped_clock):
    dead = {"LOCATION": f"unix://{tmp_path}/none.sock"}
    settings.CACHES = settings.CACHES | {"default": settings.CACHES["default"] | dead}
    settings.API_RATE = "2/m"
    assert [api("auditor").get("/api/v1/tsos/").status_code for _ in range(3)] == [200, 200, 429]
    assert who(sign_in("auditor")[0]) == "auditor"
    assert [sign_in("auditor", "wrong")[1].status_code for _ in range(11)][-2:] == [200, 429]


def test_a_session_is_no_place_to_guess_its_password(signed_in, stopped_clock):
    client = signed_in("auditor")
    answers = [client.post("/accounts/password/change/", {"old_password": "a"}) for _ in range(11)]
    assert [each.status_code for each in answers[-2:]] == [200, 429]
