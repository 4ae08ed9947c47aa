"""Who takes part, and which borders form a set."""

from afrr.files.cells import YES_OR_NO, Cells, Context, read_parts
from afrr.files.spans import two_areas
from afrr.rules.model import MOST_AREAS, ROLES, Member
from formats.codes import Namespace
from formats.reading import Options
from formats.report import Report, listed, quoted
from formats.tables.table import Table

COLUMNS = ("area", "control_area", "block")
OPTIONAL = ("platforms", "common_dimensioning")
SET_COLUMNS = ("set", "area", "neighbour")


def codes_in(cells: Cells, name: str) -> list[str]:
    """A column that introduces codes."""
    namespace, codes = Namespace({}), [""]

    def place(text: str) -> int:
        codes.append(namespace.define(text))
        return len(codes) - 1

    return [codes[n] for n in cells.parsed(name, place)]


def read_members(content: bytes, report: Report, options: Options) -> list[Member]:
    members: dict[str, Member] = {}

    def read(part: Report, found: Table | bytes) -> None:
        cells = Cells(found, part, Context({}, options=options), COLUMNS, OPTIONAL)
        roles = cells.choice("platforms", {role: n for n, role in enumerate(ROLES)}, empty=0)
        is_common = cells.choice("common_dimensioning", YES_OR_NO, empty=1)
        rows = zip(*(codes_in(cells, name) for name in COLUMNS), roles, strict=True)
        for n, (area, control_area, block, role) in enumerate(rows):
            member = Member(area, control_area, block, ROLES[role], bool(is_common[n]))
            if cells.sound[n] and (cause := conflict(member, list(members.values()))):
                part.fault(cause, cells.table.rows[n])
            members.setdefault(area, member)

    list(read_parts("areas", content, report, options, COLUMNS, read))
    if not report.faults and not 0 < len(members) <= MOST_AREAS:
        report.fault(f"It lists {len(members)} areas. List from 1 to {MOST_AREAS}.")
    answers = {(each.block, each.common_dimensioning) for each in members.values()}
    if mixed := sorted(block for block, says in answers if says and (block, False) in answers):
        report.note(
            f"common_dimensioning differs within {listed(mixed)}. Only the control areas whose "
            "areas all say yes have priority as a block."
        )
    return sorted(members.values())


def conflict(member: Member, others: list[Member]) -> str:
    """The priorities of Art 11(4)(b) need each group to lie within the next."""
    for other in others:
        if other.area == member.area and other != member:
            return f"{quoted(member.area)} is already listed otherwise. Keep only one row."
        if other.control_area == member.control_area and other.block != member.block:
            return (
                f"The control area {quoted(member.control_area)} is already in the block "
                f"{quoted(other.block)}. A control area lies in one block."
            )
    return ""


def read_sets(
    content: bytes, report: Report, context: Context
) -> dict[str, frozenset[tuple[str, str]]]:
    sets: dict[str, frozenset[tuple[str, str]]] = {}
    areas = list(context.areas)

    def read(part: Report, found: Table | bytes) -> None:
        cells = Cells(found, part, context, SET_COLUMNS)
        for name, area, neighbour in zip(codes_in(cells, "set"), *two_areas(cells), strict=True):
            sets[name] = sets.get(name, frozenset()) | {(areas[area], areas[neighbour])}

    list(read_parts("border_sets", content, report, context.options, SET_COLUMNS, read))
    return dict(sorted(sets.items()))
