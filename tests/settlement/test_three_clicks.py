"""An analyst reaches each answer to the finance director from her first page, in three clicks."""

from urllib.parse import urljoin

import pytest
from lxml import html

from settlement import schemes
from settlement.operations.estimating import current_estimate
from tests.support import world
from tests.support.world import MARCH

FEBRUARY = MARCH + -1
RESULT = ("Check March 2025", "Your result")
# The clicks, and words of the answer; for a file, those of its type.
ANSWERS = [
    (RESULT, "Why it changed"),
    (RESULT, "The periods that moved it most"),
    (RESULT, "Mean price of imports"),
    ((*RESULT, "Timing"), "MWh now × (their reference price now − expected price)"),
    ((*RESULT, "Excel"), "spreadsheetml"),
    (("Trend",), "Year to date"),
    (("Trend", "Download all as CSV"), "text/csv"),
    (("Trend", "March 2025", "Volume"), "(MWh now − MWh before)"),
    (("Accruals",), "April 2025"),
    (("Accruals", "April 2025"), "estimate"),
    (("Accruals", "Compared with invoices"), "March 2025"),
    (("Months",), "April 2025"),
    (("Invoices", "Lines", "Download CSV"), "text/csv"),
    (("Invoices", "Ageing"), "Ageing"),
    (("Invoices", "VAT"), "VAT"),
    (("Invoices", "Accounts", "Download CSV"), "text/csv"),
    (("Invoices", "Accounts", "Statement of account"), "application/pdf"),
]


def click(client, reply, text):
    """Follow the first link that starts with this text, or press such a button of a form."""
    page = html.fromstring(reply.text)
    starts = "starts-with(normalize-space(), $text)"
    targets = page.xpath(f"//a[{starts}]/@href | //form[button[{starts}]]/@action", text=text)
    assert targets, f"{reply.request['PATH_INFO']} has no {text!r}"
    return client.get(urljoin(reply.request["PATH_INFO"], targets[0]), follow=True)


@pytest.mark.usefixtures("db", "clock")
def test_each_answer_is_at_most_three_clicks_away(signed_in):
    for month in (FEBRUARY, MARCH, MARCH + 1):
        files = world.inputs(month, ("BE", "FR")).files()
        if month == FEBRUARY:
            files["billing.csv"] = world.billing_csv((world.ENTITY, "BE", "FR"))
        else:
            del files["k_factors.csv"]
        world.import_files(files)
    current_estimate(schemes.get("fskar"), MARCH, world.NOW)
    for month in (FEBRUARY, MARCH):
        world.publish(world.settle(month))
    client = signed_in("fr-analyst")
    seen = {(): client.get("/")}
    for clicks, words in ANSWERS:
        assert len(clicks) <= 3
        for count, text in enumerate(clicks, start=1):
            if clicks[:count] not in seen:
                seen[clicks[:count]] = click(client, seen[clicks[: count - 1]], text)
        reply = seen[clicks]
        is_page = reply["Content-Type"].startswith("text/html")
        assert reply.status_code == 200, clicks
        assert words in (reply.text if is_page else reply["Content-Type"]), clicks
