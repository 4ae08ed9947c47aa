"""The readiness check."""

import redis
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from tieline.celery import HEARTBEAT_KEY


@login_not_required
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    checks = {"database": False, "redis": False, "worker": False}
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
        checks["database"] = True
        with redis.Redis.from_url(settings.REDIS_URL, socket_timeout=2) as client:
            checks |= {"redis": True, "worker": bool(client.exists(HEARTBEAT_KEY))}
    except (DatabaseError, redis.RedisError):
        pass
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
