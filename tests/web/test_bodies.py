"""Requests that come in chunks, or are too large."""

import io
import json
from http.client import HTTPConnection

import pytest
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from formats import limits
from tests.reconciliation.helpers import attached, flows, small_month
from tests.support import cli, world
from tests.support.fixtures import PASSWORD
from web.bodies import BodyLimits


def answer(body, content_type, *, is_chunked):
    """Return the status, and the reply of an application that repeats what Django would read."""

    def repeat(environ, start_response):
        start_response("200 OK", [])
        return [environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH", 0)))]

    size = (
        {"HTTP_TRANSFER_ENCODING": "Chunked"} if is_chunked else {"CONTENT_LENGTH": f"{len(body)}"}
    )
    environ = {"wsgi.input": io.BytesIO(body), "CONTENT_TYPE": content_type, "PATH_INFO": "/api/"}
    statuses = []
    (reply,) = BodyLimits(repeat)(environ | size, lambda status, _: statuses.append(status))
    return int(statuses[0][:3]), reply


@pytest.mark.parametrize("is_chunked", [True, False])
@pytest.mark.parametrize(
    ("content_type", "most_mib", "limit"),
    [(MULTIPART_CONTENT, 4, "3 MiB for a file"), ("application/json", 2.5, "2.5 MiB for JSON")],
)
def test_a_body_is_read_up_to_its_limit(monkeypatch, is_chunked, content_type, most_mib, limit):
    monkeypatch.setattr(limits, "FILE_BYTES", 3 * limits.MIB)
    body = b"x" * int(most_mib * limits.MIB)
    assert answer(body, content_type, is_chunked=is_chunked) == (200, body)
    status, reply = answer(body + b"x", content_type, is_chunked=is_chunked)
    assert (status, limit in json.loads(reply)["detail"]) == (413, True)


def test_deeply_nested_json_is_refused(db, api):
    reply = api("operator").post("/api/v1/afrr/bids/", "[" * 100_000, "application/json")
    assert (reply.status_code, reply.json()) == (400, {"detail": "The JSON is nested too deeply."})


@pytest.mark.slow
def test_the_real_server_reads_a_chunked_upload(tmp_path):
    def post(route, content_type, pieces):
        connection = HTTPConnection(address.removeprefix("http://"), timeout=120)
        headers = {"Authorization": f"Bearer {token}", "Content-Type": content_type}
        connection.request("POST", f"/api/v1/{route}/", iter(pieces), headers)
        with connection.getresponse() as reply:
            found = reply.status, reply.read()
        connection.close()
        return found

    with cli.serving(home := tmp_path / "home", "serve") as (address, _):
        cli.run(home, "import", world.write(tmp_path / "in", small_month()))
        cli.run(home, "user", "operator", "--role", "operator", input=PASSWORD)
        token = cli.run(home, "token", "operator").stdout.strip()
        body = encode_multipart(BOUNDARY, {"kind": "meters", "file": attached(flows(1, 2))})
        status, reply = post("submissions", MULTIPART_CONTENT, [body[:150], body[150:]])
        assert (status, json.loads(reply)["effects"][0]["new"]) == (201, 2)
        assert post("submissions", MULTIPART_CONTENT, [bytes(limits.MIB)] * 258)[0] == 413
