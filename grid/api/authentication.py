"""Who calls the API, with which scopes, and how often."""

from typing import TYPE_CHECKING, Any

from allauth.account.adapter import get_adapter
from django.conf import settings
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied, Throttled
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from grid import scopes
from grid.models import Token, User
from grid.operations.people import valid_token
from web.limits import wait_seconds

if TYPE_CHECKING:
    from rest_framework.views import APIView


def area_of(view: object) -> str | None:
    return scopes.area_of(type(view).__module__)


def require_scope(token: object, area: str | None, *, writes: bool = False) -> None:
    """`token` is a request's `auth`. A call by cookie has none, and is not narrowed."""
    if isinstance(token, Token) and (scope := scopes.lacking(token.scopes, area, writes=writes)):
        raise PermissionDenied(f"This token lacks the scope {scope}.")


def _stranger_wait_seconds(request: Request) -> int:
    address = get_adapter().get_client_ip(request)
    return wait_seconds(f"stranger:{address}", settings.ANONYMOUS_API_RATE)


class BearerAuthentication(TokenAuthentication):
    """Scopes are checked here, where no view's own permission classes can leave them out."""

    keyword = "Bearer"

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        try:
            found = super().authenticate(request)
        except AuthenticationFailed:
            if seconds := _stranger_wait_seconds(request):
                raise Throttled(seconds) from None
            raise
        view = (request.parser_context or {}).get("view")
        # The root and the description are the framework's views, and hold nobody's data.
        if found and not type(view).__module__.startswith(("rest_framework.", "drf_spectacular.")):
            require_scope(found[1], area_of(view), writes=request.method not in SAFE_METHODS)
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if token := valid_token(key, timezone.now()):
            return token.user, token
        raise AuthenticationFailed("This token is unknown, expired or revoked.")


class Throttle(BaseThrottle):
    """A user's tokens and sessions share one allowance."""

    def allow_request(self, request: Request, view: "APIView") -> bool:
        if request.user.is_authenticated:
            self.seconds = wait_seconds(f"api:{request.user.pk}", settings.API_RATE)
        else:
            self.seconds = _stranger_wait_seconds(request)
        return not self.seconds

    def wait(self) -> int:
        return self.seconds


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerAuthentication
    name = "bearer"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
