import pytest

from formats import pack
from grid.models import Area
from settlement.fskar.operations import downloads
from tests.support import world


@pytest.fixture
def made(monkeypatch):
    """What was made, with stand-ins for the files, which take seconds."""
    made = []

    def make(run, reader=None):
        made.append(reader.username if reader else run.state)
        return pack.sha256(repr(made).encode()).encode()

    monkeypatch.setattr(downloads, "results_workbook", make)
    monkeypatch.setattr(downloads, "results_documents", make)
    return made


def test_a_download_is_made_once_for_each_state_receiver_and_registry(draft, person, made):
    assert downloads.kept_workbook(draft) == downloads.kept_workbook(draft)
    downloads.kept_workbook(run := world.publish(draft))
    readers = map(person, ("fr-analyst", "fr-delegate", "be-analyst"))
    french, colleague, belgian = (downloads.kept_documents(run, each) for each in readers)
    assert french == colleague != belgian
    Area.objects.filter(code="CH").update(eic="")
    downloads.kept_documents(run, person("fr-analyst"))
    assert made == ["draft", "published", "fr-analyst", "be-analyst", "fr-analyst"]
