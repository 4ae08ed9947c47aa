from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from django.core.exceptions import PermissionDenied
from django.test import Client

from access.operations import people
from grid.models import AuditEntry, User
from grid.operations.people import save_user
from tests.access.helpers import invitation_link, invite, set_up_app, sign_in, who
from tests.support.world import NOW, SYSTEM

pytestmark = pytest.mark.usefixtures("registry")
CHOSEN = {"password": "a password of my own", "again": "a password of my own"}


def step(client, user, name):
    return client.post(f"/registry/people/{user.pk}/{name}/", follow=True)


def change(user, **changes):
    values = {"role": user.role, "tso": user.tso, "email": user.email} | changes
    save_user(username=user.username, is_new=False, act=SYSTEM, **values)


def test_an_invited_person_sets_a_password_once_and_belongs_to_the_inviters_tso(signed_in, person):
    link = invite(signed_in("fr-admin"), "new", tso=person("be-analyst").tso_id)
    assert not User.objects.get(username="new").is_active
    assert "too short" in Client().post(link, {"password": "short", "again": "short"}).text
    assert "differ" in Client().post(link, CHOSEN | {"again": "other"}).text
    Client().post(link, CHOSEN)
    assert who(sign_in("new", CHOSEN["password"])[0]) == "new"
    assert User.objects.get(username="new").tso == person("fr-admin").tso
    assert Client().post(link, CHOSEN).status_code == 404


def test_nobody_but_the_invited_person_is_shown_the_link(signed_in):
    admin, auditor = signed_in("fr-admin"), signed_in("auditor")
    secret = invite(admin, "new").split("/")[-2]
    pages = [admin.get("/registry/people/"), auditor.get("/audit/"), auditor.get("/audit/mail/")]
    assert all("new@tso.example" in page.text and secret not in page.text for page in pages)


def test_an_invitation_expires(signed_in, clock):
    link = invite(signed_in("fr-admin"), "new")
    clock.move_to(NOW + timedelta(days=7, minutes=1))
    assert Client().get(link).status_code == 404


@pytest.mark.parametrize("role", ["operator", "auditor"])
def test_an_administrator_cannot_invite_to_a_role_outside_its_tso(signed_in, act, role):
    form = {"username": "new", "email": "new@tso.example", "role": role}
    assert "valid choice" in signed_in("fr-admin").post("/registry/people/invite/", form).text
    with pytest.raises(PermissionDenied):
        people.invite(**form, tso=None, is_administrator=False, act=act("fr-admin"))


def test_a_name_that_is_taken_cannot_be_invited(signed_in, person):
    form = {"username": person("operator").username, "email": "a@tso.example", "role": "analyst"}
    assert "already exists" in signed_in("fr-admin").post("/registry/people/invite/", form).text
    assert person("operator").is_operator


@pytest.mark.parametrize("name", ["remove", "invite", "promote"])
def test_an_administrator_manages_nobody_else(signed_in, person, name):
    for other in ("be-analyst", "operator"):
        assert step(signed_in("fr-admin"), person(other), name).status_code == 404
    assert step(signed_in("fr-analyst"), person("fr-delegate"), name).status_code == 403
    assert "to yourself" in step(signed_in("fr-admin"), person("fr-admin"), name).text


def test_removal_ends_sessions_tokens_and_factors_for_good(signed_in, person, api):
    program, (browser, _) = api("fr-analyst"), sign_in("fr-analyst")
    idle = signed_in("fr-analyst")
    set_up_app(browser)
    step(signed_in("fr-admin"), person("fr-analyst"), "remove")
    assert who(browser) is None
    assert program.get("/api/v1/runs/").status_code == 401
    assert not Authenticator.objects.exists()
    assert AuditEntry.objects.get(action="removed user").user == person("fr-admin")
    change(person("fr-analyst"), is_active=True)
    assert (who(idle), who(sign_in("fr-analyst")[0])) == (None, None)
    assert program.get("/api/v1/runs/").status_code == 401


def test_what_a_deactivation_ended_does_not_return_with_the_user(signed_in, person, api):
    program, browser = api("fr-analyst"), signed_in("fr-analyst")
    for is_active in (False, True):
        change(person("fr-analyst"), is_active=is_active)
    assert who(browser) is None
    assert program.get("/api/v1/runs/").status_code == 401
    assert who(sign_in("fr-analyst")[0]) == "fr-analyst"


def test_an_invitation_is_void_once_either_side_has_changed(signed_in, person):
    admin = signed_in("fr-admin")
    links = {name: invite(admin, name) for name in ("removed", "promoted", "moved", "orphaned")}
    step(admin, person("removed"), "remove")
    change(person("promoted"), role="operator", tso=None, is_active=False)
    change(person("moved"), email="right@tso.example", is_active=False)
    assert [Client().get(link).status_code for link in links.values()] == [404, 404, 404, 200]
    step(signed_in("operator"), person("fr-admin"), "remove")
    assert Client().get(links["orphaned"]).status_code == 404


def test_a_new_invitation_replaces_a_lost_factor_when_it_is_accepted(signed_in, person):
    browser, _ = sign_in(person("fr-analyst").username)
    set_up_app(browser)
    step(signed_in("fr-admin"), person("fr-analyst"), "invite")
    assert who(browser) is None
    assert Authenticator.objects.exists()
    Client().post(invitation_link("fr-analyst@tieline.example"), CHOSEN)
    assert who(browser) is None
    assert who(sign_in("fr-analyst", CHOSEN["password"])[0]) == "fr-analyst"


def test_an_administrator_appoints_another_and_can_be_relieved(signed_in, person):
    admin, delegate = signed_in("fr-admin"), signed_in("fr-delegate")
    step(admin, person("fr-delegate"), "promote")
    step(delegate, person("fr-admin"), "demote")
    assert admin.get("/registry/people/invite/").status_code == 403
