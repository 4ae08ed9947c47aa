"""A small Continental Europe: five areas, two of which share a block, over a whole month."""

import tempfile
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import pytest

from formats.folder import read_folder
from formats.output import records_csv
from formats.records import ENTITY, BillingRecord
from grid import queries
from grid.acts import Act
from market.time import Month
from reconciliation.operations.importing import import_folder
from reconciliation.rules.inputs import Inputs, Registry
from settlement.operations import publishing, runs
from tieline.demo import billing, data

MARCH = Month(2025, 3)  # its 30th has 92 periods
NOW = datetime(2025, 4, 10, 8, tzinfo=UTC)
SYSTEM = Act(None, NOW)
AREAS = ("BE", "CH", "DE-AMP", "DE-TBW", "FR")

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


@cache
def inputs(month=MARCH, codes=AREAS):
    whole = data.inputs_for(month)
    areas = [row for row in whole.registry.areas if row.area in codes]
    zones = {row.bidding_zone for row in areas}
    series = {
        kind: {key: each for key, each in by_key.items() if set(key) <= {*codes, *zones}}
        for kind, by_key in whole.series.items()
    }
    registry = Registry(
        areas=areas,
        k_factors=[row for row in whole.registry.k_factors if row.area in codes],
        hvdc=[row for row in whole.registry.hvdc if {row.area, row.neighbour} <= {*codes}],
    )
    return Inputs(registry.with_borders(series["meters"]), series)


def billing_csv(parties=(ENTITY, *AREAS), **changes):
    rows = [replace(row, **changes) for row in billing.billing_records() if row.party in parties]
    return records_csv(BillingRecord, rows)


@cache
def _files(month):
    return inputs(month).files() | {"billing.csv": billing_csv()}


def files(month=MARCH):
    return dict(_files(month))


def write(folder, contents):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def import_files(contents, act=SYSTEM, **options):
    with tempfile.TemporaryDirectory() as folder:
        readings = read_folder(write(Path(folder), contents), codes=queries.codes())
    return import_folder(readings, act=act, **options)


def settle(month=MARCH, act=SYSTEM):
    return runs.finish(runs.start_run("fskar", month, act=act), act=act)


def publish(run, act=SYSTEM):
    assert publishing.publish(run, act=act)
    return run
