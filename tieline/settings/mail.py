"""The mail server. docs/running.md lists the variables."""

import os

from django.core.exceptions import ImproperlyConfigured

from tieline.settings.base import HOME, flag, number

_IMPLICIT_TLS_PORT = 465  # RFC 8314

# With no mail server, messages are kept as files.
EMAIL_HOST = os.environ.get("TIELINE_SMTP_HOST", "")
EMAIL_BACKEND = (
    "grid.smtp.Backend" if EMAIL_HOST else "django.core.mail.backends.filebased.EmailBackend"
)
EMAIL_FILE_PATH = HOME.path / "mail"
DEFAULT_FROM_EMAIL = os.environ.get("TIELINE_MAIL_FROM", "tieline@localhost")
EMAIL_PORT = number("TIELINE_SMTP_PORT", default=587)
EMAIL_HOST_USER = os.environ.get("TIELINE_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("TIELINE_SMTP_PASSWORD", "")
EMAIL_TIMEOUT = 20

_has_tls = flag("TIELINE_SMTP_TLS", default=True)
_is_implicit = os.environ.get("TIELINE_SMTP_TLS", "").lower() == "implicit"
EMAIL_USE_SSL = _is_implicit or (_has_tls and EMAIL_PORT == _IMPLICIT_TLS_PORT)
EMAIL_USE_TLS = _has_tls and not EMAIL_USE_SSL

_oauth = {
    name: os.environ.get(f"TIELINE_SMTP_OAUTH_{name.upper()}", "")
    for name in ("token_url", "client_id", "client_secret")
}
if any(_oauth.values()) and not (all(_oauth.values()) and EMAIL_HOST_USER):
    raise ImproperlyConfigured(
        "For OAuth, set all of TIELINE_SMTP_OAUTH_TOKEN_URL, TIELINE_SMTP_OAUTH_CLIENT_ID, "
        "TIELINE_SMTP_OAUTH_CLIENT_SECRET and TIELINE_SMTP_USER."
    )
_scope = os.environ.get("TIELINE_SMTP_OAUTH_SCOPE", "https://outlook.office365.com/.default")
EMAIL_OAUTH = _oauth | {"scope": _scope} if all(_oauth.values()) else {}
