"""The installation: its database, broker, mail and logs."""

import os
from urllib.parse import parse_qsl, urlencode, urlsplit

import dj_database_url
import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured

from market.time import MARKET_TZ
from tieline.monitoring import logs
from tieline.services.home import Home

django_stubs_ext.monkeypatch()


def flag(name: str, *, default: bool = False) -> bool:
    value = os.environ.get(name, "").lower()
    return value not in ("0", "false", "no", "off") if value else default


def number(name: str, *, default: int) -> int:
    value = os.environ.get(name) or str(default)
    if not (value.isascii() and value.isdigit() and int(value)):
        raise ImproperlyConfigured(f"{name} must be a whole number above 0, and is {value!r}.")
    return int(value)


HOME = Home.current()
SECRET_KEY = HOME.secret_key
# It only opens stored secrets. Django's SECRET_KEY_FALLBACKS would keep its sessions valid too.
FORMER_SECRET_KEY = os.environ.get("TIELINE_FORMER_SECRET_KEY", "")
DEBUG = flag("TIELINE_DEBUG")

# The address that users see: links in e-mails start with it.
SITE_URL = os.environ.get("TIELINE_URL", "http://127.0.0.1:8000").rstrip("/")

# The sender of the ENTSO-E documents that we write. The default is a placeholder.
ENTITY_EIC = os.environ.get("TIELINE_EIC", "10XTIELINE-----S")
SECOND_APPROVAL = flag("TIELINE_SECOND_APPROVAL", default=True)

# ENTSO-E's Transparency Platform. With no token it is never called.
TRANSPARENCY_TOKEN = os.environ.get("TIELINE_TRANSPARENCY_TOKEN", "").strip()
TRANSPARENCY_URL = os.environ.get("TIELINE_TRANSPARENCY_URL") or "https://web-api.tp.entsoe.eu/api"

_database = dj_database_url.parse(HOME.database_url, conn_max_age=300, conn_health_checks=True)
_timeout = {"connect_timeout": number("TIELINE_DATABASE_TIMEOUT_SECONDS", default=30)}
DATABASES = {
    "default": _database
    | {"ENGINE": "tieline.database", "OPTIONS": _timeout | _database.get("OPTIONS", {})}
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LANGUAGE_CODE = "en-gb"
USE_I18N = False
TIME_ZONE = MARKET_TZ.key

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

REDIS_URL = HOME.redis_url
CELERY_BROKER_URL = REDIS_URL.replace("unix://", "redis+socket://")
if REDIS_URL.startswith("rediss://"):
    # Unlike Redis's own client, Celery checks no certificate unless its address says so.
    _address = urlsplit(REDIS_URL)
    _checks = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
    _query = urlencode(_checks | dict(parse_qsl(_address.query)))
    CELERY_BROKER_URL = _address._replace(query=_query).geturl()
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A sender does not wait for a dead or frozen Redis: a resuming task finds the work.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "max_retries": 0,
    "socket_connect_timeout": 2,
    "socket_timeout": 2,
}
# Past its limit a task's process is killed, which counts as any other death of a worker.
CELERY_TASK_TIME_LIMIT = number("TIELINE_TASK_LIMIT_SECONDS", default=7200)
CELERY_WORKER_LOST_WAIT = 2
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
RESUME_SECONDS = number("TIELINE_RESUME_SECONDS", default=60)
# A month's PDFs and e-mails wait behind work that someone is watching. 0, the default, goes first.
CELERY_TASK_ROUTES = {
    "invoicing.tasks.render_document": {"priority": 6},
    "settlement.fskar.tasks.search_month": {"priority": 6},
    "settlement.tasks.make_estimates": {"priority": 6},
    "afrr.tasks.compute_month": {"priority": 6},
    "reconciliation.tasks.fetch_prices": {"priority": 9},
    "grid.tasks.send_mail": {"priority": 9},
    "webhooks.tasks.deliver_next": {"priority": 9},
}
CELERY_TIMEZONE = TIME_ZONE

LOGGING = logs.configuration(os.environ)
CELERY_WORKER_REDIRECT_STDOUTS = False

# Prometheus sends it as a bearer token. With none, there is no /metrics.
METRICS_TOKEN = os.environ.get("TIELINE_METRICS_TOKEN", "")
MONITORING_MIDDLEWARE = [
    "tieline.monitoring.middleware.ObservingMiddleware",
    "tieline.monitoring.middleware.OutageMiddleware",
]
