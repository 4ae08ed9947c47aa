from django.http import HttpResponseBase, StreamingHttpResponse

from settlement.queries.kept import KeptFile
from web.downloads import download


def download_kept(name: str, file: KeptFile) -> HttpResponseBase:
    """A file of several parts is sent a part at a time."""
    if len(file.digests) == 1:
        return download(name, next(file.parts()))
    headers = {**download(name, b"").headers, "Content-Length": str(file.size_bytes)}
    return StreamingHttpResponse(file.parts(), headers=headers)
