import re
from decimal import Decimal

from playwright.sync_api import expect

from invoicing.operations.payments import import_statement
from invoicing.queries.documents import documents_of
from settlement.models import Run
from settlement.queries.reviews import totals_of
from tests.invoicing.helpers import set_to
from tests.support import bank, world


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def test_a_wrong_meter_value_ends_in_a_credit_note_that_is_paid(worker, visit, act, clock):
    # The French meter reads 900 MWh too much import, so FR is invoiced, and pays.
    files = world.files()
    (right,) = re.findall(rb"2025-03-10T10:00Z,BE,FR,(.*)", files["meters.csv"])
    wrong = str(Decimal(right.decode()) + 900).encode()
    files["meters.csv"] = files["meters.csv"].replace(
        b"10T10:00Z,BE,FR," + right, b"10T10:00Z,BE,FR," + wrong
    )
    world.import_files(files)
    first = world.publish(world.settle())
    invoice = documents_of(first).get(party__code="FR")
    assert invoice.type_code == "380"
    today = world.NOW.date()
    paid = bank.next_statement([bank.paying(invoice)], on=today)
    import_statement("paid.xml", paid, act=act("operator"))
    set_to(credit_line_eur=10**9)  # the other debtors have not paid

    french = visit("fr-analyst")
    french.goto(f"/runs/{first.pk}/parties/FR/2025-03-10/45/")
    french.locator("dt", has_text="FR→BE").get_by_role("link", name="Review meter").click()
    expect(french.get_by_label("Proposed values")).to_have_value(f"-{wrong.decode()}")
    french.get_by_label("Proposed values").fill(str(-Decimal(right.decode()) - 700))
    french.get_by_label("Reason").fill("The meter was read wrongly.")
    french.get_by_label("Attachments").set_input_files(upload("reading.txt", b"the reading"))
    french.get_by_role("button", name="Preview").click()
    expect(french.locator("#effect tbody tr")).to_have_count(5)
    previewed = french.locator("#effect tbody tr").first.locator("td").last.inner_text()
    french.get_by_role("button", name="Send").click()
    expect(french.get_by_role("link", name="reading.txt")).to_be_visible()

    belgian = visit("be-analyst")
    belgian.get_by_role("link", name="Confirm or dispute").click()
    belgian.get_by_role("button", name="Confirm").click()
    expect(belgian.get_by_text("ELIA confirms")).to_be_visible()

    operator = visit("operator")
    operator.get_by_role("link", name="Decide review").click()
    for button in ("Take under review", "Accept", "Make the correction", "Approve"):
        operator.get_by_role("button", name=button).click()
    expect(operator.get_by_text("Another operator must give theirs")).to_be_visible()
    second = visit("second-operator")
    second.get_by_role("link", name="Approve March 2025").click()
    second.get_by_role("button", name="Approve and publish").click()
    expect(second.get_by_role("heading", level=1)).to_contain_text("Corrected")

    corrected = Run.objects.get(number=2)
    note = documents_of(corrected).get(party__code="FR")
    assert (note.type_code, note.net_eur) == ("381", totals_of(corrected)["FR"] - invoice.net_eur)
    assert previewed == f"you receive {note.net_eur:,}"
    french.reload()
    french.get_by_role("link", name="What the correction changed").click()
    expect(french.locator("#differences tbody tr").first.locator("td").last).to_have_text(previewed)

    second.goto("/invoices/payouts/")
    second.get_by_role("button", name="Make payout file").click()
    second.get_by_role("link", name="Payments").click()
    second.locator("input[type=file]").set_input_files(
        upload("bank.xml", bank.next_statement(bank.payouts_executed(), on=today))
    )
    second.get_by_role("button", name="Import statement").click()
    expect(second.locator(".notice.success")).to_be_visible()
    french.goto(note.get_absolute_url())
    expect(french.get_by_role("heading", level=1)).to_contain_text(
        re.compile("Credit note.*settled", re.I | re.S)
    )
