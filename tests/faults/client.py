"""A client of the API that sends a request again, blindly, until it has an answer."""

import http.client
import json
import time
from contextlib import closing

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.support.outside import PATIENCE_SECONDS


class Client:
    def __init__(self, port):
        self.port, self.is_waiting, self.repeats = port, False, 0

    def send(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)
        try:
            with closing(connection):
                connection.request(method, path, body, headers or {})
                response = connection.getresponse()
                return response.status, response.read()
        except (ConnectionError, http.client.HTTPException):
            return None, b""

    def is_served(self):
        return self.send("GET", "/livez")[0] == 200

    def post(self, token, path, data=None, *, key=""):
        """The answer; or None if it says that an earlier, unanswered try did the work."""
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        if key:
            headers |= {"Content-Type": MULTIPART_CONTENT, "Idempotency-Key": key}
        body = encode_multipart(BOUNDARY, data) if key else json.dumps(data or {})
        deadline, is_repeat = time.monotonic() + PATIENCE_SECONDS, False
        while time.monotonic() < deadline:
            self.is_waiting = True
            status, answer = self.send("POST", f"/api/v1/{path}", body, headers)
            self.is_waiting = False
            if status not in (None, 503):
                if status == 409 and is_repeat:
                    return None
                assert status < 300, (path, status, answer[:1000])
                return json.loads(answer)
            assert status is None or json.loads(answer)["code"] == "database_unavailable", answer
            self.repeats, is_repeat = self.repeats + (not is_repeat), True
            time.sleep(0.2)
        raise TimeoutError(f"{path} has had no answer.")
