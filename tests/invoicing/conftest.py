import pytest

from invoicing.operations.payouts import create_payout
from invoicing.rendering import pdf
from tests.invoicing.helpers import publish, set_to
from tests.support import world
from tests.support.replaying import replayed
from tests.support.simulated_bank import orders_in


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
def credit_line(db):
    """Funds for any payout, though no debtor has paid."""
    set_to(credit_line_eur=10_000)


@pytest.fixture
def quick_pdfs(monkeypatch):
    """In place of WeasyPrint. Gives the numbers of the documents that it was asked for."""
    asked = []

    def write(content, xml):
        asked.append(content.number)
        return f"%PDF {content.number}".encode()

    monkeypatch.setattr(pdf, "write", write)
    return asked


@pytest.fixture
def ordered(invoiced, credit_line):
    """The order of CH's 300 EUR, as the bank reads it."""
    (order,) = orders_in(create_payout(act=world.SYSTEM).file.read())
    return order
