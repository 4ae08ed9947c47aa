"""Holding a request's body to its limit, and reading one that comes in chunks.

Django takes a body with no Content-Length as empty, so this stands between it and the server.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

from formats import limits

_PIECE_BYTES = 256 * 1024
_FORM_BYTES = limits.MIB  # for the fields beside a file


class _UnreadBodyError(Exception):
    def __init__(self, status: str, detail: str) -> None:
        self.status, self.detail = status, detail


class BodyLimits:
    def __init__(self, application: WSGIApplication) -> None:
        self._application = application

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        length = environ.get("CONTENT_LENGTH", "")
        try:
            if "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower():
                with SpooledTemporaryFile(limits.MIB) as body:
                    _copy(environ, body)
                    environ |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
                    body.seek(0)
                    return self._application(environ, start_response)
            if length.isdecimal():
                _check_size(environ, int(length))
        except _UnreadBodyError as error:
            _discard(environ["wsgi.input"])
            is_api = environ.get("PATH_INFO", "").startswith("/api/")
            text = json.dumps({"detail": error.detail}) if is_api else error.detail
            kind = "application/json" if is_api else "text/plain"
            start_response(
                error.status, [("Content-Type", kind), ("Content-Length", str(len(text)))]
            )
            return [text.encode()]
        return self._application(environ, start_response)


def _check_size(environ: WSGIEnvironment, size_bytes: int) -> None:
    if environ.get("CONTENT_TYPE", "").lower().startswith("multipart/"):
        most_bytes = limits.FILE_BYTES + _FORM_BYTES
        limit = f"{limits.FILE_BYTES / limits.MIB:g} MiB for a file. Split it, such as by month."
    else:
        most_bytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        limit = f"{most_bytes / limits.MIB:g} MiB for JSON or a form. Send more as a file."
    if size_bytes > most_bytes:
        raise _UnreadBodyError("413 Content Too Large", f"It is too large: the limit is {limit}")


def _copy(environ: WSGIEnvironment, body: IO[bytes]) -> None:
    while piece := _next_piece(environ["wsgi.input"]):
        _check_size(environ, body.tell() + len(piece))
        try:
            body.write(piece)
            body.flush()
        except OSError:
            detail = "There is no room for the upload now. Nothing was stored: try again later."
            raise _UnreadBodyError("503 Service Unavailable", detail) from None


def _next_piece(stream: InputStream) -> bytes:
    try:
        return stream.read(_PIECE_BYTES)
    except OSError:
        detail = "The upload was cut short, or its chunks are faulty. Send it again."
        raise _UnreadBodyError("400 Bad Request", detail) from None


def _discard(stream: InputStream) -> None:
    """Read on for a while, as many clients see no reply until they have sent everything."""
    with suppress(OSError):
        for _ in range(2 * limits.FILE_BYTES // _PIECE_BYTES + 1):
            if not stream.read(_PIECE_BYTES):
                break
