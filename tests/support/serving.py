"""A JSON service on loopback, for the length of a test."""

import json
import threading
from contextlib import contextmanager

from werkzeug import Request, Response
from werkzeug.serving import make_server


@contextmanager
def serving_app(app):
    server = make_server("127.0.0.1", 0, app)
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        server.server_close()


def serving(answer):
    """`answer(request)` returns a status, and what to send as JSON."""

    @Request.application
    def app(request):
        status, content = answer(request)
        return Response(json.dumps(content), status, mimetype="application/json")

    return serving_app(app)
