"""Taking the parts of the borders' limits (Art 4)."""

from collections.abc import Sequence

from django.db import transaction

from afrr.files.parts import read_capacity
from afrr.models import CapacityPart, Upload
from afrr.models.inputs import TEXT_LENGTH
from afrr.operations.uploads import Rights, record, report_on
from afrr.queries.platform import reading_context
from afrr.rules.capacity import CAPS, HVDC, PROCURED, Part
from formats.reading import Source
from grid.acts import Act, require_sender
from grid.models import Area
from market.errors import RefusedError
from market.horizon import too_far_ahead
from market.time import day_of, period_of


@transaction.atomic
def submit_capacity(source: Source, *, act: Act) -> tuple[Upload, list[str]]:
    """Raises ReadError."""
    report, rights = report_on(source, act), Rights(act)
    rows = read_capacity(source.content, report, reading_context())
    for row, part in rows:
        if cause := _objection(part, rights, act):
            report.fault(cause, row)
    if not rows and not report.faults:
        report.fault("It holds no parts.")
    report.check()
    upload = record("capacity", source, act, parts=len(rows))
    _store([part for _, part in rows], upload)
    return upload, [f"{len(rows):,} parts are in force.", *report.notes]


@transaction.atomic
def set_part(part: Part, *, act: Act) -> CapacityPart:
    require_sender(act)
    if cause := _objection(part, Rights(act), act):
        raise RefusedError(cause)
    border = f"{part.area}→{part.neighbour}"
    upload = record("capacity", None, act, border=border, part=part.kind, kw=part.kw)
    return _store([part], upload)[0]


def _objection(part: Part, rights: Rights, act: Act) -> str:
    if not part.periods:
        return "The end must be after the start."
    day, arc = day_of(part.periods.start), (part.area, part.neighbour)
    if cause := too_far_ahead(day, act.at):
        return cause
    platform = rights.platform(day)
    if arc not in platform.grid.arcs:
        return f"{'→'.join(arc)} is not a border of the platform on {day}."
    if not any(
        platform.speaks_for(act.user, a) for a in (arc[:1] if part.kind in PROCURED else arc)
    ):
        return f"{'→'.join(arc)} is not your TSO's to give."
    if not act.is_operator and part.periods.start <= period_of(act.at):
        return "That quarter-hour has started. Start with the next, or ask for a review."
    if part.kind == HVDC and arc not in platform.hvdc:
        return f"{'→'.join(arc)} is no HVDC link. Send a security adjustment instead."
    if part.kind in CAPS and not part.reason.strip():
        return "An adjustment is published with its reason (Art 4(4), (5)). Give one."
    if len(part.reason) > TEXT_LENGTH:
        return f"The reason is too long. Use up to {TEXT_LENGTH} characters."
    return ""


def _store(parts: Sequence[Part], upload: Upload) -> list[CapacityPart]:
    ids = dict(Area.objects.values_list("code", "id"))
    return CapacityPart.objects.bulk_create(
        CapacityPart(
            upload=upload,
            area_id=ids[part.area],
            neighbour_id=ids[part.neighbour],
            kind=part.kind,
            first_period=part.periods.start,
            stop_period=part.periods.stop,
            kw=part.kw,
            reason=part.reason,
        )
        for part in parts
    )
