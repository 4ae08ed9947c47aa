"""What Microsoft Entra ID does otherwise than other OpenID Connect providers.

Its `sub` differs for each client, so a person is known by tenant and object id. Its `email` is
whatever an administrator or a guest typed, unless `xms_edov` says that the domain's owner is known.
"""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from market.errors import RefusedError

_PERSONAL_ACCOUNTS = "9188040d-6c67-4c5b-b112-36a304b66dad"
_MANY_TENANTS = f"/(common|organizations|consumers|{_PERSONAL_ACCOUNTS})"
_HOSTS = ("login.microsoftonline.com", "login.windows.net", "sts.windows.net")


def check_single_tenant(issuer: str) -> None:
    """Refuse an issuer that would vouch for the people of any organisation."""
    address = urlsplit(issuer.lower())
    version = r"(/v2\.0)?" if address.hostname in _HOSTS else r"/v2\.0"
    if re.fullmatch(f"{_MANY_TENANTS}{version}/?", address.path):
        raise RefusedError(
            "This issuer signs in the people of any organisation, and not only the TSO's. Give "
            "that of the TSO's own tenant: https://login.microsoftonline.com/DIRECTORY-ID/v2.0"
        )


def lasting_subject(token: Mapping[str, Any]) -> str:
    """Return the id that an Entra ID token has for its person at every client, or else nothing."""
    tenant, person = token.get("tid"), token.get("oid")
    is_entra = tenant and person and tenant in urlsplit(str(token.get("iss"))).path.split("/")
    return f"{tenant}:{person}" if is_entra else ""


def standard_claims(token: Mapping[str, Any]) -> dict[str, Any]:
    """Return the address of an Entra ID token, as other providers would give it."""
    is_verified = token.get("xms_edov") in (True, "true", "1")
    return {"email": token.get("email"), "email_verified": is_verified}
