"""What a user confirms is what the user saw.

A query describes a thing as a `Version`. The page puts `{{ version.field }}` into its form, and the
API shows `version.id`. The operation takes what comes back as `version`, builds the Version again
under its lock, and calls `require_seen`. A caller that names no version is not checked.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.safestring import SafeString

from market.errors import RefusedError

FIELD_NAME = "version"
_MOST_FACT_BYTES = 200_000
_MOST_DIFFERENCES = 12


class ChangedError(RefusedError):
    """What was to be confirmed has changed since it was shown. The message says how."""


@dataclass(frozen=True)
class Version:
    facts: Mapping[str, str]  # what the user sees, in words, by its label
    hidden: object = None  # what else must not change, such as ids; anything that JSON or str takes

    @property
    def id(self) -> str:
        content = json.dumps([self.facts, self.hidden], sort_keys=True, default=str)
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    @property
    def field(self) -> SafeString:
        """The hidden input. It carries the facts too, so that a refusal can name what changed."""
        facts = base64.urlsafe_b64encode(zlib.compress(json.dumps(self.facts).encode())).decode()
        return format_html(
            '<input type="hidden" name="{}" value="{}.{}">', FIELD_NAME, self.id, facts
        )

    def require_seen(self, version: str | None) -> None:
        """Raise ChangedError if `version`, from the form or the API, names another version."""
        seen_id, _, packed_facts = (version or "").partition(".")
        if not version or seen_id == self.id:
            return
        differences = list(self._differences(_unpack(packed_facts)))
        if len(differences) > _MOST_DIFFERENCES:
            differences[_MOST_DIFFERENCES:] = [f"And {len(differences) - _MOST_DIFFERENCES} more."]
        raise ChangedError(
            "\n".join(
                [
                    "This has changed since you saw it, so nothing was done.",
                    *differences,
                    "Check it as it is now, and then decide again.",
                ]
            )
        )

    def _differences(self, seen: Mapping[str, object] | None) -> Iterator[str]:
        if seen is None:
            yield from (f"{label}: now {text}." for label, text in self.facts.items())
            return
        for label in {**seen, **self.facts}:
            was, now = seen.get(label) or "none", self.facts.get(label) or "none"
            if was != now:
                yield f"{label}: you saw {was}; now {now}."


def seen_in(request: HttpRequest) -> str:
    """Return the version that a page's form names, if it names one."""
    return request.POST.get(FIELD_NAME, "")


def _unpack(packed_facts: str) -> Mapping[str, object] | None:
    """Return the facts that a form carried, or None if it carried none that can be read."""
    try:
        packed = base64.urlsafe_b64decode(packed_facts)
        facts = json.loads(zlib.decompressobj().decompress(packed, _MOST_FACT_BYTES))
    except (ValueError, RecursionError, zlib.error):
        return None
    return facts if isinstance(facts, dict) else None
