"""The link for a forgotten password."""

import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from access.models import Provider
from access.operations import people
from grid.models import Mail
from tests.access.helpers import set_up_app, sign_in, who
from tests.support.world import SYSTEM

pytestmark = pytest.mark.usefixtures("registry")
NEW = dict.fromkeys(("password", "again"), "a brand new password")


def ask(name):
    page = Client().post("/accounts/password/", {"name": name}, follow=True)
    assert "a link is on its way" in page.text
    mails = Mail.objects.filter(subject="Set a new password")
    return [re.search(r"/accounts/password/\S+", each.body)[0] for each in mails]


def test_a_link_sets_a_password_once_and_ends_the_sessions(person):
    person("fr-analyst")
    earlier, _ = sign_in("fr-analyst")
    assert "/accounts/password/" in Client().get("/accounts/login/").text
    (link,) = ask("FR-analyst@tieline.example")
    assert "too short" in Client().post(link, {"password": "short", "again": "short"}).text
    assert Client().post(link, NEW).status_code == 302
    assert Client().post(link, NEW).status_code == 404
    assert (who(earlier), who(sign_in("fr-analyst", NEW["password"])[0])) == (None, "fr-analyst")
    assert Mail.objects.filter(subject="Your password was changed").count() == 1


def test_the_second_factor_is_still_asked_for(person):
    person("fr-analyst")
    set_up_app(sign_in("fr-analyst")[0])
    Client().post(ask("fr-analyst")[0], NEW)
    client, page = sign_in("fr-analyst", NEW["password"])
    assert (page.request["PATH_INFO"], who(client)) == ("/accounts/2fa/authenticate/", None)


def test_the_answer_tells_nothing_and_only_those_with_a_password_get_a_link(person):
    people.remove(person("be-analyst"), act=SYSTEM)
    Provider.objects.create(tso=person("fr-analyst").tso, is_exclusive=True)
    assert ask("nobody") == ask("be-analyst") == ask("fr-analyst") == []


def test_a_link_expires_and_is_not_sent_again_at_once(person, clock):
    person("fr-analyst")
    clock.move_to(timezone.now().replace(minute=0, second=0))
    (link,) = ask("fr-analyst")
    assert (ask("fr-analyst"), Client().get(link).status_code) == ([link], 200)
    clock.shift(timedelta(minutes=61))
    assert Client().get(link).status_code == 404
