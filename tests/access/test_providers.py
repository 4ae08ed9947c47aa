"""Against real OpenID Connect providers, which these tests start on loopback."""

import pytest
import requests
from allauth.socialaccount.models import SocialAccount
from django.test import Client

from access.operations import people
from access.operations.providers import save_provider
from grid.models import AuditEntry, User
from grid.operations.people import save_user
from tests.access.helpers import invite, sign_in, who
from tests.support.serving import serving_app
from tests.support.world import SYSTEM

pytestmark = [
    pytest.mark.usefixtures("registry"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]


def serving():
    from oidc_provider_mock import app

    return serving_app(app())


@pytest.fixture(scope="module")
def issuer():
    with pytest.MonkeyPatch.context() as patch, serving() as address:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        yield address


def enter(tso, issuer, **changes):
    values = {"client_id": "tieline", "client_secret": "issued", "is_exclusive": False} | changes
    return save_provider(tso=tso, issuer=issuer, act=SYSTEM, **values)


@pytest.fixture
def provider(issuer, person):
    return enter(person("fr-analyst").tso, issuer)


def through(provider, subject, *, at="/accounts/oidc/", client=None, form=(), **claims):
    client = client or Client()
    requests.put(f"{provider.issuer}/users/{subject}", json=claims).raise_for_status()
    address = client.post(at, {"provider": provider.key, **dict(form)}).context["address"]
    assert "code_challenge_method=S256" in address
    back = requests.post(address, {"sub": subject}, allow_redirects=False).headers["Location"]
    client.page = client.get(back, follow=True)
    return client


def verified(username):
    return {"email": f"{username}@tieline.example", "email_verified": True}


def test_a_person_signs_in_through_its_tso_in_a_browser(live_server, new_page, provider):
    requests.put(f"{provider.issuer}/users/u1", json=verified("fr-analyst"))
    page = new_page(live_server.url)
    # The provider's own page names a stylesheet on the internet.
    page.route(
        lambda url: not url.startswith((live_server.url, provider.issuer)), lambda r: r.abort()
    )
    page.goto("/tokens/")
    page.get_by_label("your TSO's own account").select_option(provider.key)
    page.get_by_role("button", name="Continue to your TSO").click()
    page.locator("input[name=sub]").fill("u1")
    page.get_by_role("button", name="Authorize").click()
    page.get_by_role("heading", name="Access for fr-analyst").wait_for()
    assert page.url.endswith("/tokens/")


def test_an_identity_stays_with_its_person_when_the_address_passes_on(provider):
    assert who(through(provider, "u1", **verified("fr-analyst"))) == "fr-analyst"
    assert who(through(provider, "u1", email="renamed@tso.example")) == "fr-analyst"
    assert who(through(provider, "u2", **verified("fr-analyst"))) is None


@pytest.mark.parametrize("username", ["operator", "auditor", "be-analyst"])
def test_a_provider_vouches_for_nobody_outside_its_tso(provider, person, username):
    person(username)
    client = through(provider, username, preferred_username=username, **verified(username))
    assert who(client) is None
    assert not SocialAccount.objects.exists()


def test_there_is_no_sign_up_and_an_unverified_address_counts_for_nothing(provider):
    assert "but Tieline does not" in through(provider, "u3", **verified("stranger")).page.text
    assert who(through(provider, "u3", email="fr-analyst@tieline.example")) is None
    assert User.objects.count() == 1
    assert Client().get("/accounts/signup/").status_code == 404


def test_a_signed_in_operator_cannot_attach_an_identity_to_itself(provider, signed_in):
    through(provider, "u4", client=signed_in("operator"), form={"process": "connect"})
    assert not SocialAccount.objects.exists()


def test_an_invitation_links_an_identity_that_has_no_address(provider, signed_in):
    link = invite(signed_in("fr-admin"), "new", role="delegate")
    client = through(provider, "u5", at=link)
    assert who(client) == "new"
    assert who(through(provider, "u5")) == "new"
    assert Client().get(link).status_code == 404
    assert client.get("/accounts/2fa/webauthn/add/").status_code == 403


def test_a_verified_address_accepts_an_open_invitation(provider, signed_in):
    invite(signed_in("fr-admin"), "new", email="New@tieline.example")
    assert who(through(provider, "u6", **verified("new"))) == "new"


def test_the_same_subject_at_another_tsos_provider_is_another_person(provider, person, issuer):
    through(provider, "u1", **verified("fr-analyst"))
    other = enter(person("be-analyst").tso, issuer)
    assert who(through(other, "u1", **verified("fr-analyst"))) is None


@pytest.mark.parametrize("change", ["made an operator", "removed"])
def test_an_identity_ends_with_its_persons_place_at_the_tso(provider, person, change):
    client = through(provider, "u1", **verified("fr-analyst"))
    if change == "removed":
        people.remove(person("fr-analyst"), act=SYSTEM)
    else:
        values = {"role": "operator", "tso": None, "email": person("fr-analyst").email}
        save_user(username="fr-analyst", is_new=False, act=SYSTEM, **values)
    assert who(client) is None
    assert who(through(provider, "u1", **verified("fr-analyst"))) is None


def test_a_tso_can_insist_on_its_provider(provider, settings):
    earlier, _ = sign_in("fr-analyst")
    settings.SECOND_FACTOR_ROLES = {"analyst"}
    enter(provider.tso, provider.issuer, is_exclusive=True)
    client, page = sign_in("fr-analyst")
    assert "sign in through their TSO" in page.text
    assert (
        earlier.get("/accounts/2fa/").status_code == client.get("/accounts/2fa/").status_code == 302
    )
    assert who(through(provider, "u1", **verified("fr-analyst"))) == "fr-analyst"


def test_a_new_issuer_inherits_no_identities_and_a_dead_one_gives_a_message(provider):
    client = through(provider, "u1", **verified("fr-analyst"))
    with serving() as address:
        assert who(through(enter(provider.tso, address), "u1")) is None
    assert who(client) is None
    page = Client().post("/accounts/oidc/", {"provider": provider.key}, follow=True)
    assert "does not answer" in page.text


def test_an_answer_that_this_browser_did_not_ask_for_is_refused(provider):
    page = Client().get(f"/accounts/oidc/{provider.key}/callback/?code=a&state=b", follow=True)
    assert "failed or was cancelled" in page.text


def test_an_operator_enters_a_provider_whose_secret_is_never_shown(signed_in, person):
    operator, address = signed_in("operator"), f"/providers/{person('fr-analyst').tso_id}/"
    form = {"issuer": "http://login.tso.example", "client_id": "a", "client_secret": "very secret"}
    assert "must start with https" in operator.post(address, form).text
    operator.post(address, form | {"issuer": "https://login.tso.example"})
    assert "Continue to your TSO" in Client().get("/accounts/login/").text
    assert "very secret" not in operator.get(address).text + str(AuditEntry.objects.values())
    operator.post(f"{address}remove/")
    assert "Continue to your TSO" not in Client().get("/accounts/login/").text
