"""Runs and statements, and who may see them."""

import io
import json
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain

from django.db.models import Exists, OuterRef, Q, QuerySet

from formats import pack
from grid.models import Installation, User
from market.time import Month, iso_utc
from settlement import schemes
from settlement.models import Acceptance, Position, Run, RunState
from settlement.queries.kept import EVIDENCE, kept_file
from settlement.rules.statements import LineDraft, PositionDraft

APPROVALS_FILE = "approvals.json"


def visible_runs(user: User) -> QuerySet[Run]:
    """An analyst sees a published run whole, since every price depends on everyone's volumes."""
    if user.sees_everything:
        return Run.objects.all()
    shown = [Q(scheme_code=each.code) & each.audience(user) for each in schemes.registered()]
    return Run.objects.filter(Q(*shown, _connector=Q.OR), state=RunState.PUBLISHED)


def visible_results(user: User) -> QuerySet[Run]:
    states = (RunState.DRAFT, RunState.PUBLISHED, RunState.TAKEN_BACK)
    return visible_runs(user).filter(state__in=states)


def visible_positions(user: User) -> QuerySet[Position]:
    """A delegate also sees its own TSO's part of a published run, though not that run."""
    shown = Q(statement__run__in=visible_runs(user))
    if user.is_delegate and user.tso:
        shown |= Q(statement__run__state=RunState.PUBLISHED, tsos__contains=[user.tso.code])
    return Position.objects.filter(shown)


def runs_of(scheme_code: str, month: Month) -> QuerySet[Run]:
    """The latest first."""
    return Run.objects.filter(scheme_code=scheme_code, first_day=month.first_day)


def runs_in_force(scheme_code: str | None = None) -> QuerySet[Run]:
    """Select each month's latest published run, of one scheme or all. The latest month is first."""
    published = Run.objects.filter(state=RunState.PUBLISHED)
    in_force = published.filter(~Exists(published.filter(corrects=OuterRef("pk"))))
    return in_force if scheme_code is None else in_force.filter(scheme_code=scheme_code)


def latest_published(scheme_code: str, month: Month) -> Run | None:
    return runs_of(scheme_code, month).filter(state=RunState.PUBLISHED).first()


def positions_of(run: Run) -> QuerySet[Position]:
    positions = Position.objects.filter(statement_id=run.pk)
    return positions.select_related("party").prefetch_related("lines")


def as_draft(position: Position) -> PositionDraft:
    lines = [
        LineDraft(line.code, line.description, line.amount_eur, line.quantity_mwh)
        for line in position.lines.all()
    ]
    return PositionDraft(position.party.code, position.tsos, lines, position.annex)


def acceptances_of(run: Run) -> QuerySet[Acceptance]:
    return Acceptance.objects.filter(approval__run=run)


def approvals_file(run: Run) -> dict[str, bytes]:
    """Write who accepted which warnings, for the pack. Runs of release 0.1.0 have no such file."""
    approvals = [
        {
            "by": each.username or None,
            "at": iso_utc(each.at),
            "version": each.version,
            "acknowledged": each.is_acknowledged,
            "warnings": [warning.to_json() for warning in each.warnings],
        }
        for each in acceptances_of(run)
    ]
    content = json.dumps({"approvals": approvals}, indent=2, ensure_ascii=False) + "\n"
    return {APPROVALS_FILE: content.encode()} if approvals else {}


def evidence_entries(run: Run, *, is_approved: bool = False) -> Iterator[tuple[str, bytes]]:
    """Make the pack's files anew, one at a time. A draft's pack does not hold its approvals."""
    about = {
        "scheme": run.scheme_code,
        "month": str(run.month),
        "run": run.number,
        "corrects_run": run.corrects and run.corrects.number,
        "program_version": run.program_version,
        "edition": run.edition,
        "demonstration": Installation.is_demonstration(),
    }
    described = json.dumps(about, indent=2).encode() + b"\n"
    approvals = approvals_file(run) if is_approved or run.state == RunState.PUBLISHED else {}
    files = chain(run.scheme.each_file(run), [("run.json", described)], approvals.items())
    return pack.then_manifest(files)


def stored_pack(run: Run) -> pack.Pack:
    """A published run's pack is stored, so that the hash on its invoices holds in any version."""
    file = kept_file(run, EVIDENCE)
    assert file, f"{run} has no stored pack"
    return pack.Pack.of_zip(f"{run.file_stem}.zip", io.BufferedReader(file))


def evidence(run: Run) -> pack.Files:
    """The whole pack in memory. A large one is for `stored_pack`."""
    return dict(stored_pack(run) if kept_file(run, EVIDENCE) else evidence_entries(run))


def evidence_zip(run: Run) -> bytes:
    """The whole zip in memory."""
    file = kept_file(run, EVIDENCE)
    return b"".join(file.parts() if file else pack.zip_parts(evidence_entries(run)))


def published_month_warnings(scheme_code: str, days: Iterable[date]) -> list[str]:
    """Warn, before an input changes, of each published month that one of these days lies in."""
    first_days = {day.replace(day=1) for day in days}
    runs = Run.objects.filter(
        scheme_code=scheme_code, state=RunState.PUBLISHED, first_day__in=first_days
    )
    return [
        f"{Month.of(day).name} is published. Its figures and invoices change only through a review."
        for day in sorted(set(runs.values_list("first_day", flat=True)))
    ]
