"""Second factors, client secrets and webhook secrets: at rest, after an upgrade, by another key."""

from contextlib import nullcontext
from datetime import timedelta
from importlib import import_module
from types import SimpleNamespace

import pytest
from allauth.mfa.models import Authenticator
from django.apps import apps
from django.db import connection
from django.db.migrations import RunPython
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from access.adapters import ProviderAdapter
from access.models import Provider
from access.operations import people
from access.operations.providers import save_provider
from grid.acts import Act
from grid.models import Mail, User
from tests.access.helpers import set_up_app, sign_in, totp, who
from tests.support import cli
from tests.support.receiver import receiving
from tests.support.world import SYSTEM
from tests.webhooks.conftest import deliver
from tests.webhooks.test_delivering import is_genuine
from tieline.backup import saving
from tieline.commands.common import warn_of_wrong_key
from webhooks.models import Attempt, Subscription
from webhooks.operations import subscriptions, targets

CLIENT_SECRET = "ż" * 500
# Release 0.1.0 stored these, and derived the code from the seed.
APP_SECRET, RECOVERY_SEED, RECOVERY_CODE = "GEZDGNBVGY3TQOJQ" * 2, "ab" * 40, "30590342"
PLAIN = [APP_SECRET, RECOVERY_SEED, CLIENT_SECRET, "whsec_"]


def everything_stored():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT t::text FROM mfa_authenticator t UNION ALL SELECT t::text FROM access_provider "
            "t UNION ALL SELECT t::text FROM webhooks_subscription t ORDER BY 1"
        )
        return "\n".join(row for (row,) in cursor.fetchall())


def with_code(code):
    client, _ = sign_in("operator")
    return client, client.post("/accounts/2fa/authenticate/", {"code": code}, follow=True)


def enter_provider(tso, secret):
    fields = {"issuer": "http://127.0.0.1", "client_id": "tieline", "is_exclusive": False}
    return save_provider(tso=tso, client_secret=secret, act=SYSTEM, **fields)


@pytest.fixture
def upgraded(registry, person, act):
    """One secret of each kind, stored as release 0.1.0 did, and then migrated."""
    user = person("operator")
    Authenticator.objects.create(user=user, type="totp", data={"secret": APP_SECRET})
    data = {"seed": RECOVERY_SEED, "used_mask": 0}
    Authenticator.objects.create(user=user, type="recovery_codes", data=data)
    provider = enter_provider(person("fr-analyst").tso, CLIENT_SECRET)
    with receiving() as receiver:
        targets.allow(prefix=receiver.url, act=SYSTEM)
        events = list(subscriptions.EVENTS)
        webhook = subscriptions.subscribe(url=receiver.url, events=events, act=act("operator"))
        subscriptions.rotate(webhook, act=Act(user, timezone.now()))
        keys = [webhook.secret, webhook.former_secret]
        with connection.cursor() as cursor:
            cursor.execute("UPDATE access_provider SET client_secret = %s", [CLIENT_SECRET])
            cursor.execute("UPDATE webhooks_subscription SET secret = %s, former_secret = %s", keys)
        assert all(each in everything_stored() for each in PLAIN)
        for app in ("access", "webhooks"):
            for step in import_module(
                f"{app}.migrations.0002_encrypt_secrets"
            ).Migration.operations:
                if isinstance(step, RunPython):
                    step.code(apps, None)
        yield SimpleNamespace(provider=provider, webhook=webhook, keys=keys, receiver=receiver)


@pytest.fixture
def secrets_command(monkeypatch):
    monkeypatch.setattr("tieline.commands.stored_secrets.application", nullcontext)
    return lambda *flags: cli.invoke("secrets", *flags)


def assert_all_work(upgraded):
    assert not any(each in everything_stored() for each in PLAIN)
    assert who(with_code(totp(APP_SECRET))[0]) == "operator"
    assert who(with_code(RECOVERY_CODE)[0]) == "operator"
    (app,) = ProviderAdapter().list_apps(None, upgraded.provider.key)
    assert app.secret == CLIENT_SECRET
    subscriptions.ping(upgraded.webhook, act=SYSTEM)
    deliver()
    assert all(is_genuine(key, upgraded.receiver.requests[-1]) for key in upgraded.keys)


def test_what_was_stored_in_the_clear_is_encrypted_and_works_as_before(upgraded):
    assert_all_work(upgraded)


def test_a_new_second_factor_is_encrypted(person):
    secret, _ = set_up_app(sign_in(person("operator").username)[0])
    assert secret not in everything_stored()
    assert everything_stored().count("encrypted:1:") == 2


def test_the_key_can_be_changed(upgraded, settings, secrets_command):
    settings.FORMER_SECRET_KEY, settings.SECRET_KEY = settings.SECRET_KEY, "a new key"
    assert "present key: 5.\nEvery stored secret" in secrets_command("--encrypt-again").output
    settings.FORMER_SECRET_KEY = ""
    assert_all_work(upgraded)


def test_a_wrong_key_lets_nobody_in_says_why_and_loses_nothing(
    upgraded, settings, secrets_command, clock, capsys
):
    right, settings.SECRET_KEY = settings.SECRET_KEY, "a wrong key"
    for code in (totp(APP_SECRET), RECOVERY_CODE):
        client, page = with_code(code)
        assert page.text.count("secret key is not the one that encrypted them") == 1
        assert who(client) is None
    page = Client().post("/accounts/oidc/", {"provider": upgraded.provider.key}, follow=True)
    assert "client secret of" in page.text
    back = Client().get(
        reverse("openid_connect_callback", args=[upgraded.provider.key]), follow=True
    )
    assert "client secret of" in back.text
    subscriptions.ping(upgraded.webhook, act=SYSTEM)
    deliver()
    assert upgraded.receiver.requests == []
    assert "secret cannot be read" in Attempt.objects.get().error
    assert Mail.objects.filter(subject__endswith="cannot sign its messages").count() == 1

    warn_of_wrong_key()
    assert "does not open: 4." in capsys.readouterr().err

    before = everything_stored()
    enter_provider(upgraded.provider.tso, "")
    listed = secrets_command("--encrypt-again")
    assert (listed.exit_code, len(listed.stdout.splitlines())) == (1, 5)
    assert "app of operator: run `tieline user operator --reset`" in listed.stdout
    assert everything_stored() == before

    settings.SECRET_KEY = right
    clock.shift(timedelta(seconds=10))
    assert_all_work(upgraded)
    assert len(upgraded.receiver.requests) == 2


def test_after_a_lost_key_each_secret_can_be_replaced(upgraded, settings, secrets_command, act):
    settings.SECRET_KEY = "a new key"
    user = User.objects.get(username="operator")
    people.reset(user, password_hash=user.password, act=SYSTEM)
    secret, _ = set_up_app(sign_in("operator")[0])
    enter_provider(upgraded.provider.tso, "issued again")
    subscriptions.rotate(webhook := Subscription.objects.get(), act=act("operator"))
    assert secrets_command().exit_code == 0
    assert who(with_code(totp(secret, 1))[0]) == "operator"
    assert Provider.objects.get().client_secret == "issued again"
    subscriptions.ping(webhook, act=SYSTEM)
    deliver()
    assert is_genuine(webhook.secret, upgraded.receiver.requests[-1])


def test_a_backup_counts_the_secrets_that_its_key_does_not_open(upgraded, settings, monkeypatch):
    monkeypatch.setattr(saving, "connect", lambda _: nullcontext(connection.connection))
    assert saving.count_secrets_of_other_keys(settings.HOME) == 0
    monkeypatch.setenv("TIELINE_SECRET_KEY", "the key of another machine")
    assert saving.count_secrets_of_other_keys(settings.HOME) == 4
