"""The errors that Django answers itself. A client of the API gets JSON for these too."""

from http import HTTPStatus

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views import defaults


def _is_for_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not _is_for_api(request):
        return defaults.bad_request(request, exception)
    if isinstance(exception, RequestDataTooBig):
        detail = (
            f"The body has more than {settings.DATA_UPLOAD_MAX_MEMORY_SIZE:,} bytes. "
            "Send it in parts, or as a file."
        )
        return JsonResponse({"detail": detail}, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    detail = "The request cannot be read, has too many fields or files, or names another host."
    return JsonResponse({"detail": detail}, status=HTTPStatus.BAD_REQUEST)


def server_error(request: HttpRequest) -> HttpResponse:
    if not _is_for_api(request):
        return defaults.server_error(request)
    detail = "Tieline failed. The error is in its log."
    return JsonResponse({"detail": detail}, status=HTTPStatus.INTERNAL_SERVER_ERROR)
