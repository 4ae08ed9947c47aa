"""What a column's header says: its role, unit, time zone, place and other words."""

import re
import unicodedata
from dataclasses import dataclass, fields
from datetime import tzinfo
from functools import lru_cache

from formats.codes import PREFIX, squashed
from formats.kinds import KINDS
from formats.records import RECORDS
from formats.tables.words import Words, apart, read_words
from formats.tables.zones import split_zone
from formats.units import Unit, split_unit

_LONGEST = 200
# Whole names whose words would not give their role.
_NAMES = {
    "valid_from": "validfrom validsince effectivefrom",
    "valid_to": "validto validuntil validtill effectiveto",
    "area": "fromarea areafrom",
    "neighbour": "neighbour neighbor neighbourarea neighbouringarea toarea areato counterpart",
    "out_area": "outdomain",
    "in_area": "indomain",
    "block": "block lfcblock",
    "hub": "hub nemo",
    "volume_periods": "volumeperiods",
    "disconnected_blocks": "disconnectedblocks blocks",
    "k": "k kfactor",
    "remark": "index totalimbalance anrainerdelu neighboursdelu deluneighbours",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
CLOCK_WORDS = frozenset(("time", "date", "day", "hour", "quarter", "stamp", "otherclock"))
_CLOCK = " ".join(CLOCK_WORDS)
# A role, the meanings that a header must have for it, and those that it may have besides.
# The first that fits counts. Columns of values are told apart in `quantities.py`.
_RULES = [
    (role, frozenset(needed.split()), frozenset(f"{needed} {allowed}".split()))
    for role, needed, allowed in (
        ("time_zone", "timezone", "start end from to"),
        ("resolution", "resolution", "code time"),
        ("from", "from", "zone country code"),
        ("to", "to", "zone country code"),
        ("time", "from to", _CLOCK),
        ("time", "start end", _CLOCK),
        ("start", "start", _CLOCK),
        ("start", "from", _CLOCK),
        ("end", "end", _CLOCK),
        ("end", "to", _CLOCK),
        ("time", "time", f"{_CLOCK} code in"),
        ("time", "position", ""),
        ("date", "date", "day"),
        ("year", "year", ""),
        ("month", "month", ""),
        ("remark", "intraday time", ""),
        ("area_type", "area type", "code in out"),
        ("out_area", "out area", "code name"),
        ("in_area", "in area", "code name"),
        ("area", "area", "code"),
        ("area_name", "area name", ""),
        ("bidding_zone", "zone", "code"),
        ("area_name", "zone name", ""),
        ("area_name", "country", "code name"),
        ("border", "border", "code name direction"),
        ("direction", "direction", "flow"),
        ("currency", "currency", "unit name code"),
        ("unit", "unit", "price name code energy"),
        ("sequence", "sequence", ""),
        ("category", "type", "market price name code date value"),
        ("category", "market", "name"),
        ("deviation", "deviation", "frequency average"),
        ("setpoint", "setpoint", "frequency"),
        ("frequency", "frequency", "value physical"),
        ("value", "value", ""),
        ("price", "price", "dayahead imbalance short long"),
    )
]
_OWN_COLUMNS = {
    squashed(column): column
    for columns in (
        *(kind.columns for kind in KINDS.values()),
        *((field.name for field in fields(record)) for record in RECORDS.values()),
        ("frequency_hz", "setpoint_hz"),
    )
    for column in columns
    if column != "metered"  # in a file of flows, this heads values like any other name
}
_PLACE = re.compile(rf"{PREFIX}[^\s\[\](),;]+(?:\([^()]+\))?", re.IGNORECASE)
_RESOLUTION = re.compile(
    r"(?:original|berechnete|calculated)\s*(?:aufl\S+sungen|resolutions)", re.IGNORECASE
)
_EMPTY_BRACKETS = re.compile(r"\(\s*(?:in\s*)?\)|\[\s*(?:in\s*)?\]|\bin\s*$")


@dataclass(frozen=True)
class Header:
    text: str
    label: str  # the text without its unit and time zone
    role: str  # empty if the name is unknown, or is that of some value
    own: str  # our own column of this name, if any
    unit: Unit | None
    zone: tzinfo | None
    place: str  # as in `BZN|FR`
    meanings: frozenset[str] = frozenset()  # of its words
    unknown: tuple[str, ...] = ()  # the words that have none
    chosen: str = ""  # the use that the sender has given this column

    @property
    def is_own(self) -> bool:
        return bool(self.own) and squashed(self.own) == squashed(self.text)


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    text = " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).split())
    own = _OWN_COLUMNS.get(squashed(text), "")
    zone, unit, label = _zone_and_unit(own or text)
    label = _EMPTY_BRACKETS.sub(" ", _RESOLUTION.sub(" ", label)).strip(" _,:")
    name = _PLACE.sub("", label).replace("−", "-").removeprefix("'")
    name = re.sub(r"^\+", "positive ", re.sub(r"^-(?=\s*[A-Za-z])", "negative ", name))
    words = read_words(name)
    role = _role(name, words)
    if not role and (before_brackets := re.sub(r"[(\[].*", "", name)) != name:
        role = _role(before_brackets, read_words(before_brackets))
    if not role and "aside" in words.meanings and not unit:
        role = "remark"
    if not words.meanings and not words.unknown and zone and not unit:
        role = "time"
    places = _PLACE.findall(label)
    place = places[0] if len(places) == 1 else ""
    own = own or _OWN_COLUMNS.get(squashed(name), "")
    return Header(text, label, role, own, unit, zone, place, *words)


def _zone_and_unit(text: str) -> tuple[tzinfo | None, Unit | None, str]:
    """Take the zone and the unit out of a header. Joined words are parted only if that helps."""
    found = []
    for spelling in dict.fromkeys((text, apart(text))):
        zone, label = split_zone(spelling)
        found.append((zone, *split_unit(label)))
    return min(found, key=lambda each: len(squashed(each[2])))


def _role(name: str, words: Words) -> str:
    if role := _ROLES.get(squashed(name)):
        return role
    fitting = (role for role, needed, allowed in _RULES if needed <= words.meanings <= allowed)
    return "" if words.unknown else next(fitting, "")


def place_in(texts: list[str]) -> str:
    """The one place that title rows name."""
    places = {place for text in texts for place in _PLACE.findall(text)}
    return places.pop() if len(places) == 1 else ""
