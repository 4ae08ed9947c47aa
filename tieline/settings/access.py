"""Who gets in, how often, and what a browser may do. docs/access.md lists the variables."""

import os
import re
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from tieline.settings.base import REDIS_URL, SITE_URL

_ROLES = {"operator", "auditor", "analyst", "delegate"}
_LOOPBACK = ["localhost", "127.0.0.1", "[::1]"]


def _variable(name: str, default: str, pattern: str, example: str) -> str:
    value = os.environ.get(name, "").replace(" ", "").lower() or default
    if not re.fullmatch(pattern, value):
        raise ImproperlyConfigured(f"{name} is {value!r}. Write it like {example}.")
    return value


def _rate(name: str, default: str) -> str:
    pattern = r"off|[1-9][0-9]*/([1-9][0-9]*)?[smh]"
    return _variable(name, default, pattern, "100/m or 10/5m, or off").removeprefix("off")


def _per(**rates: str) -> str:
    return ",".join(f"{rate}/{what}" for what, rate in rates.items() if rate)


# The connection
_site = urlsplit(SITE_URL)
_host = f"[{_site.hostname}]" if ":" in (_site.hostname or "") else _site.hostname
_is_https = _site.scheme == "https"
ALLOWED_HOSTS = [*_LOOPBACK, _host]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _is_https
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _is_https else None
SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|livez|metrics)$"]  # probes come past the proxy
SECURE_HSTS_SECONDS = 365 * 24 * 3600  # only ever sent over https
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# These three ask for TLS, and loopback has no network to protect. Plain http elsewhere gets them.
SILENCED_SYSTEM_CHECKS = (
    ["security.W008", "security.W012", "security.W016"]
    if _host in _LOOPBACK and not _is_https
    else []
)
ALLAUTH_TRUSTED_PROXY_COUNT = int(_variable("TIELINE_PROXIES", str(int(_is_https)), "[0-9]", "1"))

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # the QR code, and the API page's icons
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}

# Signing in
AUTH_USER_MODEL = "grid.User"
# A session names the backend that opened it, so the second keeps older sessions valid.
AUTHENTICATION_BACKENDS = ["access.backends.Backend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 3600
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"

_role = "|".join(_ROLES)
_asked = _variable(
    "TIELINE_SECOND_FACTOR",
    "operator",
    f"all|none|({_role})(,({_role}))*",
    "operator,auditor, or all, or none",
)
SECOND_FACTOR_ROLES = _ROLES if _asked == "all" else _ROLES & set(_asked.split(","))

ACCOUNT_ADAPTER = "access.adapters.AccountAdapter"
ACCOUNT_AUTHENTICATED_LOGIN_REDIRECTS = False
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_SESSION_REMEMBER = True
MFA_ADAPTER = "access.adapters.FactorAdapter"
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_PASSKEY_LOGIN_ENABLED = True
MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_ISSUER = "Tieline"
MFA_TOTP_TOLERANCE = 1
SOCIALACCOUNT_ADAPTER = "access.adapters.ProviderAdapter"

CACHES = {
    # Results that cannot change. Each process keeps its own, so they take no room in Redis.
    "results": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "LOCATION": "results",
        "TIMEOUT": None,
        "OPTIONS": {"MAX_ENTRIES": 500},
    },
    # Rate limits
    "default": {
        "BACKEND": "web.limits.SharedCache",
        "LOCATION": REDIS_URL,
        "KEY_PREFIX": "tieline",
        "OPTIONS": {"socket_timeout": 1, "socket_connect_timeout": 1},
    },
}
API_RATE = _rate("TIELINE_RATE_API", "6000/m")
ANONYMOUS_API_RATE = _rate("TIELINE_RATE_API_ANONYMOUS", "1200/m")
_logins = _per(ip=_rate("TIELINE_RATE_LOGINS", "600/m"))
_failures_by_address = _rate("TIELINE_RATE_FAILURES_BY_ADDRESS", "100/5m")
ACCOUNT_RATE_LIMITS = {
    "login": _logins,
    "login_failed": _per(ip=_failures_by_address, key=_rate("TIELINE_RATE_FAILURES", "10/5m")),
    "forgotten_password": _per(ip=_failures_by_address),
}
MFA_RATE_LIMITS = {"webauthn_login": _logins}
