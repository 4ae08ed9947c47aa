"""What a column's header says: its role, unit, time zone and place."""

import re
import unicodedata
from dataclasses import dataclass, fields
from datetime import tzinfo

from formats.codes import PREFIX, squashed
from formats.kinds import KINDS
from formats.records import RECORDS
from formats.tables.zones import split_zone
from formats.units import Unit, split_unit

_LONGEST = 200
# Each role's names, without case, accents, spaces, punctuation, unit or time zone.
_NAMES = {
    "start": """start starttime startdate startdatetime timestart datestart begin beginn anfang
        periodstart intervalstart deliverystart startofperiod datumvon zeitvon uhrzeitvon
        timefrom datefrom fromtime fromdate debut""",
    "end": """end endtime enddate enddatetime timeend dateend ende periodend intervalend
        deliveryend endofperiod datumbis zeitbis uhrzeitbis timeto dateto totime todate fin
        until""",
    "time": """time timestamp datetime dateandtime mtu isp period interval timeinterval
        deliveryperiod imbalancesettlementperiod zeit uhrzeit zeitstempel zeitpunkt datumuhrzeit
        ajatempel heure dateheure horodate hora czas""",
    "date": "date day deliverydate deliveryday datum tag kuupaev fecha data jour",
    "time_zone": "timezone tz zeitzone offset utcoffset",
    "from": "from von",
    "to": "to bis nach",
    "valid_from": "validfrom validsince effectivefrom",
    "valid_to": "validto validuntil validtill effectiveto",
    "area": "area lfcarea controlarea areacode fromarea areafrom",
    "neighbour": "neighbour neighbor neighbourarea neighbouringarea toarea areato counterpart",
    "out_area": "outarea outdomain",
    "in_area": "inarea indomain",
    "border": "border",
    "bidding_zone": "biddingzone zone bzn pricezone pricearea biddingarea gebotszone",
    "block": "block lfcblock",
    "hub": "hub nemo",
    "price": "price prices dayaheadprice dayaheadprices spotprice preis prix precio cena",
    "imbalance": "imbalanceprice singleprice",
    "short": "short shortprice priceshort",
    "long": "long longprice pricelong",
    "deficit": "negativeimbalanceprice",
    "surplus": "positiveimbalanceprice",
    "volume": "volume tradedvolume",
    "volume_periods": "volumeperiods",
    "disconnected_blocks": "disconnectedblocks blocks",
    "deviation": "deviation frequencydeviation meandeviation deltaf δf df frequenzabweichung",
    "frequency": "frequency freq frequenz netzfrequenz frequence",
    "setpoint": "setpoint frequencysetpoint sollfrequenz sollwert",
    "k": "k kfactor",
    "value": "value values quantity wert valeur",
    "flow": """flow physicalflow energy power net exchange metered meter schedule scheduled
        scheduledexchange""",
    "total": "total totalschedule",
    "export": "export exports",
    "import": "import imports",
    "unit": "unit units einheit",
    "currency": "currency wahrung",
    "sequence": "sequence",
    "remark": """status comment comments remark remarks note notes source id index unnamed0
        difference situation totalimbalance intradayperiod intradayprice anrainerdelu
        neighboursdelu deluneighbours kommentar bemerkung""",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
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
    role: str  # empty if the name is unknown
    own: str  # our own column of this name, if any
    unit: Unit | None
    zone: tzinfo | None
    place: str  # as in `BZN|FR`


def read_header(text: str) -> Header:
    text = " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).split())
    own = _OWN_COLUMNS.get(squashed(text), "")
    zone, label = split_zone(own or text)
    unit, label = split_unit(label)
    label = _EMPTY_BRACKETS.sub(" ", _RESOLUTION.sub(" ", label)).strip(" _,:")
    name = _PLACE.sub("", label).replace("−", "-").removeprefix("'")
    name = squashed(re.sub(r"^\+", "positive", re.sub(r"^-(?=\s*[A-Za-z])", "negative", name)))
    role = _ROLES.get(name) or _ROLES.get(squashed(re.sub(r"[(\[].*", "", label)), "")
    if not name and zone and not unit:
        role = "time"
    places = _PLACE.findall(label)
    place = places[0] if len(places) == 1 else ""
    return Header(text, label, role, own or _OWN_COLUMNS.get(name, ""), unit, zone, place)


def place_in(texts: list[str]) -> str:
    """The one place that title rows name."""
    places = {place for text in texts for place in _PLACE.findall(text)}
    return places.pop() if len(places) == 1 else ""
