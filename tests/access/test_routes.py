"""Every route with every role, against the tables in `tests/routes`."""

import inspect
import os
import re
from collections import defaultdict
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import resolve

from grid.api.authentication import area_of
from tests.access.helpers import sign_in
from tests.support import routes
from tests.support.world import NOW

_INLINE = re.compile(
    r"<style|<script(?![^>]*(src=|application/json))|<[a-z][^<>]*\s(style|on[a-z]+)=\""
)
ONLY = os.environ.get("ROUTES", "")


def methods_of(view):
    """A page does not declare them, so its text is asked whether it takes a POST."""
    if actions := getattr(view, "actions", None):
        return {each.upper() for each in actions} - {"HEAD"}
    if hasattr(view, "view_class") or view.__module__.startswith("allauth."):
        return set()
    return {"POST"} if "POST" in inspect.getsource(view) else set()


def unknown_routes(made):
    known = defaultdict(set)
    for row in routes.rows():
        match = resolve(urlsplit(routes.filled(row.path, made)).path)
        known[match.route.removeprefix("^")].add(row.method)
    return [
        f"No row for {', '.join(sorted(missing)) or 'GET'} {route}"
        for route, view in routes.views()
        if (missing := methods_of(view) - known[route]) or not known[route]
    ]


def call(client, row, made):
    path, body = routes.filled(row.path, made), routes.filled(row.body, made)
    cookies = client.cookies.output(header="", sep=";")
    with transaction.atomic():
        if row.method == "POST" and not body.startswith("{"):
            fields = defaultdict(list)
            for name, text in parse_qsl(body):
                file = text[0] == "@" and SimpleUploadedFile("file.csv", getattr(made, text[1:]))
                fields[name].append(file or text)
            response = client.post(path, fields)
        else:
            response = client.generic(row.method, path, body, "application/json")
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.load(cookies)
    return response


def outcome(response):
    if response.get("Location", "").startswith("/accounts/login/?next="):
        return "in"
    said = getattr(response.wsgi_request, "_messages", ())
    if any(each.level == messages.ERROR for each in said):
        return "no"
    if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
        is_form = response.wsgi_request.method == "POST"
        return "no" if is_form and re.search("errorlist|notice error", response.text) else "200"
    data = getattr(response, "data", None)
    is_empty = data == [] or (isinstance(data, dict) and data.get("results") == [])
    return "nil" if is_empty else str(response.status_code)


def faults_of(response):
    if "default-src 'none'" not in response.get("Content-Security-Policy", ""):
        yield "has no security policy"
    kind, disposition = response.get("Content-Type", ""), response.get("Content-Disposition", "")
    if kind.startswith("text/html") and (found := _INLINE.search(response.text)):
        yield f"has an inline style or script: {found[0]}"
    if disposition.startswith("inline") and not kind.startswith(
        ("application/pdf", "application/vnd.oai")
    ):
        yield "shows a file in place of downloading it"


@pytest.mark.usefixtures("stub_pdfs")
def test_every_route_gives_every_role_what_its_table_says(clock, act, api):
    clock.move_to(NOW, tick=False)
    made = routes.make_objects(act)
    pages = [sign_in(act(name).user.username)[0] if name else Client() for name in routes.USERS]
    programs = [api(name) if name else Client() for name in routes.USERS]
    reader, narrow = api("operator", ["read"]), {}
    faults = unknown_routes(made)
    for client in (*pages, *programs):
        client.raise_request_exception = False
    for row in routes.rows():
        if ONLY and row.app not in ONLY.split(","):
            continue
        is_api = row.path.startswith("/api/")
        answers = [call(client, row, made) for client in (programs if is_api else pages)]
        if (found := tuple(map(outcome, answers))) != row.outcomes:
            cells = "".join(f"{each:5}" for each in found)
            faults.append(f"{row.app} gives {cells}{row.method} {row.path}")
        faults += {f"{row.path} {fault}" for each in answers for fault in faults_of(each)}
        view = answers[0].resolver_match.func
        if hasattr(view, "actions"):
            other = "webhooks" if area_of(view.cls()) == "registry" else "registry"
            narrow[other] = narrow.get(other) or api("operator", [f"{other}:write"])
            for client in [narrow[other]] if row.method == "GET" else [narrow[other], reader]:
                if b"lacks the scope" not in call(client, row, made).getvalue():
                    faults.append(f"{row.method} {row.path} ignores a token's scopes")
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)
