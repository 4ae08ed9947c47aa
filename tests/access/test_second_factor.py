import pytest
from allauth.mfa.models import Authenticator
from django.test import Client

from access.operations import people
from grid.acts import Act
from grid.models import AuditEntry, Installation, Mail
from grid.operations.people import create_token
from tests.access.helpers import set_up_app, sign_in, totp, who
from tests.support.browser import enter_password
from tests.support.world import NOW, SYSTEM
from tieline.settings import access as defaults

SECOND_STEP = "/accounts/2fa/authenticate/"


@pytest.fixture(autouse=True)
def _as_installed(_easy_access, settings, person):
    settings.SECOND_FACTOR_ROLES = defaults.SECOND_FACTOR_ROLES
    person("operator")


def with_code(code):
    client, _ = sign_in("operator")
    return client, client.post(SECOND_STEP, {"code": code})


def test_an_operator_can_do_nothing_before_setting_up_a_second_factor():
    client, page = sign_in("operator")
    assert "Your role needs a second factor" in page.text
    assert client.post("/tokens/", {"name": "t", "days": 1}).url == "/accounts/2fa/"
    assert client.get("/api/v1/runs/").status_code == 403
    assert client.get("/api/v1/runs/", headers={"Authorization": "Basic x"}).status_code == 401
    set_up_app(client)
    assert who(client) == "operator"
    assert client.get("/api/v1/runs/").status_code == 200
    assert AuditEntry.objects.filter(action="added a second factor", subject="operator")
    assert Mail.objects.get().recipients == ["operator@tieline.example"]


def test_an_operators_token_needs_no_second_factor(person):
    client, _ = sign_in("operator")
    token = create_token(person("operator"), name="t", act=Act.of_system())
    for each in (client, Client()):
        answer = each.get("/api/v1/runs/", headers={"Authorization": f"Bearer {token}"})
        assert answer.status_code == 200


def test_other_roles_and_the_demonstration_need_only_a_password(person):
    person("auditor")
    assert who(sign_in("auditor")[0]) == "auditor"
    Installation.objects.create(demonstration_began_at=NOW)
    assert who(sign_in("operator")[0]) == "operator"


def test_signing_in_leads_on_to_the_page_asked_for_but_not_to_another_site(person):
    form = {"username": person("auditor").username, "password": "a long enough password"}
    for asked, reached in (("/tokens/", "/tokens/"), ("https://other.example/", "/")):
        assert Client().post("/accounts/login/", form | {"next": asked}).url == reached


def test_a_code_completes_a_sign_in_once():
    secret, _ = set_up_app(sign_in("operator")[0])
    halfway, _ = sign_in("operator")
    assert who(halfway) is None
    assert halfway.get("/api/v1/runs/").status_code == 401
    assert who(with_code(totp(secret, 5))[0]) is None
    code = totp(secret, 1)
    assert who(with_code(code)[0]) == "operator"
    assert who(with_code(code)[0]) is None
    assert AuditEntry.objects.first().details["by"] == ["password", "authenticator app"]


def test_a_recovery_code_is_shown_once_and_works_once():
    client, _ = sign_in("operator")
    _, codes = set_up_app(client)
    assert len(codes) == 10
    assert codes[0] not in client.get("/accounts/2fa/recovery-codes/").text
    assert who(with_code(codes[0])[0]) == "operator"
    assert who(with_code(codes[0])[0]) is None


def test_guessing_codes_is_stopped():
    secret, _ = set_up_app(sign_in("operator")[0])
    for _ in range(10):
        with_code("1234567")
    client, page = with_code(totp(secret, 1))
    assert "Too many failed attempts" in page.text
    assert who(client) is None


def test_a_session_gains_nothing_from_a_factor_that_was_set_up_in_another():
    earlier, _ = sign_in("operator")
    set_up_app(sign_in("operator")[0])
    assert earlier.get("/accounts/2fa/webauthn/add/").url.startswith("/accounts/login/")
    assert who(earlier) is None


def test_an_operator_cannot_remove_its_last_factor():
    client, _ = sign_in("operator")
    set_up_app(client)
    assert "Add another one first" in client.post("/accounts/2fa/totp/deactivate/").text
    assert Authenticator.objects.filter(type="totp")


def test_changing_factors_asks_for_the_password_again_after_a_while(clock):
    client, _ = sign_in("operator")
    clock.shift(301)
    assert client.get("/accounts/2fa/totp/activate/").url.startswith("/accounts/reauthenticate/")


def test_a_reset_lets_a_locked_out_operator_start_afresh(person):
    client, _ = sign_in("operator")
    set_up_app(client)
    people.reset(person("operator"), password_hash=person("auditor").password, act=SYSTEM)
    assert who(client) is None
    assert "Your role needs a second factor" in sign_in("operator")[1].text


def test_a_passkey_is_a_second_factor_and_also_signs_in_alone(live_server, new_page):
    page = new_page(live_server.url)
    devtools = page.context.new_cdp_session(page)
    devtools.send("WebAuthn.enable")
    device = dict.fromkeys(("hasResidentKey", "hasUserVerification", "isUserVerified"), True)
    device |= {"protocol": "ctap2", "transport": "internal"}
    added = devtools.send("WebAuthn.addVirtualAuthenticator", {"options": device})

    def arrive_and_leave():
        page.get_by_role("heading", name="What needs you now").wait_for()
        page.get_by_role("button", name="Sign out").click()

    enter_password(page, "operator")
    page.get_by_role("link", name="Add a passkey").click()
    page.get_by_label("Passwordless").check()
    page.get_by_role("button", name="Add").click()
    page.get_by_role("link", name="I have saved them").click()
    arrive_and_leave()

    enter_password(page, "operator")
    page.get_by_role("button", name="Use your passkey").click()
    arrive_and_leave()

    page.get_by_role("button", name="Use a passkey").click()
    arrive_and_leave()

    devtools.send("WebAuthn.clearCredentials", added)
    page.get_by_role("button", name="Use a passkey").click()
    page.get_by_text("is not one for this site").wait_for()
