"""A real mail server that is dead, refuses, or wants TLS and OAuth."""

import ssl
from base64 import b64decode
from contextlib import contextmanager
from datetime import timedelta
from email import message_from_bytes
from urllib.parse import parse_qsl

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.utils import timezone

from grid.models import Mail
from grid.operations import mail
from tests.support.outside import reserved_port
from tests.support.serving import serving
from tieline.commands.common import say_what_is_held_up

REFUSALS = {"nobody": "550 5.1.1 unknown", "full": "452 4.2.2 mailbox full"}


class Mailboxes:
    def __init__(self):
        self.subjects, self.recipients = [], []

    async def handle_RCPT(self, server, session, envelope, address, options):
        if refusal := REFUSALS.get(address.partition("@")[0]):
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 ok"

    async def handle_DATA(self, server, session, envelope):
        if b"virus" in envelope.content:
            return "554 5.7.1 no"
        self.subjects.append(message_from_bytes(envelope.content)["Subject"])
        self.recipients += envelope.rcpt_tos
        return "250 ok"

    async def auth_XOAUTH2(self, server, arguments):
        is_right = b64decode(arguments[1]) == b"user=us@entity.example\1auth=Bearer good\1\1"
        return AuthResult(success=is_right, handled=False)


@contextmanager
def mail_server(port, **options):
    controller = Controller(Mailboxes(), "127.0.0.1", port, ready_timeout=60, **options)
    controller.start()
    try:
        yield controller.handler
    finally:
        controller.stop()


@pytest.fixture
def port(settings, db):
    with reserved_port() as port:
        settings.EMAIL_BACKEND = "grid.smtp.Backend"
        settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_USE_TLS = "127.0.0.1", port, False
        yield port


@pytest.fixture
def tls(tmp_path, monkeypatch):
    """A server's context, with a certificate that this process trusts."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    return context


def queue(*names):
    for name in names:
        mail.queue_mail([f"{name}@tieline.example"], subject=name, body="", now=timezone.now())


def test_a_dead_server_is_named_everywhere_and_no_mail_is_lost(port, signed_in, capsys, caplog):
    queue("one", "two")
    mail.send_due(timezone.now())
    assert len(caplog.records) == 1  # it was tried once, and not once for each message
    said, operator = f"The mail server 127.0.0.1:{port} takes no mail", signed_in("operator")
    assert "E-mails not delivered: 2" in operator.get("/").text
    assert said in operator.get("/audit/mail/").text
    unsent = operator.get("/api/v1/mail/?unsent=true").json()["results"]
    assert [said in each["last_error"] for each in unsent] == [True, True]
    say_what_is_held_up()
    assert said in capsys.readouterr().err

    assert signed_in("auditor").post("/audit/mail/").status_code == 403
    with mail_server(port) as server:
        operator.post("/audit/mail/")
        for _ in range(2):
            mail.send_due(timezone.now())
    assert server.subjects == ["[Tieline] one", "[Tieline] two"]
    assert "not delivered" not in operator.get("/").text


def test_a_message_that_is_refused_holds_up_no_other(port):
    queue("nobody", "virus", "two")
    with mail_server(port) as server:
        mail.send_due(timezone.now())
    assert server.subjects == ["[Tieline] two"]
    assert [bool(each.given_up_at) for each in mail.undelivered()] == [True, True]


def test_each_recipient_has_its_own_outcome_and_none_is_tried_for_ever(port, signed_in):
    now, operator = timezone.now(), signed_in("operator")
    names = ["good@tso.example", "nobody@tso.example", "full@tso.example", "a b@@c"]
    mail.queue_mail(names, subject="Invoice", body="", key="invoice", now=now)
    with mail_server(port) as server:
        mail.send_due(now)
        assert [each.recipients for each in mail.waiting()] == [["full@tso.example"]]
        assert "E-mails refused for good: 2" in operator.get("/").text
        for days in (1, 6, 7):
            mail.send_due(now + timedelta(days))
    assert server.recipients == Mail.objects.get(key="invoice").recipients == ["good@tso.example"]
    assert sorted(each.tries for each in mail.undelivered().exclude(given_up_at=None)) == [1, 1, 3]
    page = operator.get("/audit/mail/")
    assert "550 5.1.1 unknown" in page.text
    operator.post("/audit/mail/", {"dismiss": page.context["refused_ids"]})
    assert "E-mails" not in operator.get("/").text


def test_tls_from_the_first_byte_needs_a_trusted_certificate(port, tls, settings, monkeypatch):
    settings.EMAIL_USE_SSL = True
    with mail_server(port, ssl_context=tls) as server:
        queue("one")
        mail.send_due(timezone.now())
        monkeypatch.delenv("SSL_CERT_FILE")
        queue("two")
        mail.send_due(timezone.now())
    assert server.subjects == ["[Tieline] one"]
    assert "certificate verify failed" in mail.waiting().get().last_error


def test_oauth_takes_one_token_for_many_messages_and_says_why_it_got_none(port, tls, settings):
    asked = []

    def token_service(request):
        asked.append(form := dict(parse_qsl(request.get_data(as_text=True))))
        if form["client_secret"] == "expired":
            return 401, {"error": "invalid_client", "error_description": "The secret has expired."}
        return 200, {"access_token": form["client_secret"], "expires_in": 3599}

    settings.EMAIL_USE_TLS, settings.EMAIL_HOST_USER = True, "us@entity.example"
    queue("one", "two")
    with serving(token_service) as url, mail_server(port, tls_context=tls, auth_required=True) as s:
        for hours, (secret, said) in enumerate({"expired": "expired", "bad": "535"}.items()):
            client = {"token_url": url, "client_id": "tieline", "scope": "mail"}
            settings.EMAIL_OAUTH = client | {"client_secret": secret}
            mail.send_due(timezone.now() + timedelta(hours=hours))
            assert said in mail.waiting().first().last_error
        settings.EMAIL_OAUTH = client | {"client_secret": "good"}
        mail.send_due(timezone.now() + timedelta(hours=2))
    assert (len(s.subjects), len(asked), asked[0]["grant_type"]) == (2, 3, "client_credentials")
