"""Follows a response to every CSV that it offers, and says what is wrong with each."""

import csv
import html
import io
import re
from urllib.parse import parse_qs, urljoin, urlsplit

from web.api_csv import RELEASED_JSON_COLUMNS

_LINK = re.compile(r'<a [^>]*href="([^"]*)"[^>]*>Download CSV</a>')
_NESTED = re.compile(r"""^'?(\[\s*([\[\]{"']|-?\d+[,\]])|\{\s*["'}])|<(a|span|time)[ >]""")


def _faults_of(address, response, json_columns=()):
    if not response.get("Content-Type", "").startswith("text/csv"):
        yield f"{address} gives {response.status_code} {response.get('Content-Type')}, and no CSV"
        return
    csv.field_size_limit(10**8)
    header, *rows = list(csv.reader(io.StringIO(response.getvalue().decode()))) or [[]]
    for row in rows:
        for name, cell in zip(header, row, strict=True):
            if _NESTED.search(cell) and name not in json_columns:
                yield f"{address} has JSON or HTML in the column {name}"


def page_faults(client, response, seen):
    """`seen` collects the tables that were downloaded, so that each is tried only once."""
    request = response.wsgi_request
    if is_forwarded := request.method == "GET" and response.status_code == 302:
        if not response["Location"].startswith(request.path):
            return
        response = client.get(response["Location"])
    if not response.get("Content-Type", "").startswith("text/html"):
        return
    for link in map(html.unescape, _LINK.findall(response.text)):
        name = parse_qs(urlsplit(link).query).get("download")
        if (key := (request.resolver_match.route, request.method, str(name))) not in seen:
            seen.add(key)
            # From the address that was asked for, as a bookmark or a script would.
            address = urljoin(request.get_full_path(), link)
            yield from _faults_of(address, client.get(address, follow=is_forwarded))


def api_faults(client, response):
    """Only the columns that were released as JSON may hold it, and none with `flat=true`."""
    request, view = response.wsgi_request, response.resolver_match.func
    renderers = getattr(view, "initkwargs", {}).get("renderer_classes")
    is_json = response.status_code == 200 and response["Content-Type"] == "application/json"
    if request.method != "GET" or not is_json or renderers or not hasattr(view, "actions"):
        return
    address = f"{request.path}?{request.GET.urlencode()}&format=csv"
    released = RELEASED_JSON_COLUMNS.get(view.initkwargs["basename"], ())
    yield from _faults_of(address, client.get(address), released)
    if released:
        yield from _faults_of(f"{address}&flat=true", client.get(f"{address}&flat=true"))
