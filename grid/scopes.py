"""What a token may do. A scope only ever narrows what its user's role allows."""

from collections.abc import Collection, Iterable

from market.errors import RefusedError
from market.schemes import declarations

ALL = "all"
READ = "read"

# An area of the API is the routes of one package.
AREAS = {
    "grid": "registry",
    "reconciliation": "data",
    "settlement": "settlement",
    "invoicing": "invoices",
    **{scheme.package: scheme.api_area for scheme in declarations().values() if scheme.api_area},
    "webhooks": "webhooks",
}
SCOPES = (ALL, READ, *(f"{area}:{verb}" for area in AREAS.values() for verb in ("read", "write")))


def area_of(module: str) -> str | None:
    """Return the area that a view in this module belongs to."""
    return next((area for name, area in AREAS.items() if module.startswith(f"{name}.")), None)


def cleaned(scopes: Iterable[str]) -> list[str]:
    if not (wanted := set(scopes)):
        raise RefusedError("Give the token at least one scope.")
    if unknown := sorted(wanted - set(SCOPES)):
        raise RefusedError(f"There is no scope {unknown[0]}. There are: {', '.join(SCOPES)}.")
    return [each for each in SCOPES if each in wanted]


def lacking(scopes: Collection[str], area: str | None, *, writes: bool) -> str | None:
    """The narrowest scope that would do, unless one of these does. Writing includes reading."""
    enough = [f"{area}:write", ALL] if area else [ALL]
    if not writes:
        enough = [f"{area}:read", READ, *enough] if area else [READ, *enough]
    return None if any(each in scopes for each in enough) else enough[0]
