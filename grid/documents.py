"""The revisions of ENTSO-E documents that have arrived, for every scheme's uploads."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Model, Q

from formats.entsoe import life
from formats.reading import Version
from formats.report import Report
from grid.mistakes import taken_back_ids
from grid.models import ReceivedDocument, Tso


def received_before(
    versions: Sequence[Version], model: type[Model], kind: str, tso: str | None
) -> list[ReceivedDocument]:
    """Find the stored documents that bear on these, oldest first.

    `tso` is who sends them, or None for an operator. No TSO's document bears on another TSO's,
    whatever sender it names.
    """
    if not (versions := [each for each in versions if each.mrid]):
        return []
    related = Q(mrid__in={each.mrid for each in versions})
    if any(each.role in life.PROVIDERS for each in versions):
        related |= Q(role__in=life.PROVIDERS)
    rows = ReceivedDocument.objects.filter(
        related,
        (Q(tso__code=tso) | Q(tso=None)) if tso else Q(),
        table=model._meta.label_lower,
        kind=kind,
        stop_period__gt=min(each.periods.start for each in versions),
        first_period__lt=max(each.periods.stop for each in versions),
    )
    return list(rows.exclude(row_id__in=taken_back_ids(model)).order_by("id"))


def check_versions(
    versions: Sequence[Version], model: type[Model], kind: str, tso: str | None, report: Report
) -> list[Version]:
    """Report each document that cannot follow the stored ones, and return those."""
    known = [each.version for each in received_before(versions, model, kind, tso)]
    for cause in life.objections(versions, known):
        report.fault(cause)
    return known


def keep_versions(versions: Sequence[Version], upload: Model, kind: str, tso: Tso | None) -> None:
    """Record an accepted upload's documents. The caller has held its lock since it checked them."""
    rows = []
    for version in versions:
        if version.mrid:
            own: dict[str, Any] = vars(version) | {"subjects": sorted(version.subjects)}
            periods = own.pop("periods")
            own |= {"first_period": periods.start, "stop_period": periods.stop}
            table = upload._meta.label_lower
            rows.append(ReceivedDocument(table=table, row_id=upload.pk, kind=kind, tso=tso, **own))
    ReceivedDocument.objects.bulk_create(rows)
