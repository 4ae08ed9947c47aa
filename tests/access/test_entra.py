"""Against a mock with the addresses and claims that Microsoft documents for Entra ID."""

import time
from urllib.parse import parse_qs, urlsplit

import jwt
import pytest
from allauth.socialaccount.models import SocialAccount
from django.test import Client

from access.models import Provider
from market.errors import RefusedError
from tests.access.helpers import invite, who
from tests.access.test_providers import enter
from tests.support.serving import serving

pytestmark = pytest.mark.usefixtures("registry")
TENANT = "aaaabbbb-0000-cccc-1111-dddd2222eeee"


@pytest.fixture
def entra(person):
    """`entra(oid, **claims)` signs in. The `sub` differs by client, and nothing is “verified”."""
    claims = {}

    def answer(request):
        if request.path.endswith("openid-configuration"):
            names = ("authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri")
            methods = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
            return 200, {name: f"{url}/{name}" for name in names} | methods | {"issuer": issuer}
        if request.path == "/userinfo_endpoint":
            return 200, {name: claims[name] for name in ("sub", "email") if name in claims}
        client_id = request.form["client_id"]
        claims.update(iss=issuer, aud=client_id, sub=f"{claims['oid']} at {client_id}", ver="2.0")
        token = jwt.encode(claims | {"exp": time.time() + 600}, "k" * 32)
        return 200, {"access_token": "opaque", "token_type": "Bearer", "id_token": token}

    def sign_in(oid, at="/accounts/oidc/", **more):
        claims.clear()
        claims.update({"tid": TENANT, "oid": oid} | more)
        client, key = Client(), Provider.objects.get().key
        query = parse_qs(urlsplit(client.post(at, {"provider": key}).context["address"]).query)
        client.get(f"/accounts/oidc/{key}/callback/", {"code": "c", "state": query["state"][0]})
        return who(client)

    with serving(answer) as url:
        issuer = f"{url}/{TENANT}/v2.0"
        enter(person("fr-analyst").tso, issuer)
        yield sign_in


def test_an_address_counts_only_if_its_domains_owner_is_verified(entra):
    email = "fr-analyst@tieline.example"
    assert entra("guest", email=email, preferred_username=email) is None
    assert entra("guest", email=email, xms_edov=False, email_verified=True) is None
    assert entra("member", email=email, xms_edov=True) == "fr-analyst"


def test_an_invited_person_stays_known_when_the_client_is_registered_anew(entra, signed_in):
    assert entra("o1", at=invite(signed_in("fr-admin"), "new")) == "new"
    Provider.objects.update(client_id="another")
    assert (entra("o1"), entra("o2"), entra("o1", tid="another-tenant")) == ("new", None, None)


def test_an_identity_that_was_stored_by_its_sub_is_kept(entra, person):
    key = Provider.objects.get().key
    SocialAccount.objects.create(user=person("fr-analyst"), provider=key, uid="o1 at tieline")
    assert entra("o1") == "fr-analyst"
    assert SocialAccount.objects.get().uid == f"{TENANT}:o1"


@pytest.mark.parametrize("path", ["organizations/v2.0", "common/v2.0/", "Consumers/v2.0"])
def test_an_issuer_of_many_tenants_is_refused(person, path):
    tso, issuer = person("fr-analyst").tso, f"https://entra.example/{path}"
    with pytest.raises(RefusedError, match="the TSO's own tenant"):
        enter(tso, issuer)
    stored = Provider.objects.create(tso=tso, issuer=issuer, is_exclusive=False)
    page = Client().post("/accounts/oidc/", {"provider": stored.key}, follow=True)
    assert "people of any organisation" in page.text
