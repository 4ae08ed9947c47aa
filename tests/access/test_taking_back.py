"""Slips with people: wrong addresses, look-alike names, and tokens that outlive a reset."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, transaction
from django.test import Client

from access.operations import people
from grid.acts import Act
from grid.models import AuditEntry, Mail, TakeBack, User
from grid.operations.people import save_user
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from tests.access.helpers import invitation_link, invite, sign_in, who
from tests.support.world import SYSTEM

pytestmark = pytest.mark.usefixtures("registry")
CHOSEN = {"password": "a password of my own", "again": "a password of my own"}
RIGHT = {"email": "right@tso.example", "reason": "A typo <b>here</b>."}


def address_page(username):
    return f"/take-back/address/{User.objects.get(username=username).pk}/"


def add(username, **more):
    return save_user(username=username, role="auditor", tso=None, act=SYSTEM, **more)


def test_an_administrator_takes_back_the_address_of_an_invitation(signed_in):
    admin = signed_in("fr-admin")
    wrong_link = invite(admin, "new")
    assert "The invitation that went there stops working" in admin.get(address_page("new")).text
    assert not TakeBack.objects.exists()

    page = admin.post(address_page("new"), RIGHT, follow=True).text

    assert "The address new@tso.example of new" in page
    assert "By fr-admin" in page
    assert "A typo &lt;b&gt;here" in page
    assert Client().get(wrong_link).status_code == 404
    assert [mail.recipients for mail in Mail.objects.all()] == [["right@tso.example"]]
    assert Client().get(invitation_link("right@tso.example")).status_code == 200
    assert AuditEntry.objects.get(action="took back").details["reason"] == RIGHT["reason"]


def test_whoever_accepted_at_the_wrong_address_is_locked_out(signed_in, api, act):
    Client().post(invite(signed_in("fr-admin"), "new"), CHOSEN)
    stranger, program = sign_in("new", CHOSEN["password"])[0], api("new")
    with pytest.raises(PermissionDenied):
        take_back(User.objects.get(username="new"), **RIGHT, act=act("fr-admin"))

    signed_in("operator").post(address_page("new"), RIGHT)

    assert not who(stranger)
    assert program.get("/api/v1/tsos/").status_code == 401
    assert not User.objects.get(username="new").has_usable_password()
    Client().post(invitation_link("right@tso.example"), CHOSEN)
    assert who(sign_in("new", CHOSEN["password"])[0]) == "new"


def test_a_user_who_was_added_keeps_signing_in_and_can_be_corrected_twice(signed_in, person):
    session = signed_in("fr-analyst")
    for email in ("first@tso.example", "second@tso.example"):
        take_back(person("fr-analyst"), email=email, reason="A typo.", act=SYSTEM)
    assert person("fr-analyst").email == "second@tso.example"
    assert who(session) == "fr-analyst"
    assert TakeBack.objects.count() == 2
    assert not Mail.objects.exists()


@pytest.mark.parametrize(
    ("given", "refusal"),
    [
        ({"reason": " "}, "Say why"),
        ({"reason": "a\0b"}, "Say why"),
        ({"email": "no address"}, "valid email"),
        ({"email": "fr-analyst@tieline.example"}, "same address"),
        ({"version": "another plan"}, "has changed since you saw it"),
    ],
)
def test_a_refusal_leaves_no_trace(person, given, refusal):
    with pytest.raises(RefusedError, match=refusal):
        take_back(person("fr-analyst"), **RIGHT | given, act=SYSTEM)
    assert not TakeBack.objects.exists()
    assert person("fr-analyst").email == "fr-analyst@tieline.example"


def test_the_entry_itself_can_never_be_changed_or_deleted(person):
    take_back(person("fr-analyst"), **RIGHT, act=SYSTEM)
    for attempt in (TakeBack.objects.all().delete, lambda: TakeBack.objects.update(reason="x")):
        with pytest.raises(DatabaseError), transaction.atomic():
            attempt()


def test_inviting_again_ends_tokens_and_sessions_and_so_does_accepting(signed_in, api, person):
    session, old = signed_in("fr-delegate"), api("fr-delegate")
    link = people.invite_again(person("fr-delegate"), act=Act.of_system())
    assert not who(session)
    assert old.get("/api/v1/tsos/").status_code == 401
    made_meanwhile = api("fr-delegate")
    Client().post(link, CHOSEN)
    assert made_meanwhile.get("/api/v1/tsos/").status_code == 401


def test_a_reset_ends_tokens_and_sessions(signed_in, api, person):
    session, old = signed_in("fr-delegate"), api("fr-delegate")
    people.reset(person("fr-delegate"), password_hash="", act=SYSTEM)
    assert not who(session)
    assert old.get("/api/v1/tsos/").status_code == 401


@pytest.mark.parametrize(("taken", "new"), [("operator", "Operator"), ("éva", "ÉVA")])
def test_a_name_must_differ_in_more_than_its_case(taken, new):
    add(taken, is_new=True)
    with pytest.raises(RefusedError, match=f"There is a user {taken} already"):
        add(new, is_new=True)
    with pytest.raises(ValidationError):
        User.objects.create_superuser(new)


def test_two_such_names_from_an_earlier_release_can_both_still_be_changed():
    for name in ("twin", "Twin"):
        User.objects.create(username=name, role="auditor", password="!")
    for name in ("twin", "Twin"):
        assert add(name, email="twin@tso.example", is_new=False).email == "twin@tso.example"


def test_removing_and_inviting_again_ask_first(signed_in, api, person):
    operator, program, user = signed_in("operator"), api("fr-analyst"), person("fr-analyst")
    page = operator.get(f"/registry/people/{user.pk}/access/").text
    for name in ("remove", "invite"):
        path = f"/registry/people/{user.pk}/{name}/"
        assert f'href="{path}"' in page
        assert f'formaction="{path}"' not in page
        assert f"Its token {user.tokens.get()} ends" in operator.get(path).text
    assert program.get("/api/v1/tsos/").status_code == 200
