"""The `Idempotency-Key` header of every writing route."""

from typing import TYPE_CHECKING

from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from grid.api.authentication import Throttle
from grid.once import Action, RepeatedError
from grid.replies import KeyReusedError, Slot, fingerprint
from web.api import KEY_HEADER, KEY_LENGTH, Conflict, takes_key

if TYPE_CHECKING:
    from rest_framework.views import APIView


class ThrottleThenOnce(Throttle):
    """A throttle is the last check before a view: user, scopes and permissions have passed."""

    def allow_request(self, request: Request, view: "APIView") -> bool:
        if not super().allow_request(request, view):
            return False
        key = request.headers.get(KEY_HEADER, "").strip()
        if key and request.user.is_authenticated and takes_key(view, str(request.method)):
            _begin(request, key)
        return True


def _begin(request: Request, key: str) -> None:
    if len(key) > KEY_LENGTH:
        raise ValidationError({KEY_HEADER: [f"A key has at most {KEY_LENGTH} characters."]})
    asked = fingerprint(str(request.method), request.get_full_path(), request.data)
    slot = Slot(request.user.pk, f"api {key}", asked)
    try:
        reply = Action.of(request._request).begin(slot, is_form=False)
    except KeyReusedError:
        raise Conflict(
            f"This {KEY_HEADER} was used for a request with another body or address. "
            "Nothing was changed. Send each new request with a new key."
        ) from None
    if reply:
        raise RepeatedError(reply)
