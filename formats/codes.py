"""From the ways that files name an area, block, zone or party to its one code."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property

from formats.catalogue import AREAS, ZONE_EICS
from formats.checks import clean_code, clean_line_name
from formats.reading import Options
from formats.records import ENTITY
from market.series import Key, border_key

# Places outside the catalogue, or at another level, that public downloads name.
_OTHER_EICS = {
    "DE": "10Y1001A1001A83F",
    "DE-AMP": "10YDE-RWENET---I",
    "DE-AT-LU": "10Y1001A1001A63L",
    "DK2": "10YDK-2--------M",
    "EE": "10Y1001A1001A39I",
    "FI": "10YFI-1--------U",
    "GB": "10YGB----------A",
    "IT-Sardinia": "10Y1001A1001A74G",
    "LT": "10YLT-1001A0008Q",
    "LU": "10YLU-CEGEDEL-NQ",
    "LV": "10YLV-1001A00074",
    "NO1": "10YNO-1--------2",
    "NO2": "10YNO-2--------T",
    "NO3": "10YNO-3--------J",
    "NO4": "10YNO-4--------9",
    "NO5": "10Y1001A1001A48H",
    "SE1": "10Y1001A1001A44P",
    "SE2": "10Y1001A1001A45N",
    "SE3": "10Y1001A1001A46L",
    "SE4": "10Y1001A1001A47J",
}
# As publishers spell them.
_NAMES = {
    "AL": "Albania",
    "AT": "Österreich, Austria, Autriche",
    "BA": "Bosnia and Herzegovina, Bosnia and Herz.",
    "BE": "Belgien, Belgium, Belgique, Bélgica, België",
    "BG": "Bulgaria, Bulgarien",
    "CH": "Schweiz, Switzerland, Suisse, Svizzera",
    "CZ": "Tschechien, Czech Republic, Czechia",
    "DE": "Deutschland, Germany, Allemagne, Alemania, Germania",
    "DE-50HZ": "DE(50Hertz)",
    "DE-AMP": "DE(Amprion)",
    "DE-TBW": "DE(TransnetBW)",
    "DE-TTG": "DE(TenneT GER)",
    "DE-AT-LU": "DE/AT/LU",
    "DE-LU": "Deutschland/Luxemburg, Germany/Luxembourg, DE/LU, GER",
    "DK1": "Dänemark 1, Denmark 1, DK 1",
    "DK2": "Dänemark 2, Denmark 2, DK 2",
    "EE": "Eesti, Estonia",
    "ES": "Spanien, Spain, España, español, Espagne, Espanha",
    "FI": "Soome, Finland",
    "FR": "Frankreich, France, Francia",
    "GB": "Great Britain, United Kingdom, Angleterre",
    "GR": "Greece, Griechenland, Grecia",
    "HR": "Croatia, Kroatien",
    "HU": "Ungarn, Hungary",
    "IT": "Italien, Italy, Italie, Italia",
    "IT-Calabria": "CALA",
    "IT-Centre-North": "CNOR, IT CNOR",
    "IT-Centre-South": "CSUD, IT CSUD",
    "IT-North": "Italien (Nord), Northern Italy, Italy (North), IT North, IT NORD, NORD",
    "IT-Sardinia": "SARD, IT SARD",
    "IT-Sicily": "SICI, IT SICI",
    "IT-South": "SUD, IT SUD",
    "LT": "Leedu, Lithuania",
    "LU": "Luxemburg, Luxembourg",
    "LV": "Läti, Latvia",
    "ME": "Montenegro",
    "MK": "North Macedonia",
    "NL": "Niederlande, Netherlands, Nederland, Pays-Bas, Países Bajos",
    "NO2": "Norwegen 2, Norway 2",
    "PL": "Polen, Poland, Polska",
    "PT": "Portugal, portugués",
    "RO": "Romania, Rumänien",
    "RS": "Serbia, Serbien",
    "SE4": "Schweden 4, Sweden 4",
    "SI": "Slowenien, Slovenia",
    "SK": "Slowakei, Slovakia",
    "XK": "Kosovo",
}
# The Transparency Platform's `BZN|FR` and `France (FR)`.
PREFIX = r"(?:BZN|BZA|CTA|CTY|SCA|MBA|IPA|IBA|LFA|LFB)\s*\|\s*"
_DECORATED = re.compile(rf"{PREFIX}(.+)|[^()]+\(([A-Z]{{2}})\)", re.IGNORECASE)
EIC_SHAPE = re.compile(r"[0-9]{2}[A-Z][A-Z0-9-]{13}", re.IGNORECASE)


def squashed(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


_BY_NAME = {squashed(name): code for code, names in _NAMES.items() for name in names.split(", ")}
_AREA_EICS = {area: record.area_eic for area, record in AREAS.items()}
_BLOCKS = {record.block: "" for record in AREAS.values()}
_PARTIES = {area: record.tso_eic for area, record in AREAS.items()} | {ENTITY: ""}


class Namespace:
    """The codes of one role. An unknown code keeps the spelling in which it first appears."""

    def __init__(self, in_use: Mapping[str, str], *catalogues: Mapping[str, str]) -> None:
        self._in_use = in_use
        self._known: dict[str, str] = {}
        self._met: dict[str, str] = {}
        for codes in (in_use, *catalogues):
            for code, eic in codes.items():
                spelling = self._known.setdefault(code.casefold(), code)
                if eic:
                    self._known.setdefault(eic.casefold(), spelling)

    def known(self, text: str) -> str | None:
        if text in self._in_use:
            return text
        bare = _bare(text)
        code = self._known.get(text.casefold()) or self._known.get(bare.casefold())
        if not code and (named := _BY_NAME.get(squashed(bare))):
            return self._known.get(named.casefold(), named)
        return code

    def resolve(self, text: str) -> str:
        """Raises ValueError for what cannot be a code."""
        return self.known(text) or self.define(_bare(text))

    def define(self, text: str) -> str:
        """For the file that introduces codes, where `France` is a code and not a name."""
        if text in self._in_use:
            return text
        text = unicodedata.normalize("NFC", " ".join(text.split()))
        text = re.sub("[\u2010-\u2014\u2212]", "-", text)
        spelling = text.upper() if EIC_SHAPE.fullmatch(text) else text
        folded = text.casefold()
        return self._known.get(folded) or self._met.setdefault(folded, clean_code(spelling[:80]))


def _bare(text: str) -> str:
    match = _DECORATED.fullmatch(text[:200])
    return match[1] or match[2] if match else text


class Resolver:
    """A namespace for each column that holds a code, and the codes that the options give."""

    def __init__(self, options: Options) -> None:
        self.options = options
        codes = options.codes
        areas = Namespace(codes.areas, _AREA_EICS, ZONE_EICS, _OTHER_EICS)
        self.namespaces = {
            "area": areas,
            "neighbour": areas,
            "bidding_zone": Namespace(codes.zones, ZONE_EICS, _AREA_EICS, _OTHER_EICS),
            "block": Namespace(
                codes.blocks, _BLOCKS, codes.areas, _AREA_EICS, ZONE_EICS, _OTHER_EICS
            ),
            "party": Namespace(codes.parties, codes.areas, _PARTIES, _BLOCKS, _AREA_EICS),
            "hub": Namespace({}),
        }
        self._lines = {
            border_key(line.area, line.neighbour, text.casefold()): line.tie_line
            for line in codes.tie_lines
            for text in (line.eic, line.tie_line)
            if text
        }

    def line_key(self, border: Key, text: str) -> Key:
        """Return the key of a border's tie-line, given by name or EIC. Raises ValueError.

        A line that is not registered keeps the spelling in which it first appears.
        """
        name = clean_line_name(text)
        return (*border, self._lines.setdefault(border_key(*border, name.casefold()), name))

    def resolve(self, role: str, text: str) -> str:
        code = self.namespaces[role].resolve(text)
        # Downloads name an area of the block; only the sender can say that it speaks for it.
        if role == "block" and code in AREAS and AREAS[code].block == self.given.get("block"):
            return AREAS[code].block
        if (role, code) == ("bidding_zone", "DE") and self.given.get(role) == "DE-LU":
            return "DE-LU"
        return code

    @cached_property
    def given(self) -> dict[str, str]:
        """Raises ValueError for an option that cannot be a code."""
        options = self.options
        texts = {
            "area": options.area,
            "neighbour": options.neighbour,
            "bidding_zone": options.zone,
            "block": options.block,
        }
        return {
            role: self.namespaces[role].resolve(text.strip())
            for role, text in texts.items()
            if text.strip()
        }
