"""The registry as the rows of its workbook. Importing them again changes nothing."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from formats.records import ENTITY, AreaRecord, BillingRecord, LinkRecord, Record
from grid import queries as grid
from grid.models import Area, BillingDetails, BorderTerm, Tso
from market.time import EPOCH, YEARS
from reconciliation.rules.inputs import REGISTRY_FILES, Registry

_END_OF_TIME = datetime(YEARS.stop, 1, 1, tzinfo=UTC)


def registry_lists(now: datetime) -> dict[str, list[Record]]:
    """Read each list with its history, by the kind of its file. Billing details start at `now`."""
    registry = Registry(
        grid.area_records(EPOCH, _END_OF_TIME),
        grid.k_factor_records(EPOCH, _END_OF_TIME),
        *grid.link_records(EPOCH, _END_OF_TIME),
    )
    lists: dict[str, Any] = {kind: getattr(registry, kind) for kind in REGISTRY_FILES}
    lists |= {
        "tie_lines": grid.tie_line_records(),
        "zone_weights": grid.zone_weight_records(EPOCH, _END_OF_TIME),
        "areas": _with_names(registry.areas),
        "borders": _with_leader_first(registry.borders),
        "parameters": [row for row in grid.parameter_records(EPOCH) if row.valid_from > EPOCH],
        "billing": _billing_records(now),
    }
    return lists


def _with_names(records: list[AreaRecord]) -> list[AreaRecord]:
    area_eics = dict(Area.objects.values_list("code", "eic"))
    tsos = Tso.objects.in_bulk(field_name="code")
    return [
        replace(
            row,
            area_eic=area_eics[row.area],
            country=tsos[row.tso].country,
            tso_name=tsos[row.tso].name,
            tso_eic=tsos[row.tso].eic,
        )
        for row in records
    ]


def _with_leader_first(links: list[LinkRecord]) -> list[LinkRecord]:
    terms = BorderTerm.objects.current().values_list(
        "border__area__code", "border__neighbour__code", "valid", "leader__code"
    )
    turned = {(area, other, valid.lower) for area, other, valid, leader in terms if leader == other}
    return [
        replace(link, area=link.neighbour, neighbour=link.area)
        if (link.area, link.neighbour, link.valid_from) in turned
        else link
        for link in links
    ]


def _billing_records(now: datetime) -> list[BillingRecord]:
    """Leave out earlier details: an import would take a row with no date for the present ones."""
    return [
        BillingRecord(
            party=row.party.code if row.party else ENTITY,
            valid_from=row.valid_from,
            **row.fields_of(row.VALUES),
        )
        for row in BillingDetails.objects.during(now, None).select_related("party")
    ]
