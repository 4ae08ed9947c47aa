"""Letting few requests work at once, while many may wait for their clients.

More working threads than a handful only slow each other down. But a request gives up its turn
while it waits for its body, so that a stalled upload keeps nobody else out.
"""

import threading
from collections.abc import Iterable
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

_WORKING_REQUESTS = 4
_SILENT_CLIENT_SECONDS = 60


class _Body:
    def __init__(self, stream: InputStream, turns: threading.Semaphore) -> None:
        self._stream, self._turns = stream, turns

    def _without_turn(self, method: str, size: int) -> bytes:
        self._turns.release()
        try:
            content: bytes = getattr(self._stream, method)(size)
        finally:
            self._turns.acquire()
        return content

    def read(self, size: int = -1) -> bytes:
        return self._without_turn("read", size)

    def readline(self, size: int = -1) -> bytes:
        return self._without_turn("readline", size)


class Turns:
    def __init__(self, application: WSGIApplication) -> None:
        self._application, self._turns = application, threading.Semaphore(_WORKING_REQUESTS)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if client := environ.get("gunicorn.socket"):
            client.settimeout(_SILENT_CLIENT_SECONDS)
        if environ.get("PATH_INFO") == "/livez":
            return self._application(environ, start_response)
        environ["wsgi.input"] = _Body(environ["wsgi.input"], self._turns)
        with self._turns:
            return self._application(environ, start_response)
