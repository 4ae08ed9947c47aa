"""The short form of `python -m tests.tour check`: pages that have every shared part among them."""

from invoicing.models import Document
from tests.governance.helpers import Committee
from tests.tour.checks import faults_of


def test_pages_are_accessible_fit_a_phone_and_log_no_error(clock, published, visit):
    page, run = visit("operator"), published.get_absolute_url()
    paths = (
        *("/", run, f"{run}parties/FR/2025-03-30/9/", f"{run}review/", "/data/2025-03/"),
        *("/invoices/", Document.objects.first().get_absolute_url()),
        Committee().open().get_absolute_url(),
    )
    assert {path: faults for path in paths if (faults := faults_of(page, path))} == {}

    page.route("**/faulty", lambda route: route.fulfill(body=_FAULTY, content_type="text/html"))
    found = " ".join(faults_of(page, "/faulty"))
    assert all(each in found for each in ("image-alt", "390 px, it scrolls", "console: no"))


_FAULTY = '<img width="600" height="9" src="data:,"><script>console.error("no")</script>'
