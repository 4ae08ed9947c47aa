"""The zones and borders that the header of a column of values names."""

import re
from typing import NamedTuple

from formats.codes import Namespace
from formats.tables.headers import Header
from formats.tables.words import apart, read_words

_ARROW = re.compile(r"\s*(?:-+>|=>|→|>)\s*")
_ARROW_OR_TO = re.compile(rf"{_ARROW.pattern}|[\s_]+(?:to|nach)[\s_]+", re.IGNORECASE)
_LIKE_A_CODE = re.compile(r"(?!0$)[A-Z0-9][A-Z0-9_-]*|[A-Za-z]{1,2}[0-9]{0,2}")
_TOKEN = re.compile(r"[^\s_,;:]+")
_LONGEST_NAME = 5  # in words


class Places(NamedTuple):
    """A border's two ends, one zone or neighbour, or nothing."""

    names: tuple[str, ...] = ()
    is_known: bool = False  # otherwise it only looks like a code
    has_arrow: bool = False
    unknown: tuple[str, ...] = ()  # the header's words that are neither these nor known


def split_border(text: str, areas: Namespace) -> tuple[str, str] | None:
    """`FR>BE`, or `FR-BE` where only one split makes sense."""
    text = text[:200]
    if len(sides := _ARROW_OR_TO.split(text)) == 2:
        return sides[0], sides[1]
    if areas.known(text):
        return None
    splits = [(text[: m.start()], text[m.end() :]) for m in re.finditer(r" ?[-–_/] ?", text)]
    known = [pair for pair in splits if all(map(areas.known, pair))]
    if len(known) == 1:
        return known[0]
    return splits[0] if len(splits) == 1 and all(map(_LIKE_A_CODE.fullmatch, splits[0])) else None


def places_of(header: Header, names: Namespace, *, is_border: bool) -> Places:
    label = re.sub(r"(?i)\[.*\]|nord[ _]pool", " ", header.label).strip(" _-:")
    if header.own:
        return Places()
    if is_border and (ends := _ends_of_arrow(label, names)):
        return Places(ends, is_known=True, has_arrow=True)
    if header.place and not is_border:
        return Places((header.place,), is_known=True)
    found, rest = _known_places(label, names)
    if (
        not found
        and (parted := apart(label)) != label
        and (again := _known_places(parted, names))[0]
    ):
        found, rest = again
    unknown = read_words(rest).unknown
    if found:
        found = list({names.known(each): each for each in found}.values())
        is_sound = len(found) == 1 or (is_border and len(found) == 2)
        return (
            Places(tuple(found), True, unknown=unknown)
            if is_sound
            else Places(unknown=(*found, *unknown))
        )
    code = _without_known_words(label)
    code = "" if code.isdigit() and code != label else code
    if is_border and (ends := split_border(code, names)) and (code == label or code.isupper()):
        return Places(ends, is_known=all(map(names.known, ends)))
    return (
        Places((code,), unknown=unknown)
        if _LIKE_A_CODE.fullmatch(code)
        else Places(unknown=unknown)
    )


def _ends_of_arrow(label: str, names: Namespace) -> tuple[str, str] | None:
    """Read the places on both sides of the first arrow. A header in two languages has a second."""
    sides = _ARROW.split(label) if _ARROW.search(label) else _ARROW_OR_TO.split(label)
    if len(sides) < 2:
        return None
    left, right = _beside_arrow(sides[0], names, -1), _beside_arrow(sides[1], names, 0)
    return (left, right) if left and right else None


def _beside_arrow(side: str, names: Namespace, nearest: int) -> str:
    if names.known(side):
        return side
    found, token = _known_places(side, names)[0], (_TOKEN.findall(side) or [""])[nearest]
    is_a_code = token.isupper() and len(token) > 1 and read_words(token).unknown
    if found and (token in found[nearest] or not is_a_code):
        return found[nearest]
    return token if is_a_code else _without_known_words(side)


def _without_known_words(text: str) -> str:
    def kept(token: re.Match[str]) -> str:
        return token[0] if read_words(token[0]).unknown or len(token[0]) == 1 else ""

    return _TOKEN.sub(kept, text).strip(" _-–:,")


def _known_places(text: str, names: Namespace) -> tuple[list[str], str]:
    """Find known codes and names, the longest first. Return them, and the rest of the text."""
    tokens = list(_TOKEN.finditer(text))
    found, rest, at = [], [], 0
    while at < len(tokens):
        for stop in range(min(at + _LONGEST_NAME, len(tokens)), at, -1):
            run = text[tokens[at].start() : tokens[stop - 1].end()]
            name = run if names.known(run) else run.strip("().")
            # In a sentence, `de`, `at` and `es` are words.
            is_word = len(name) < 3 and not name.isupper() and " " in text and name.isalpha()
            if names.known(name) and not is_word:
                found.append(name)
                at = stop
                break
        else:
            rest.append(tokens[at][0])
            at += 1
    return found, " ".join(rest)
