import mimetypes

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "ics": "text/calendar; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml",
}


def _response(name: str, content: bytes, content_type: str, *, attach: bool) -> HttpResponse:
    disposition = content_disposition_header(attach, name) or "attachment"
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})


def download(name: str, content: bytes, *, inline: bool = False) -> HttpResponse:
    """A file that we made."""
    content_type = _TYPES.get(name.rpartition(".")[2]) or mimetypes.guess_type(name)[0]
    return _response(name, content, content_type or "application/octet-stream", attach=not inline)


def download_upload(name: str, content: bytes) -> HttpResponse:
    """A file that a user sent: a browser must only ever save it."""
    response = _response(name, content, "application/octet-stream", attach=True)
    response["Content-Security-Policy"] = "default-src 'none'; frame-ancestors 'none'; sandbox"
    return response
