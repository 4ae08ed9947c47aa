"""Every route with every role, against the tables in `tests/routes`."""

import os
import re
from urllib.parse import urlsplit

import pytest
from django.contrib import messages
from django.db import transaction
from django.test import Client
from django.urls import resolve

from grid.api.authentication import area_of
from tests.access.helpers import sign_in
from tests.support import csv_links, forms, routes
from tests.support.world import NOW
from web.templatetags.once import FORM_KEY_FIELD

_INLINE = re.compile(
    r"<style|<script(?![^>]*(src=|application/json))|<[a-z][^<>]*\s(style|on[a-z]+)=\""
)
ONLY = os.environ.get("ROUTES", "")


def call(client, row, made):
    cookies = client.cookies.output(header="", sep=";")
    with transaction.atomic():
        response = routes.send(client, row, made)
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


def form_faults(response, known):
    """Every form has a key, and its route has a row, so that `test_twice` sends it twice."""
    if not response.get("Content-Type", "").startswith("text/html") or not response.content:
        return
    for form in forms.post_forms(response):
        if FORM_KEY_FIELD not in form.hidden:
            yield f"A form for {form.addresses} has no csrf_token tag"
        for address in form.addresses:
            match = resolve(urlsplit(address).path)
            if "POST" not in known[route := match.route.removeprefix("^")]:
                yield f"No row for POST {route}, to which a form is sent"


@pytest.mark.usefixtures("stub_pdfs")
def test_every_route_gives_every_role_what_its_table_says(clock, act, api):
    clock.move_to(NOW, tick=False)
    made = routes.make_objects(act)
    pages = [sign_in(act(name).user.username)[0] if name else Client() for name in routes.USERS]
    programs = [api(name) if name else Client() for name in routes.USERS]
    reader, narrow, downloaded = api("operator", ["read"]), {}, set()
    faults, known = routes.unknown_routes(made), routes.known_methods(made)
    for client in (*pages, *programs):
        client.raise_request_exception = False
    for row in routes.rows():
        if ONLY and row.app not in ONLY.split(","):
            continue
        is_api = row.path.startswith("/api/")
        clients = programs if is_api else pages
        answers = [call(client, row, made) for client in clients]
        if (found := tuple(map(outcome, answers))) != row.outcomes:
            cells = "".join(f"{each:5}" for each in found)
            faults.append(f"{row.app} gives {cells}{row.method} {row.path}")
        faults += {f"{row.path} {fault}" for each in answers for fault in faults_of(each)}
        faults += {fault for each in answers for fault in form_faults(each, known)}
        for client, each in zip(clients, answers, strict=True):
            faults += csv_links.page_faults(client, each, downloaded)
        faults += csv_links.api_faults(clients[1], answers[1])
        view = answers[0].resolver_match.func
        if hasattr(view, "actions"):
            other = "webhooks" if area_of(view.cls()) == "registry" else "registry"
            narrow[other] = narrow.get(other) or api("operator", [f"{other}:write"])
            for client in [narrow[other]] if row.method == "GET" else [narrow[other], reader]:
                if b"lacks the scope" not in call(client, row, made).getvalue():
                    faults.append(f"{row.method} {row.path} ignores a token's scopes")
    if faults:
        pytest.fail("\n".join(dict.fromkeys(faults)), pytrace=False)
