"""The schemes, as each declares itself in its module `declaration`.

The command, the settings, URLs, navigation, token scopes and `verify` all read these declarations.
Every command loads them, so a declaration imports nothing heavy and names its code as text.
"""

import os
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from market.definitions import Definition

# An installation adds its own schemes in TIELINE_SCHEMES, with commas between them.
PACKAGES = ("settlement.fskar", "afrr", "capacity", "governance")
# What a command or an API request means when it names no scheme.
DEFAULT_CODE = "fskar"
# The edition of a result that records none.
FIRST_EDITION = 1


class UnknownEditionError(Exception):
    """A pack names a scheme, or an edition of its rules, that this program does not have."""


@dataclass(frozen=True)
class MenuEntry:
    title: str
    shown_if: str  # a property of the user, such as `sees_settlement`


@dataclass(frozen=True)
class Declaration:
    """All that the rest of Tieline knows of a scheme. Code is named as `module:attribute`."""

    package: str  # a Django app; its `urls` and `api.routes` are served, if it has them
    code: str  # stored in runs and packs, so it never changes
    title: str
    editions: tuple[str, ...]  # a sentence for each, the first first: what it corrected
    recompute_pack: str  # a function from a pack's input folder, month and edition to Recomputed
    jobs: tuple[str, ...] = ()  # the commands that it adds to `tieline compute`
    parameters: tuple[Definition, ...] = ()
    url_prefix: str = ""
    menu_entry: MenuEntry | None = None
    api_area: str = ""  # of token scopes; empty if the package is inside another that has one

    @property
    def newest_edition(self) -> int:
        return len(self.editions)

    def edition_in(self, about: object, file_name: str) -> int:
        """Return the edition that a JSON file of a pack names, if this program has it."""
        edition = about.get("edition", FIRST_EDITION) if isinstance(about, dict) else None
        if type(edition) is not int or edition < FIRST_EDITION:
            raise ValueError(f"the edition in {file_name} must be a whole number from 1")
        if edition > self.newest_edition:
            raise UnknownEditionError(
                f"this pack needs a newer Tieline: it follows edition {edition} of the "
                f"{self.title} rules, and the newest here is edition {self.newest_edition}"
            )
        return edition

    def has_parameter(self, name: str) -> bool:
        return any(each.name == name for each in self.parameters)


@cache
def declarations() -> dict[str, Declaration]:
    """Return every scheme's declaration, by its code."""
    added = os.environ.get("TIELINE_SCHEMES", "").replace(",", " ").split()
    found: dict[str, Declaration] = {}
    for package in dict.fromkeys([*PACKAGES, *added]):
        declared: Declaration = import_module(f"{package}.declaration").DECLARATION
        if declared.code in found:
            raise ValueError(f"{package} declares the code {declared.code!r}, which is taken.")
        found[declared.code] = declared
    return found


def newest_edition(code: str) -> int:
    """Return the edition that new results take. A scheme with no declaration has only one."""
    declared = declarations().get(code)
    return declared.newest_edition if declared else FIRST_EDITION
