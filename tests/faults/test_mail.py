"""A mail server that is dead, and then comes back."""

import socketserver
import threading
from contextlib import contextmanager
from email import message_from_bytes

import pytest
from django.utils import timezone

from grid.models import Mail
from grid.operations import mail
from tests.support.outside import reserved_port
from tieline.commands.common import say_what_is_held_up


class Smtp(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper() == b"DATA\r\n":
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.subjects.append(message_from_bytes(text)["Subject"])
            self.wfile.write(b"550 unknown\r\n" if b"nobody@" in line else b"250 ok\r\n")


class Server(socketserver.TCPServer):
    allow_reuse_address = True


@contextmanager
def mail_server(port):
    with Server(("127.0.0.1", port), Smtp) as server:
        server.subjects = []
        threading.Thread(target=server.serve_forever).start()
        try:
            yield server.subjects
        finally:
            server.shutdown()


@pytest.fixture
def port(settings, db):
    with reserved_port() as port:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_USE_TLS = "127.0.0.1", port, False
        yield port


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
    with mail_server(port) as subjects:
        operator.post("/audit/mail/")
        for _ in range(2):
            mail.send_due(timezone.now())
    assert subjects == ["[Tieline] one", "[Tieline] two"]
    assert "not delivered" not in operator.get("/").text


def test_a_message_that_is_refused_holds_up_no_other(port):
    queue("nobody", "two")
    with mail_server(port) as subjects:
        mail.send_due(timezone.now())
    assert subjects == ["[Tieline] two"]
    assert "refused" in Mail.objects.get(sent_at=None).last_error
