"""Finding one page of every kind, by following links as a user would."""

from collections import Counter, deque
from urllib.parse import urljoin, urlsplit

from django.urls import Resolver404, resolve
from lxml import html

# One route can show several kinds of page: a run is of some scheme, and in some state.
_TRIES_OF_A_ROUTE = 5
_KIND_ARGUMENTS = ("slug", "scheme", "kind")


def _route_of(path):
    try:
        match = resolve(urlsplit(path).path)
    except Resolver404:
        return path
    return match.route, *(match.kwargs.get(name) for name in _KIND_ARGUMENTS)


def _shape_of(tree):
    parts = "//main//table/@id | //main//form/@method | //main//figure/@class | //main//dl/@class"
    return frozenset(tree.xpath(parts))


def kinds_of_page(page):
    """Their paths. A link that leads to an error is among them."""
    queue, seen, tries, kinds = deque(["/"]), {"/"}, Counter(), set()
    while queue:
        if tries[route := _route_of(path := queue.popleft())] >= _TRIES_OF_A_ROUTE:
            continue
        tries[route] += 1
        response = page.request.get(path, timeout=120_000, max_retries=2)  # as a browser does
        if response.ok and not response.headers["content-type"].startswith("text/html"):
            tries[route] = _TRIES_OF_A_ROUTE
            continue
        tree = html.fromstring(response.text())
        if (kind := (_route_of(response.url), response.status, _shape_of(tree))) not in kinds:
            kinds.add(kind)
            yield path
        for link in tree.xpath("//a/@href"):
            parts = urlsplit(urljoin(response.url, link))
            target = parts._replace(scheme="", netloc="", fragment="").geturl()
            is_ours = parts.netloc == urlsplit(response.url).netloc
            if is_ours and parts.path not in seen and "download=" not in parts.query:
                seen.add(parts.path)
                queue.append(target)
