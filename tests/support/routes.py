"""The tables of `tests/routes`, the objects that they name, and the routes that there are."""

import importlib
import inspect
import pkgutil
import re
from collections import defaultdict
from dataclasses import dataclass
from string import Template
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import URLResolver, get_resolver, resolve

import tests.routes
from tests.support.fixtures import PASSWORD

USERS = (None, "operator", "auditor", "fr-analyst", "ch-analyst", "fr-delegate", "fr-admin")
_FIRST = ("grid", "reconciliation", "settlement", "invoicing")


@dataclass(frozen=True)
class Row:
    app: str
    outcomes: tuple[str, ...]
    method: str
    path: str
    body: str


def modules():
    """Those that others build on come first."""
    names = {each.name for each in pkgutil.iter_modules(tests.routes.__path__)}
    ordered = [*_FIRST, *sorted(names - set(_FIRST))]
    return {name: importlib.import_module(f"tests.routes.{name}") for name in ordered}


def rows():
    for app, module in modules().items():
        for text in re.split(r"\n+(?=\S)", module.TABLE.strip())[1:]:
            first, *body = text.splitlines()
            *outcomes, method, path = first.split()
            yield Row(app, tuple(outcomes), method, path, "".join(map(str.strip, body)))


def make_objects(act):
    made = SimpleNamespace(act=act, password=PASSWORD)
    for module in modules().values():
        if hasattr(module, "make"):
            before = dict(vars(made))
            module.make(made)
            taken = [name for name, value in before.items() if getattr(made, name) is not value]
            assert not taken, f"{module.__name__} uses names that are taken: {taken}"
    return made


def filled(text, made):
    return Template(text).substitute({k: getattr(v, "pk", v) for k, v in vars(made).items()})


def views(patterns=None, prefix=""):
    """Each route, as a resolver's match spells it, with its view."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(each.pattern).removeprefix("^")
        if isinstance(each, URLResolver):
            yield from views(each.url_patterns, route)
        else:
            yield route, each.callback


def methods_of(view):
    """A page does not declare them, so its text is asked whether it takes a POST."""
    if actions := getattr(view, "actions", None):
        return {each.upper() for each in actions} - {"HEAD"}
    if hasattr(view, "view_class") or view.__module__.startswith("allauth."):
        return set()
    return {"POST"} if re.search(r"POST|\bform_page\(", inspect.getsource(view)) else set()


def known_methods(made):
    known = defaultdict(set)
    for row in rows():
        match = resolve(urlsplit(filled(row.path, made)).path)
        known[match.route.removeprefix("^")].add(row.method)
    return known


def unknown_routes(made):
    known = known_methods(made)
    return [
        f"No row for {', '.join(sorted(missing)) or 'GET'} {route}"
        for route, view in views()
        if (missing := methods_of(view) - known[route]) or not known[route]
    ]


def send(client, row, made, *, more_fields=(), headers=None):
    path, body = filled(row.path, made), filled(row.body, made)
    if row.method != "POST" or body.startswith("{"):
        return client.generic(row.method, path, body, "application/json", headers=headers)
    fields = defaultdict(list, more_fields)
    for name, text in parse_qsl(body):
        file = text[0] == "@" and SimpleUploadedFile("file.csv", getattr(made, text[1:]))
        fields[name].append(file or text)
    return client.post(path, fields, headers=headers)
