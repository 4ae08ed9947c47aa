import pytest

from tests.support import world


@pytest.fixture
def registry(db):
    """TSOs and areas, with no month's data."""
    world.import_files({"areas.csv": world.files()["areas.csv"]})
