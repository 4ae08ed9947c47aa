"""Addresses that the server itself calls, read strictly, so that no two readers can differ."""

import re
from dataclasses import dataclass
from typing import Self

from market.errors import RefusedError

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_DEFAULT_PORTS = {"http": 80, "https": 443}
_CHARACTER = r"(?:[\w.~!$&'()*+,=:@/-]|%[0-9a-f]{2})"
_ADDRESS = re.compile(
    r"(?P<scheme>https?)://"
    r"(?P<host>(?:[a-z0-9-]{1,63}\.)*[a-z0-9-]{1,63}|\[[0-9a-f:]+\])(?::(?P<port>[0-9]{1,5}))?"
    rf"(?P<path>/{_CHARACTER}*)?(?:\?(?P<query>{_CHARACTER}*))?",
    re.ASCII | re.IGNORECASE,
)
# What a server might resolve to a path outside the one that was checked.
_WAY_OUT = re.compile(r"/\.\.?(/|$)|%(2e|2f|5c|25|3b|[01].)", re.IGNORECASE)


@dataclass(frozen=True)
class Address:
    scheme: str
    host: str
    port: int
    path: str
    query: str

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _ADDRESS.fullmatch(text)
        if not found or not 0 < int(found["port"] or 1) < 2**16:
            raise RefusedError(
                "Give an address like https://host/path, in ASCII, with no user name, space or #."
            )
        scheme, host = found["scheme"].lower(), found["host"].lower().strip("[]")
        if scheme == "http" and host not in _LOOPBACK:
            raise RefusedError("The address must start with https://, unless it is on loopback.")
        if _WAY_OUT.search(path := found["path"] or "/"):
            raise RefusedError("The address's path may have no . or .., and no encoded . or /.")
        port = int(found["port"] or _DEFAULT_PORTS[scheme])
        return cls(scheme, host, port, path, found["query"] or "")

    @property
    def target(self) -> str:
        """As in a request's first line."""
        return f"{self.path}?{self.query}" if self.query else self.path

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        port = "" if self.port == _DEFAULT_PORTS[self.scheme] else f":{self.port}"
        return f"{self.scheme}://{host}{port}{self.target}"

    def covers(self, other: "Address") -> bool:
        """Whether the other is this address, or lies under it."""
        is_under = f"{other.path}/".startswith(self.path.rstrip("/") + "/")
        return is_under and (self.scheme, self.host, self.port) == (
            other.scheme,
            other.host,
            other.port,
        )
