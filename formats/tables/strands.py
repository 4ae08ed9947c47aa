"""The value columns of a table: one set for all series, or one for each border or zone."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from formats import numbers, units
from formats.batches import LONG, SHORT, WHOLE_FLOW
from formats.choices import EXPORT, IMPORT, VALUE
from formats.kinds import HUB_PRICES, IMBALANCE_PRICES, SPLITS, Kind
from formats.report import quoted
from formats.request import Request
from formats.tables.headers import Header, place_in
from formats.tables.layout import Columns
from formats.tables.places import Places, places_of
from formats.tables.quantities import QUANTITIES, VOLUME, Quantity
from formats.tables.table import Column
from formats.tables.words import read_words

_VOLUME = "volume"
# A column's side: the words for it, by kind. A column with none of them is a plain value.
_PRICE_SIDES = {SHORT: {"short", "negative"}, LONG: {"long", "positive"}}
_FLOW_SIDES = {EXPORT: {EXPORT, "to"}, IMPORT: {IMPORT, "from"}}
_DIRECTIONS = frozenset((EXPORT, IMPORT, "from", "to"))
_SIGNS = frozenset(("positive", "negative"))
_VALUE_ROLES = ("", VALUE, "price")
_CHOSEN = (VALUE, SHORT, LONG, EXPORT, IMPORT)


@dataclass(frozen=True)
class Strand:
    """The column of each field, and as much of the key as their headers give."""

    columns: tuple[int | None, ...]
    key: dict[str, str] = field(default_factory=dict)
    part: str | None = None
    turned: bool = False  # an import
    # Nothing says which way a positive value flows, and the layout is not one of ours.
    lacks_direction: bool = False


@dataclass(frozen=True)
class _Candidate:
    n: int
    header: Header
    places: Places
    side: str
    rank: tuple[bool, ...]

    @property
    def is_named(self) -> bool:
        return any(self.rank[:3])


def find_strands(columns: Columns, request: Request, keyed: set[str]) -> list[Strand]:
    """Take the columns of values. `keyed` has the parts of the key that columns give."""
    kind = request.kind
    if kind is SPLITS:
        if (n := columns.take("disconnected_blocks", VALUE)) is None:
            columns.missing("disconnected_blocks", kind.columns)
        return [] if n is None else [Strand((columns.use(n, VALUE),))]
    # The Transparency Platform names the zone in a last, empty column.
    empty = [
        n
        for n, h in columns.free.items()
        if h.text == h.place and not columns.table.columns[n].filled.any()
    ]
    place = place_in([columns.table.headers[n].text for n in empty]) or place_in(
        columns.table.titles
    )
    for n in empty:
        columns.leave(n, "Its header names the place.")
    found = _narrowed(_candidates(columns, request, QUANTITIES[kind], keyed), request)
    if not found:
        columns.no_values(kind.fields[0].column, kind.columns)
        return []
    strands = (_flows if kind.is_border else _prices)(columns, request, found, keyed)
    if place and not kind.is_border and kind.keys[0] not in keyed:
        return [replace(each, key={kind.keys[0]: place} | each.key) for each in strands]
    return strands


def _candidates(
    columns: Columns, request: Request, quantity: Quantity, keyed: set[str]
) -> list[_Candidate]:
    """List the free columns that may hold this quantity. Those that say otherwise are set aside."""
    found = []
    for n, header in columns.free.items():
        is_chosen = header.chosen in ((_VOLUME,) if quantity is VOLUME else _CHOSEN)
        places = _places(header, request, keyed)
        has_other_use = header.chosen or (header.role not in _VALUE_ROLES and not places.is_known)
        fits = header.unit is not None and header.unit.base in quantity.bases
        is_particular = bool(header.meanings & quantity.particular)
        # `Day-ahead` alone heads a price, but `Imbalance` alone heads a volume.
        is_named = bool(header.meanings & quantity.general)
        is_named |= is_particular and (fits or "imbalance" not in header.meanings)
        is_bare = not re.search(r"[^\W\d_]", header.label) and (fits or not header.unit)
        is_a_place = places.names and not (places.is_known and places.unknown)
        if not is_chosen and (has_other_use or not (is_named or fits or is_bare or is_a_place)):
            continue
        if not is_chosen and (why := _objection(columns, header, quantity)):
            columns.set_aside(n, why, is_near_miss=fits or not header.unit)
            continue
        rank = (
            is_chosen,
            header.is_own,
            is_named or (is_bare and fits),
            header.unit is None or header.unit.currency == "EUR",
            request.kind.is_border and "total" in header.meanings,  # beside a day-ahead schedule
            is_particular or is_bare,
            "coupled" in header.meanings,
            header.unit is None or header.unit.base == request.kind.fields[0].unit,
            _holds_numbers(columns.table.columns[n]),
        )
        found.append(_Candidate(n, header, places, _side(header, places, request.kind), rank))
    return found


def _places(header: Header, request: Request, keyed: set[str]) -> Places:
    """Read the part of the key that no column gives. The sender's choice of a column goes first."""
    kind = request.kind
    role = next((role for role in kind.keys if role not in keyed), "")
    if not role or kind is HUB_PRICES or (header.chosen and not kind.is_border and request.given):
        return Places()
    places = places_of(header, request.codes.namespaces[role], is_border=kind.is_border)
    return Places() if header.chosen and not places.is_known else places


def _side(header: Header, places: Places, kind: Kind) -> str:
    sides = _FLOW_SIDES if kind.is_border else _PRICE_SIDES if kind is IMBALANCE_PRICES else {}
    if header.chosen:
        return header.chosen if header.chosen in sides else VALUE
    said = [side for side, words in sides.items() if header.meanings & words]
    is_clear = len(said) == 1 and not places.has_arrow
    return said[0] if is_clear and not (kind.is_border and header.meanings & _SIGNS) else VALUE


def _objection(columns: Columns, header: Header, quantity: Quantity) -> str:
    """Say why a column is not this quantity, in words that go on after its name."""
    if header.unit and header.unit.base not in (*quantity.bases, units.CONTRADICTORY.base):
        return f"is not in {' or '.join(quantity.bases)}"
    if words := quantity.objection(header.label, header.meanings):
        return f"says {words}"
    if header.is_own:
        return ""
    if "without" not in header.meanings and "tax" in quantity.against:
        for other in columns.table.headers:
            if other.meanings == {"tax"} and not other.chosen:
                return f"stands beside {quoted(other.text)}, and may include that"
    meanings = header.meanings | (quantity.general if header.unit else frozenset())
    words = quantity.objection_in_titles(columns.table.titles, meanings)
    return f"stands under a title that says {words}" if words else ""


def _lacks_direction(each: _Candidate, titles: list[str]) -> bool:
    """Tell whether a plain column's words leave open which way a positive value flows."""
    meanings, places = each.header.meanings, each.places
    if each.side != VALUE or each.header.is_own:
        return False
    for said in (meanings, *(read_words(title).meanings for title in titles)):
        if said & _SIGNS and said & {EXPORT, IMPORT}:  # it has a rule of its own for the sign
            return True
    if len(places.names) == 1:
        return bool(meanings - {VALUE})
    return bool(meanings & _DIRECTIONS) and not places.has_arrow


def _holds_numbers(column: Column) -> bool:
    texts = column.cells[:1000].unique().to_pylist()
    return any(text.lower() not in numbers.NO_VALUE and re.search("[0-9]", text) for text in texts)


def _narrowed(found: list[_Candidate], request: Request) -> list[_Candidate]:
    """Keep the columns of one shape: those for borders, those for places, or those for neither."""
    if chosen := [each for each in found if each.header.chosen and not each.places.names]:
        return chosen + [each for each in found if not each.places.names and each not in chosen]
    if request.kind.is_border:
        borders = [each for each in found if len(each.places.names) == 2]
        if any(each.places.is_known or not each.header.meanings for each in borders):
            return borders
        areas, own = request.codes.namespaces["area"], request.given.get("area")
        totals = [each for each in found if own and own in map(areas.known, each.places.names)]
        found = [each for each in found if each not in totals] or [
            replace(each, places=Places()) for each in totals if "neighbour" in request.given
        ]
    placed = [each for each in found if each.places.names]
    unplaced = [each for each in found if not each.places.names]
    if any(each.places.is_known for each in placed) or not any(each.is_named for each in unplaced):
        return placed or unplaced
    return unplaced


def _best_by_place(
    columns: Columns, request: Request, found: list[_Candidate]
) -> dict[tuple[str, ...], dict[str, _Candidate]]:
    """Pick the best column for each place and side. Equals are a fault: the sender must choose."""
    names = request.codes.namespaces[request.kind.keys[0]]
    rivals = defaultdict(list)
    for each in found:
        place = tuple((names.known(name) or name).casefold() for name in each.places.names)
        rivals[place, each.side].append(each)
    best: dict[tuple[str, ...], dict[str, _Candidate]] = defaultdict(dict)
    for (place, side), group in rivals.items():
        first = best[place][side] = max(group, key=lambda each: each.rank)
        if len(equals := [each.n for each in group if each.rank == first.rank]) > 1:
            columns.cannot_tell_apart(equals)
    for place, sides in best.items():
        if VALUE in sides and sides[VALUE].header.chosen:
            best[place] = {side: each for side, each in sides.items() if each.header.chosen}
    return best


def _use(columns: Columns, each: _Candidate) -> int:
    if (
        each.places.unknown
        and not each.header.chosen
        and (each.places.is_known or not each.places.names)
    ):
        words = quoted(" ".join(each.places.unknown))
        columns.table.report.note(
            f"{quoted(each.header.text)} was read, but {words} was not understood."
        )
    return columns.use(each.n, each.side)


def _prices(
    columns: Columns, request: Request, found: list[_Candidate], keyed: set[str]
) -> list[Strand]:
    kind, strands = request.kind, []
    for sides in _best_by_place(columns, request, found).values():
        short, long = sides.get(SHORT) or sides.get(VALUE), sides.get(LONG)
        pair = [each for each in (short, long) if each]
        key = dict(zip(kind.keys, pair[0].places.names, strict=False))
        if all(each.header.meanings & _SIGNS for each in pair) and kind is IMBALANCE_PRICES:
            # The Transparency Platform leaves either of its two prices out where there is only one.
            strands += [
                Strand((_use(columns, each),), key, LONG if each is long else SHORT)
                for each in pair
            ]
        elif short is None:
            columns.missing(kind.fields[0].column, kind.columns)
        elif kind is not HUB_PRICES:
            taken = _use(columns, short), _use(columns, long) if long else None
            strands.append(Strand(taken[: len(kind.fields)], key))
        else:
            price, periods = _use(columns, short), columns.take("volume_periods")
            if volumes := _candidates(columns, request, VOLUME, keyed):
                volume = _best_by_place(columns, request, volumes)[()][VALUE]
                strands.append(Strand((price, columns.use(volume.n, _VOLUME), periods)))
            else:
                columns.missing(kind.fields[1].column, kind.columns)
    return strands


def _flows(
    columns: Columns, request: Request, found: list[_Candidate], keyed: set[str]
) -> list[Strand]:
    best = _best_by_place(columns, request, found)
    is_neighbour = "area" in keyed or ("area" in request.given and "neighbour" not in keyed)
    strands = []
    for place, sides in best.items():
        is_pair = EXPORT in sides and IMPORT in sides
        picked = (
            [sides[EXPORT], sides[IMPORT]]
            if is_pair
            else [sides.get(VALUE) or next(iter(sides.values()))]
        )
        for each in picked:
            names, meanings = each.places.names, each.header.meanings
            roles = ("neighbour",) if len(names) == 1 and is_neighbour else request.kind.keys
            is_one_way = each.side != VALUE and not each.places.has_arrow and "net" not in meanings
            has_opposite = len(place) == 2 and place[::-1] in best
            strand = Strand(
                (_use(columns, each),),
                dict(zip(roles, names, strict=False)),
                WHOLE_FLOW if is_pair or is_one_way or has_opposite else None,
                turned=each.side == IMPORT,
                lacks_direction=_lacks_direction(each, columns.table.titles),
            )
            strands.append(strand)
    return strands
