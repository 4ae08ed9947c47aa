"""What load balancers and monitoring ask."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseNotFound, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from tieline.monitoring import checks
from tieline.monitoring.metrics import Installation


def _answer(**found: bool) -> HttpResponse:
    response = JsonResponse(found, status=200 if all(found.values()) else 503)
    vars(response)["_has_been_logged"] = True  # or Django would log each "no" as an error
    return response


@login_not_required
@never_cache
def live(request: HttpRequest) -> HttpResponse:
    """Asks no other service, since restarting this process would not bring that one back."""
    return _answer(web=True)


@login_not_required
@never_cache
def ready(request: HttpRequest) -> HttpResponse:
    """Whether this process can take requests. It can while no worker runs."""
    database = checks.database_answers()
    return _answer(
        database=database, migrated=database and checks.is_migrated(), redis=checks.redis_answers()
    )


@login_not_required
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Whether the installation as a whole works."""
    return _answer(
        database=checks.database_answers(),
        redis=checks.redis_answers(),
        worker=checks.worker_is_alive(),
    )


@login_not_required
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return HttpResponseNotFound("Set TIELINE_METRICS_TOKEN to get metrics.\n", "text/plain")
    given = request.headers.get("Authorization", "")
    if not constant_time_compare(given, f"Bearer {settings.METRICS_TOKEN}"):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(Installation()), CONTENT_TYPE_PLAIN_0_0_4)
