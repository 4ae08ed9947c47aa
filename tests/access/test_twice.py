"""Every writing route of `tests/routes`, sent twice at once over two database connections.

`ROUTES=afrr pytest tests/access/test_twice.py` sends one table.
"""

import os
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from uuid import uuid4

import pytest
from celery import current_app
from django.db import connection, connections
from django.test import Client

from tests.access.helpers import sign_in
from tests.support import routes
from tests.support.snapshot import Snapshot
from tests.support.world import NOW
from web.api import KEY_HEADER, REPLAYED_HEADER
from web.templatetags.once import FORM_KEY_FIELD

ONLY = os.environ.get("ROUTES", "")
_SESSIONS = ("/accounts/login/", "/accounts/logout/")  # their result is a cookie, and not kept
_OWN_KEYS = "/api/v1/submissions/"  # a repeat gets the same receipt, but with 200 for 201
_WRITE = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) (?!"django_session")')
_LOCK = re.compile(r"pg_advisory|FOR (NO KEY )?UPDATE")


class Sender:
    """Sends a request, which waits for its twin just before it first locks or writes."""

    def __init__(self, meeting):
        self.meeting, self.has_met, self.has_written = meeting, False, False

    def _meet(self):
        if not self.has_met:
            self.has_met = True
            self.meeting.wait(timeout=60)

    def _watch(self, execute, sql, *rest):
        if (writes := bool(_WRITE.match(sql))) or _LOCK.search(sql):
            self._meet()
        result = execute(sql, *rest)
        self.has_written |= writes and rest[-1]["cursor"].rowcount > 0
        return result

    def send(self, like, row, made, key):
        client = Client(raise_request_exception=False)
        client.cookies, client.defaults = deepcopy(like.cookies), like.defaults
        is_api = row.path.startswith("/api/")
        keyed = {"headers": {KEY_HEADER: key}} if is_api else {"more_fields": {FORM_KEY_FIELD: key}}
        with connection.execute_wrapper(self._watch):
            self.response = routes.send(client, row, made, **keyed)
        self._meet()
        return self


def faults_of(row, wanted, first, second, changed):
    statuses = {first.response.status_code, second.response.status_code}
    if row.path == _OWN_KEYS:
        statuses -= {200}
    if max(statuses) >= 500 or (wanted != "no" and statuses != {int(wanted)}):
        yield f"gives {sorted(statuses)} in place of {wanted}"
    if not changed - {"django_session"} or not (first.has_written or second.has_written):
        return
    if first.has_written and second.has_written:
        yield f"acts twice, on {', '.join(sorted(changed))}"
    responses = first.response, second.response
    if len({(each.get("Location"), each.getvalue()) for each in responses}) != 1:
        yield "gives two different results"
    if row.path != _OWN_KEYS and sum(REPLAYED_HEADER in each for each in responses) != 1:
        yield "does not mark one reply as a repeat"


def sender_for(row):
    """The first user for whom the route acts, or else one whom it refuses with a reason."""
    pairs = list(zip(routes.USERS, row.outcomes, strict=True))
    acting = [pair for pair in pairs if pair[1][0] in "23"]
    return next(iter(acting or [pair for pair in pairs if pair[1] == "no"]), None)


@pytest.mark.usefixtures("stub_pdfs", "transactional_db")
def test_every_writing_route_acts_once_when_it_is_sent_twice_at_once(clock, act, api, monkeypatch):
    monkeypatch.setattr(current_app._get_current_object(), "send_task", lambda *_, **__: None)
    clock.move_to(NOW, tick=False)
    made = routes.make_objects(act)
    names = routes.USERS[1:]
    pages = {None: Client()} | {name: sign_in(act(name).user.username)[0] for name in names}
    programs = {name: api(name) for name in names}
    writing = [row for row in routes.rows() if row.method != "GET" and row.path not in _SESSIONS]
    faults, acted = routes.unknown_routes(made), 0
    with Snapshot() as snapshot, ThreadPoolExecutor(1) as other:
        for row in writing:
            if (ONLY and row.app not in ONLY.split(",")) or not (chosen := sender_for(row)):
                continue
            client = (programs if row.path.startswith("/api/") else pages)[chosen[0]]
            meeting, request = threading.Barrier(2), (client, row, made, uuid4().hex)
            twin = other.submit(Sender(meeting).send, *request)
            both = Sender(meeting).send(*request), twin.result()
            changed = snapshot.restore()
            found = faults_of(row, chosen[1], *both, changed)
            faults += [f"{row.method} {row.path} {fault}" for fault in found]
            acted += "grid_auditentry" in changed
        other.submit(connections.close_all).result()
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)
    assert ONLY or acted > len(writing) * 3 // 4
