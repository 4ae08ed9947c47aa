"""An operator's changes to the registry."""

from datetime import datetime
from decimal import Decimal
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Exists, OuterRef

from formats.checks import clean_line_name
from formats.records import ENTITY
from grid.acts import Act
from grid.db import lock
from grid.models import (
    Area,
    Block,
    Border,
    BorderTerm,
    Coded,
    Dated,
    FrequencyDuty,
    KFactor,
    Membership,
    Parameter,
    Party,
    TieLine,
    Tso,
    Zone,
    ZoneWeight,
)
from grid.operations.dated import INPUTS_LOCK, Fields, collecting_changes, edit_timeline, end_entry
from grid.operations.direct_changes import Citation, check_citation, record_cited, record_uncited
from grid.timelines import timeline_of
from market.errors import RefusedError, refusing
from market.parameters import DEFINITIONS
from market.timeline import Edit, Span

C = TypeVar("C", bound=Coded)

# A series is stored under its areas' codes and its line's name, with a slash between them.
_MOST_KEY_CHARACTERS = 100
# In a file, these stand for no line.
_NO_LINE_NAMES = ("total", "-", "–", "n/a", "n/e")


@transaction.atomic
def save_entry(model: type[C], *, code: str, is_new: bool, act: Act, **fields: Any) -> C:
    """Add or rename a TSO, block, area, zone or party. Its code never changes."""
    act.require_operator()
    lock(INPUTS_LOCK)
    noun, entries = model._meta.verbose_name, model._default_manager
    if is_new and (
        entries.filter(code__iexact=code).exists() or (model is Party and code == ENTITY)
    ):
        raise RefusedError(f"The code {code} is taken by another {noun}.")
    holder = entries.filter(eic=fields.get("eic")).exclude(eic="").exclude(code=code).first()
    if holder:
        raise RefusedError(f"The EIC {holder.eic} already belongs to the {noun} {holder}.")
    entry = model(code=code) if is_new else entries.get(code=code)
    before = {name: getattr(entry, name) for name in fields}
    if is_new or before != fields:
        for name, value in fields.items():
            setattr(entry, name, value)
        entry.save()
        action = f"{'added' if is_new else 'changed'} {noun}"
        act.record(action, code, before=None if is_new else before, after=fields)
    return entry


def _set(model: type[Dated], subject: Fields, edit: Edit, act: Act) -> bool:
    act.require_operator()
    return bool(edit_timeline(model, subject, edit, act=act))


def check_parties() -> None:
    """Art 3(11): the areas of one party lie in one block."""
    others = Membership.objects.current().filter(
        party=OuterRef("party"), valid__overlap=OuterRef("valid")
    )
    spread = Membership.objects.current().filter(Exists(others.exclude(block=OuterRef("block"))))
    if row := spread.first():
        areas = ", ".join(sorted({str(each.area) for each in spread.filter(party=row.party)}))
        raise RefusedError(
            f"The party {row.party} would have areas in several blocks ({areas}). "
            "Move the party's other areas too, or give the area that moves a party of its own."
        )


@transaction.atomic
def set_membership(
    *,
    area: Area,
    valid_from: datetime,
    valid_to: datetime | None = None,
    replace_later: bool = False,
    move_party: bool = False,
    act: Act,
    **values: Any,
) -> bool:
    """Place an area. With `move_party`, the other areas of its party go to the same block."""
    act.require_operator()
    lock(INPUTS_LOCK)
    edit = Edit(values, valid_from, valid_to, replace_later)
    stretch = timeline_of(Membership, {"area": area}).span_of(edit)
    changed = _set(Membership, {"area": area}, edit, act)
    if move_party:
        changed |= _move_party(values["party"], values["block"], stretch, act)
    check_parties()
    return changed


def _move_party(party: Party, block: Block, stretch: Span, act: Act) -> bool:
    """Put the party's areas in a block for a stretch. Each keeps its own TSO and zone."""
    rows = Membership.objects.filter(party=party).during(stretch.start, stretch.end)
    changed = False
    for area in Area.objects.filter(pk__in=rows.exclude(block=block).values("area")):
        edits = [
            Edit(span.value | {"block": block}, span.start, span.end)
            for span in timeline_of(Membership, {"area": area}).cut(stretch.start, stretch.end)
            if span.value and span.value["party"] == party
        ]
        changed |= bool(edit_timeline(Membership, {"area": area}, *edits, act=act))
    return changed


def border_between(area: Area, neighbour: Area) -> Border:
    if area == neighbour:
        raise RefusedError("A border joins two different areas.")
    first, second = sorted((area, neighbour), key=lambda end: end.code)
    return Border.objects.get_or_create(area=first, neighbour=second)[0]


@transaction.atomic
def set_border(
    *,
    leader: Area,
    neighbour: Area,
    is_hvdc: bool,
    valid_from: datetime,
    valid_to: datetime | None = None,
    replace_later: bool = False,
    has_no_line: bool = False,
    act: Act,
) -> bool:
    subject = {"border": border_between(leader, neighbour)}
    values = {"leader": leader, "is_hvdc": is_hvdc, "has_no_line": has_no_line}
    return _set(BorderTerm, subject, Edit(values, valid_from, valid_to, replace_later), act)


def tie_line_subject(border: Border, name: str, eic: str) -> Fields:
    """Check a tie-line's name and EIC, and return the subject of its timeline."""
    lock(INPUTS_LOCK)
    with refusing(ValueError):
        name = clean_line_name(name)
    if name.lower() in _NO_LINE_NAMES:
        raise RefusedError(f"In a file, “{name}” stands for no line. Give the line another name.")
    if len("/".join((*border.key, name))) > _MOST_KEY_CHARACTERS:
        raise RefusedError(f"The name {name} is too long for a line of {border}. Shorten it.")
    # The first spelling stays, because stored values are under it.
    spellings = TieLine.objects.filter(border=border).values_list("name", flat=True)
    name = next((each for each in spellings if each.casefold() == name.casefold()), name)
    others = TieLine.objects.current().exclude(border=border, name=name)
    if eic and (holder := others.filter(eic=eic).first()):
        raise RefusedError(
            f"The EIC {eic} already belongs to the tie-line {holder.name} of {holder.border}."
        )
    return {"border": border, "name": name}


@transaction.atomic
def set_tie_line(
    *,
    border: Border,
    name: str,
    eic: str = "",
    is_hvdc: bool = False,
    valid_from: datetime,
    valid_to: datetime | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    """Put a tie-line in service. To take it out of service, end its entry."""
    act.require_operator()
    edit = Edit({"eic": eic, "is_hvdc": is_hvdc}, valid_from, valid_to, replace_later)
    return _set(TieLine, tie_line_subject(border, name, eic), edit, act)


def set_zone_weight(
    *,
    area: Area,
    zone: Zone,
    weight: Decimal,
    valid_from: datetime,
    valid_to: datetime | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    edit = Edit({"weight": weight}, valid_from, valid_to, replace_later)
    return _set(ZoneWeight, {"area": area, "zone": zone}, edit, act)


def set_k_factor(
    *,
    area: Area,
    k_mw_per_hz: Decimal,
    valid_from: datetime,
    valid_to: datetime | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    """A K-factor holds until the next one is notified, so it can end only where one follows."""
    if valid_to and not KFactor.objects.filter(area=area).at(valid_to).exists():
        raise RefusedError("No K-factor would follow this one. Leave its end open.")
    edit = Edit({"k_mw_per_hz": k_mw_per_hz}, valid_from, valid_to, replace_later)
    return _set(KFactor, {"area": area}, edit, act)


@transaction.atomic
def set_parameter(
    *,
    name: str,
    value: str,
    valid_from: datetime,
    valid_to: datetime | None = None,
    replace_later: bool = False,
    citation: Citation | None = None,
    act: Act,
) -> bool:
    """Set a parameter. One that takes a vote goes on record, with or without a `citation`."""
    act.require_operator()
    with refusing(ValueError):
        value = DEFINITIONS[name].clean(value)
    if citation:
        check_citation(name, citation, valid_from, act)
    edit = Edit({"value": value}, valid_from, valid_to, replace_later)
    changes = edit_timeline(Parameter, {"name": name}, edit, act=act)
    if citation:
        return record_cited(name, value, valid_from, citation, act) or bool(changes)
    record_uncited(changes, act)
    return bool(changes)


def set_frequency_duty(
    *,
    tso: Tso,
    valid_from: datetime,
    valid_to: datetime | None = None,
    replace_later: bool = False,
    act: Act,
) -> bool:
    return _set(FrequencyDuty, {}, Edit({"tso": tso}, valid_from, valid_to, replace_later), act)


@transaction.atomic
def end(row: Dated, *, valid_to: datetime, replace_later: bool = False, act: Act) -> bool:
    """An area leaves the synchronous area, or a border closes."""
    act.require_operator()
    with collecting_changes() as changes:
        changed = end_entry(row, valid_to=valid_to, replace_later=replace_later, act=act)
    if isinstance(row, Parameter):
        record_uncited(changes, act)
    return changed
