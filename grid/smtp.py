"""Django's SMTP backend, with OAuth, and with no silence about a recipient that is refused."""

import smtplib
import time
from typing import Any

import requests
from django.conf import settings
from django.core.mail.backends import smtp

_TOKEN_MARGIN_SECONDS = 120
_tokens: dict[tuple[str, str], tuple[str, float]] = {}  # each with the time when it ends


class SomeRecipientsRefusedError(smtplib.SMTPRecipientsRefused):
    """The server took the message for the other recipients."""


class _Strict(smtplib.SMTP):
    def sendmail(self, *arguments: Any, **options: Any) -> dict[str, tuple[int, bytes]]:
        if refused := super().sendmail(*arguments, **options):
            raise SomeRecipientsRefusedError(refused)
        return {}


class _StrictOverTls(_Strict, smtplib.SMTP_SSL):
    pass


def _access_token(oauth: dict[str, str]) -> str:
    """Get a token by the client credentials grant (RFC 6749, 4.4), or reuse the last one."""
    url, key = oauth["token_url"], (oauth["token_url"], oauth["client_id"])
    if key not in _tokens or time.monotonic() > _tokens[key][1]:
        form = {name: oauth[name] for name in ("client_id", "client_secret", "scope")}
        form["grant_type"] = "client_credentials"
        reply = requests.post(url, form, timeout=settings.EMAIL_TIMEOUT, allow_redirects=False)
        try:
            answer = reply.json()
            if "access_token" not in answer:
                cause = answer.get("error_description") or answer["error"]
                raise OSError(f"{url} gave no token: {cause}")
            seconds = int(answer.get("expires_in", 0)) - _TOKEN_MARGIN_SECONDS
        except (ValueError, LookupError, TypeError, AttributeError):
            raise OSError(f"{url} gave no token, with the status {reply.status_code}") from None
        _tokens[key] = (str(answer["access_token"]), time.monotonic() + seconds)
    return _tokens[key][0]


class Backend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _StrictOverTls if self.use_ssl else _Strict

    def open(self) -> bool | None:
        if not (oauth := settings.EMAIL_OAUTH) or self.connection:
            return super().open()
        proof = f"user={self.username}\1auth=Bearer {_access_token(oauth)}\1\1"
        self.password = ""
        super().open()
        assert self.connection
        try:
            self.connection.ehlo_or_helo_if_needed()
            # A challenge can only tell of an error, and wants an empty answer.
            self.connection.auth("XOAUTH2", lambda challenge=None: "" if challenge else proof)
        except OSError:
            _tokens.clear()
            self.close()
            raise
        return True
