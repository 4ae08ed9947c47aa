from collections.abc import Callable

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme

from market.errors import RefusedError


class RefusalMiddleware:
    """Takes a user whose button was refused back to where it was, with the reason."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if "%00" in request.get_full_path():  # PostgreSQL cannot even compare such text
            return JsonResponse({"detail": "The address contains a NUL character."}, status=400)
        response = self.get_response(request)
        is_lost = response.status_code == 404 and not request.resolver_match
        if is_lost and request.path.startswith("/api/") and request.path.endswith("/"):
            return JsonResponse({"detail": "There is no such route."}, status=404)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, RefusedError):
            return None
        messages.error(request, str(error))
        back = request.headers.get("Referer", "")
        return redirect(back if url_has_allowed_host_and_scheme(back, request.get_host()) else "/")


class DownloadMiddleware:
    """Sees to it that `?download=NAME` gives a file or an error, and never a page."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if request.method != "GET" or "download" not in request.GET:
            return response
        target = response.get("Location", "")
        # A page that hands on to one below it, as a list of one account does, hands the query on.
        if target.startswith(request.path) and request.path != "/" and "?" not in target:
            response["Location"] = f"{target}?{request.GET.urlencode()}"
        elif response.status_code == 200 and response["Content-Type"].startswith("text/html"):
            raise Http404
        return response
