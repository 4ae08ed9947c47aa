import base64
import hmac
import re
import time
from unittest import mock

from django.test import Client

from grid.models import Mail
from tests.support.fixtures import PASSWORD


def sign_in(username, password=PASSWORD, client=None):
    client = client or Client()
    form = {"username": username, "password": password}
    return client, client.post("/accounts/login/", form, follow=True)


def who(client):
    """The user whom the first page is shown to, if it is shown."""
    page = client.get("/")
    return page.context["user"].username if page.status_code == 200 else None


def totp(secret, steps_on=0):
    """RFC 6238, as a phone would compute it."""
    step = int(time.time()) // 30 + steps_on
    digest = hmac.digest(base64.b32decode(secret), step.to_bytes(8), "sha1")
    return f"{int.from_bytes(digest[digest[-1] & 15 :][:4]) % 2**31 % 10**6:06}"


def set_up_app(client):
    """The app's secret, and the recovery codes."""
    secret = client.get("/accounts/2fa/totp/activate/").context["form"].secret
    # allauth announces it on commit, which a test never reaches.
    with mock.patch("allauth.mfa.totp.internal.flows.transaction", on_commit=lambda do: do()):
        page = client.post("/accounts/2fa/totp/activate/", {"code": totp(secret)}, follow=True)
    return secret, re.findall(r"<code>(\d{8})</code>", page.text)


def invitation_link(address):
    mail = Mail.objects.filter(recipients=[address], subject="Your invitation").first()
    return re.search(r"/accounts/invitation/\S+", mail.body)[0]


def invite(client, username, **fields):
    form = {"username": username, "email": f"{username}@tso.example", "role": "analyst"} | fields
    assert client.post("/registry/people/invite/", form).status_code == 302
    return invitation_link(form["email"])
