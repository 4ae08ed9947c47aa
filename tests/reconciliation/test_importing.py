import random

import pytest
from django.apps import apps

from grid.models import Area, KFactor, Membership, Tso
from market.errors import RefusedError
from market.time import Month
from reconciliation.models import SeriesDay
from settlement.queries.runs import evidence
from tests.support import cli, model, world
from tests.support.world import MARCH

pytestmark = pytest.mark.django_db

ONE_METER = "start,area,neighbour,mwh\n2025-03-10T10:00Z,FR,BE,{}\n"


def counts():
    return {each.__name__: each.objects.count() for each in apps.get_models()}


def test_an_import_fills_the_registry_and_keeps_one_row_per_series_and_day(imported):
    assert Area.objects.count() == 5
    assert Tso.objects.get(code="RTE").eic == "10XFR-RTE------Q"
    days = SeriesDay.objects.filter(kind="meters", key="BE/FR").order_by("day")
    assert [len(day.values) for day in days] == [96] * 29 + [92, 96]


def test_importing_again_changes_nothing(imported):
    before = counts()
    assert world.import_files(world.files()).is_repeat
    assert world.import_files(world.files(), again=True).submissions == []
    assert counts() == before | {"FolderImport": 2}


def test_a_changed_value_is_a_new_version_of_its_day_alone(imported):
    (submission,) = world.import_files({"meters.csv": ONE_METER.format(7)}).submissions
    old, new = SeriesDay.objects.filter(kind="meters", key="BE/FR", day="2025-03-10").order_by("id")
    assert list(submission.days.all()) == [new]
    assert [
        (n, b) for n, (a, b) in enumerate(zip(old.values, new.values, strict=True)) if a != b
    ] == [(44, -7000)]
    assert submission.file.read() == ONE_METER.format(7).encode()


def test_an_old_folder_undoes_a_later_correction_only_when_asked(imported):
    world.import_files({"meters.csv": ONE_METER.format(7)})
    assert world.import_files(world.files()).submissions == []
    assert [each.kind for each in world.import_files(world.files(), again=True).submissions] == [
        "meters"
    ]


def test_a_refused_folder_leaves_nothing():
    before = counts()
    with pytest.raises(RefusedError, match="NOWHERE"):
        world.import_files(
            world.files() | {"virtual_tie_lines.csv": ONE_METER.replace("BE", "NOWHERE").format(1)}
        )
    assert counts() == before


def test_an_earlier_month_can_be_imported_later(imported):
    february = Month(2025, 2)
    k_factors = world.files(february)["k_factors.csv"].replace(b",4600", b",4000")
    world.import_files(world.files(february) | {"k_factors.csv": k_factors})
    assert [row.k_mw_per_hz for row in KFactor.objects.current().filter(area__code="FR")] == [
        4000,
        4600,
    ]
    assert [world.settle(month).state for month in (february, MARCH)] == ["draft", "draft"]


def test_undated_areas_do_not_override_the_registry(imported):
    areas = "area,block,party,bidding_zone\nDE-TBW,DE_DK1_LU,DE-AMP,DE-LU\n"
    (note,) = world.import_files({"areas.csv": areas}).notes
    assert "DE-TBW" in note
    assert Membership.objects.current().get(area__code="DE-TBW").party.code == "DE-TBW"


@pytest.mark.parametrize("seed", [5, 9])
def test_a_stored_run_gives_what_compute_gives_and_so_does_its_export(seed, tmp_path):
    october = Month(2025, 10)
    rows = model.random_files(random.Random(seed), october.start, len(october.periods))
    files = {f"{name}.csv": model.as_csv(each) for name, each in rows.items()}
    world.import_files(files)
    exported = evidence(world.settle(october))
    inputs = {name[3:]: content for name, content in exported.items() if name.startswith("in/")}
    for name, folder in (("given", files), ("exported", inputs)):
        result = cli.invoke(
            "compute", "fskar", world.write(tmp_path / name, folder), tmp_path / "out"
        )
        assert result.exit_code == 0, result.output
        for file in (tmp_path / "out").iterdir():
            assert file.read_bytes() == exported[f"out/{file.name}"]
