"""A user of a server on loopback. It is thin, as it shares the cores with what it measures."""

import http.client
import json
import time
from http.cookies import SimpleCookie
from typing import Any
from urllib.parse import urlencode

LOOPBACK = "127.0.0.1"
_IDLE_SECONDS = 1  # gunicorn closes a connection that has been idle for two


class RequestError(Exception):
    pass


class Client:
    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection(LOOPBACK, port, timeout=60)
        self._cookies: dict[str, str] = {}
        self._used_at = 0.0

    def _send(self, path: str, expected: int, body: bytes | None = None, kind: str = "") -> bytes:
        headers = {"Cookie": "; ".join(f"{name}={v}" for name, v in self._cookies.items())}
        if body:
            headers |= {"Content-Type": kind, "X-CSRFToken": self._cookies["csrftoken"]}
        if time.monotonic() - self._used_at > _IDLE_SECONDS:
            self._connection.close()
        try:
            self._connection.request("POST" if body else "GET", path, body, headers)
            response = self._connection.getresponse()
            content = response.read()
        except (OSError, http.client.HTTPException) as error:
            self._connection.close()
            raise RequestError(f"{path}: {error!r}") from None
        self._used_at = time.monotonic()
        for line in response.headers.get_all("Set-Cookie", []):
            self._cookies |= {name: each.value for name, each in SimpleCookie(line).items()}
        if response.status != expected:
            raise RequestError(f"{path}: status {response.status}")
        return content

    def get(self, path: str) -> bytes:
        return self._send(path, 200)

    def rows(self, path: str) -> list[dict[str, Any]]:
        return list(json.loads(self.get(path))["results"])

    def seconds_for(self, path: str) -> float:
        started = time.perf_counter()
        self.get(path)
        return time.perf_counter() - started

    def sign_in(self, username: str, password: str) -> None:
        self.get("/accounts/login/")
        form = urlencode({"login": username, "username": username, "password": password})
        self._send("/accounts/login/", 302, form.encode(), "application/x-www-form-urlencoded")

    def submit(self, kind: str, text: str) -> None:
        parts = {'name="kind"': kind, f'name="file"; filename="{kind}.csv"': text}
        body = "".join(
            f"--part\r\nContent-Disposition: form-data; {name}\r\n\r\n{value}\r\n"
            for name, value in parts.items()
        )
        form = "multipart/form-data; boundary=part"
        self._send("/api/v1/submissions/", 201, f"{body}--part--\r\n".encode(), form)
