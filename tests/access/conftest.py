import pytest

from tests.support import world


@pytest.fixture
def registry(db):
    """TSOs and areas, with no month's data."""
    world.import_files({"areas.csv": world.files()["areas.csv"]})


@pytest.fixture
def stub_pdfs(monkeypatch):
    monkeypatch.setattr("weasyprint.HTML.write_pdf", lambda *_, **__: b"%PDF")
    monkeypatch.setattr("invoicing.rendering.pdf.write", lambda *_: b"%PDF")
