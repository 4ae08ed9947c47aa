"""The labels of numbered periods, such as `7`, `H1Q2` and `Hour 3B`."""

import re
from typing import NamedTuple

from formats.report import quoted
from formats.tables.words import read_words

_LABEL = re.compile(
    r"(?P<word>[^\W\d_]*)[ ._]?(?P<number>[0-9]{1,3})(?:\.0?)? ?(?P<letter>[ab]?)"
    r"(?:[ _-]?q(?P<quarter>[1-4]))?",
    re.IGNORECASE,
)
_LETTERS = {"h": 60, "he": 60, "q": 15, "p": 0}


class Label(NamedTuple):
    number: int  # of the hour, if there is a quarter
    quarter: int = 0  # 1 to 4, or 0 for none
    letter: int = 0  # 1 for A and 2 for B, which tell the two repeated hours apart
    minutes: int = 0  # the period's length, if the label says


def minutes_meant(meanings: frozenset[str]) -> int:
    """Return the length of the period that words name, or 0."""
    return 15 if "quarter" in meanings else 60 if "hour" in meanings else 0


def label_in(text: str) -> Label | None:
    if not (match := _LABEL.fullmatch(text[:40])):
        return None
    word, quarter = match["word"].lower(), int(match["quarter"] or 0)
    meanings = read_words(word).meanings
    if word and word not in _LETTERS and "time" not in meanings:
        return None
    minutes = 15 if quarter else _LETTERS.get(word) or minutes_meant(meanings)
    letter = ("", "a", "b").index(match["letter"].lower())
    return Label(int(match["number"]), quarter, letter, minutes)


def parse_label(text: str) -> Label:
    """Read a label. Raises ValueError. An empty cell has the number -1."""
    if label := label_in(text) if text else Label(-1):
        return label
    raise ValueError(f"{quoted(text)} is not the number of a period. Write it as 7, or H2Q3.")
