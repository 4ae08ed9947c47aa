"""An action happens once: a request that repeats its key gets the first reply again.

A form's key comes from `web.templatetags.once`, and an API call's from its `Idempotency-Key`. A
request with a key runs in one transaction, which holds the key's lock and stores the reply. So a
repeat waits for the first request, and a process that dies leaves neither action nor reply.
"""

from collections.abc import Callable
from contextlib import ExitStack
from http import HTTPStatus
from typing import Any

from django.contrib import messages
from django.contrib.auth import SESSION_KEY
from django.db import connection, transaction
from django.http import (
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
    HttpResponseRedirect,
    StreamingHttpResponse,
)
from django.utils import timezone

from grid.replies import Reply, Slot, fingerprint
from web.api import REPLAYED_HEADER
from web.templatetags.once import FORM_KEY_FIELD

# A session entry whose name starts with this is part of a form's result, and is set again.
SHOWN_ONCE = "shown_once_"
_REPEATED = (
    "This form was sent before, so it was not carried out again. You see its first result. "
    "To do the same once more, load the form anew."
)


class RepeatedError(Exception):
    """Stops a request before its view, so that it gets the first reply."""

    def __init__(self, reply: Reply) -> None:
        self.reply = reply


class _WriteCounter:
    """Counts the statements that changed rows, without those that a savepoint has undone."""

    def __init__(self) -> None:
        self.count = 0
        self._at_savepoints: list[int] = []

    def __call__(self, execute: Callable[..., Any], *arguments: Any) -> Any:
        result, cursor = execute(*arguments), arguments[-1]["cursor"]
        match (getattr(cursor, "statusmessage", None) or "").split():
            case ["INSERT" | "UPDATE" | "DELETE" | "MERGE", *_, rows] if rows != "0":
                self.count += 1
            case ["SAVEPOINT"]:
                self._at_savepoints.append(self.count)
            case ["ROLLBACK"]:
                self.count = self._at_savepoints[-1]
            case ["RELEASE"]:
                self._at_savepoints.pop()
        return result


class Action:
    """What one request does. With no key, it is never begun, and the view runs as it is."""

    def __init__(self, request: HttpRequest, stack: ExitStack) -> None:
        self._request, self._stack = request, stack
        self._slot: Slot | None = None
        self._writes = _WriteCounter()
        self._is_form = False
        self._signed_in_as: str | None = None
        self._messages_before = 0

    @staticmethod
    def of(request: HttpRequest) -> "Action":
        action: Action = vars(request)["once"]
        return action

    def begin(self, slot: Slot, *, is_form: bool) -> Reply | None:
        """Open the request's transaction, and return the first reply if this is a repeat."""
        self._stack.enter_context(transaction.atomic())
        if reply := slot.take(timezone.now()):
            return reply
        self._slot, self._is_form = slot, is_form
        self._stack.enter_context(connection.execute_wrapper(self._writes))
        if is_form:
            self._signed_in_as = self._request.session.get(SESSION_KEY)
            self._messages_before = len(_pending_messages(self._request))
        return None

    def finish(self, response: HttpResponseBase) -> None:
        """Store the reply if the request has acted. After a server error, undo all that it did."""
        if not self._slot:
            return
        if response.status_code >= HTTPStatus.INTERNAL_SERVER_ERROR:
            transaction.set_rollback(True)
            self.drop_messages()
        elif self._has_acted(response):
            self._slot.keep(self._reply(response), timezone.now())

    def drop_messages(self) -> None:
        """Keep the next page from saying "Saved." about what was undone."""
        if self._is_form:
            list(messages.get_messages(self._request))

    def _has_acted(self, response: HttpResponseBase) -> bool:
        """A request that was refused and stored nothing leaves its key free for another try."""
        if not self._is_form:
            return bool(self._writes.count) or response.status_code < HTTPStatus.BAD_REQUEST
        # The result of signing in or out is the session itself, which no reply can bring back.
        is_same_user = self._request.session.get(SESSION_KEY) == self._signed_in_as
        return bool(self._writes.count) and is_same_user

    def _reply(self, response: HttpResponseBase) -> Reply:
        assert isinstance(response, HttpResponse | StreamingHttpResponse)
        body = response.getvalue()
        if isinstance(response, StreamingHttpResponse):
            response.streaming_content = [body]
        status, headers = response.status_code, dict(response.headers)
        if not self._is_form:
            return Reply(status, headers, body)
        said = _pending_messages(self._request)[self._messages_before :]
        session = {k: v for k, v in self._request.session.items() if k.startswith(SHOWN_ONCE)}
        return Reply(status, headers, body, said, session)


def _pending_messages(request: HttpRequest) -> list[tuple[int, str]]:
    """List the messages that the next page will show, and leave them for it."""
    storage: Any = messages.get_messages(request)
    if storage.used:  # this reply's own page shows them
        return []
    found = [(each.level, str(each.message)) for each in storage]
    storage.used = False
    return found


def _response_of(reply: Reply) -> HttpResponse:
    location = reply.headers.get("Location")
    response = HttpResponseRedirect(location) if location else HttpResponse()
    response.status_code, response.content = reply.status, reply.body
    del response["Content-Type"]  # a 204 has none
    for name, value in (reply.headers | {REPLAYED_HEADER: "true"}).items():
        response[name] = value
    return response


def _show_again(request: HttpRequest, reply: Reply) -> HttpResponse:
    """Give the next page what the first reply gave it: a double click drops that reply unread."""
    if reply.headers.keys() & {"Location", "HX-Redirect"}:
        pending = _pending_messages(request)
        for level, text in [*reply.messages, (messages.INFO, _REPEATED)]:
            if (level, text) not in pending:
                messages.add_message(request, level, text)
    if reply.session:
        request.session.update(reply.session)
    return _response_of(reply)


class OnceMiddleware:
    """It comes last, so that a repeat passes the same checks as the first request did."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        stack = ExitStack()
        vars(request)["once"] = action = Action(request, stack)
        try:
            with stack:
                response = self.get_response(request)
                action.finish(response)
        except Exception:  # the commit has failed
            action.drop_messages()
            raise
        return response

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *_: Any
    ) -> HttpResponse | None:
        # The API signs its callers in later, so `grid.api.once` begins its actions.
        if request.method != "POST" or request.path.startswith("/api/"):
            return None
        if not (key := request.POST.get(FORM_KEY_FIELD)):
            return None
        fields = request.POST.copy()
        fields.pop("csrfmiddlewaretoken", None)
        fields.update(request.FILES)  # type: ignore[arg-type]
        asked = fingerprint("POST", request.get_full_path(), fields)
        # Another button, or a changed field, is another action. So all of it is in the key.
        slot = Slot(request.user.pk, f"form {key} {asked}", asked)
        reply = Action.of(request).begin(slot, is_form=True)
        return _show_again(request, reply) if reply else None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return _response_of(error.reply) if isinstance(error, RepeatedError) else None
