"""What surrounds every request: its id, its log line, and a plain answer during an outage."""

import json
import logging
import re
import sys
import time
import uuid
from collections.abc import Callable
from http import HTTPMethod
from typing import Any

from django.conf import settings
from django.core.signals import got_request_exception
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from grid import outages
from tieline.monitoring import logs
from tieline.monitoring.counters import REQUESTS

log = logging.getLogger("tieline.requests")

HEADER = "X-Request-ID"
_PLAIN_ID = re.compile(r"[A-Za-z0-9._=-]{1,100}")
_SECRET_PART = re.compile("key|token|secret")
_PROBES = ("health", "live", "ready", "metrics")


class _Middleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response


class ObservingMiddleware(_Middleware):
    def __call__(self, request: HttpRequest) -> HttpResponse:
        given, began = request.headers.get(HEADER, ""), time.perf_counter()
        vars(request)["id"] = identity = given if _PLAIN_ID.fullmatch(given) else uuid.uuid4().hex
        before = logs.request_id.set(identity)
        try:
            response = self.get_response(request)
            response[HEADER] = identity
            _record(request, response, time.perf_counter() - began)
            return response
        finally:
            logs.request_id.reset(before)


def _record(request: HttpRequest, response: HttpResponse, seconds: float) -> None:
    match, status = request.resolver_match, response.status_code
    # Labels come from a fixed set, whatever clients send.
    route = match.view_name if match else "other"
    method = request.method if request.method in HTTPMethod.__members__ else "other"
    REQUESTS.add(route, (str(method), str(status)), seconds)
    # A link that lets someone in, such as an invitation, must not be readable in the log.
    is_secret = match and any(map(_SECRET_PART.search, match.kwargs))
    path = f"/{match.route}" if match and is_secret else request.path
    facts: dict[str, object] = {"method": method, "path": path, "route": route, "status": status}
    facts |= {"duration_ms": round(seconds * 1000, 1), "user": _username(request)}
    level = logging.DEBUG if route in _PROBES else logging.INFO
    log.log(level, "%s %r %d", method, path, status, extra=facts)


def _username(request: HttpRequest) -> str:
    """Only if the request has looked the user up itself: logging asks the database nothing."""
    user = vars(request).get("user")
    return (
        str(getattr(vars(user).get("_wrapped", user), "username", "")) if user is not None else ""
    )


@receiver(got_request_exception)
def _note_outage(request: HttpRequest | None = None, **_: Any) -> None:
    """Unlike `process_exception`, this also hears of errors in other middleware."""
    if request is not None:
        vars(request).setdefault("outage", outages.outage_of(sys.exception()))


class OutageMiddleware(_Middleware):
    def __call__(self, request: HttpRequest) -> HttpResponse:
        """Rewrites the answer, and so keeps the headers that other middleware has given it."""
        response = self.get_response(request)
        if response.status_code != 500 or not (outage := vars(request).get("outage")):
            return response
        # PostgreSQL stops when it cannot write its log, and then cannot say why.
        if outage == outages.NO_DATABASE and settings.HOME.is_full:
            outage = outages.DISK_FULL
        if request.path.startswith("/api/"):
            response.content = json.dumps({"detail": str(outage), "code": outage.code})
            response["Content-Type"] = "application/json"
        else:
            context = {"outage": outage, "request_id": logs.request_id.get()}
            response.content = render_to_string("web/outage.html", context)
        response.status_code, response["Content-Length"] = 503, len(response.content)
        response["Retry-After"], response["Cache-Control"] = "30", "no-store"
        return response
