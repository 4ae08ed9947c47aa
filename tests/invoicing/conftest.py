import pytest

from invoicing.rendering import pdf
from tests.invoicing.helpers import publish
from tests.support import world
from tests.support.replaying import replayed


@pytest.fixture
def areas(db):
    replayed("areas", lambda: world.import_files({"areas.csv": world.files()["areas.csv"]}))


@pytest.fixture
def registry(areas):
    """The entity is in Belgium: BE pays VAT. FR has the reverse charge, as has CH if it sells."""
    billing = {"billing.csv": world.billing_csv()}
    replayed("billing", lambda: world.import_files(billing), after="areas")


@pytest.fixture
def invoiced(registry):
    return publish(BE="-100", CH="300", FR="-200")


@pytest.fixture
def quick_pdfs(monkeypatch):
    """In place of WeasyPrint. Gives the numbers of the documents that it was asked for."""
    asked = []

    def write(content, xml):
        asked.append(content.number)
        return f"%PDF {content.number}".encode()

    monkeypatch.setattr(pdf, "write", write)
    return asked
