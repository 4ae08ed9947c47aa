from playwright.sync_api import expect

from invoicing.models import Document
from tests.governance.helpers import Committee


def test_a_cost_goes_from_its_motion_by_a_proxy_vote_to_invoices(
    worker, live_server, open_site, settings
):
    settings.SECOND_APPROVAL = False
    committee = Committee()
    committee.add_billing()
    meeting = committee.meeting()

    def visit(name):
        return open_site(live_server.url, committee.user(name).username)

    secretariat = visit("operator")
    secretariat.get_by_role("link", name="Governance").click()
    secretariat.get_by_role("link", name="Draft a motion").click()
    secretariat.get_by_role("link", name="A cost").click()
    secretariat.get_by_label("Amount (EUR)").fill("4800")
    secretariat.get_by_label("Title").fill("Hosting")
    secretariat.get_by_label("What is to be decided").fill("It is shared.")
    secretariat.get_by_label("Kind").select_option("operating")
    secretariat.get_by_label("Incurred on").fill("2025-01-15")
    secretariat.get_by_label("Meeting or call").select_option(str(meeting.pk))
    secretariat.get_by_role("button", name="Save the draft").click()
    secretariat.get_by_role("link", name="Open the vote").click()
    secretariat.get_by_role("button", name="Open the vote").click()
    expect(secretariat.locator("#tally")).to_contain_text("0 of 4 TSOs")

    giver = visit("CREOS")
    giver.get_by_role("link", name="Vote on").click()
    giver.get_by_label("Proxy to").select_option("ELIA")
    giver.get_by_role("button", name="Give the proxy").click()
    expect(giver.get_by_role("status")).to_have_text("ELIA holds the proxy of CREOS.")

    phone = visit("ELIA")
    phone.set_viewport_size({"width": 375, "height": 667})
    phone.get_by_role("link", name="Vote on").click()
    for code in ("ELIA", "CREOS"):
        phone.get_by_role("form", name=f"Ballot of {code}").get_by_role(
            "button", name="For"
        ).click()
        expect(phone.get_by_role("status")).to_have_text(f"The ballot of {code} is “for”.")
    assert phone.evaluate("document.documentElement.scrollWidth") <= 375
    committee.cast(meeting.motions.get(), "RTE")

    secretariat.get_by_role("link", name="Close the vote").click()
    secretariat.get_by_role("button", name="Close the vote").click()
    expect(secretariat.locator("#ballots")).to_contain_text("represented by ELIA")
    secretariat.get_by_role("link", name="Open the cost").click()
    secretariat.get_by_role("link", name="Costs of 2025").click()
    secretariat.get_by_role("button", name="Split up to January 2025").click()
    secretariat.get_by_role("button", name="Publish").click()
    secretariat.get_by_role("link", name="Open the invoices").click()
    expect(secretariat.get_by_role("row").filter(has_text="FR")).to_contain_text("3,400.00")
    assert dict(Document.objects.values_list("party__code", "net_eur")) == {
        "FR": -3400,
        "BE": -1400,
    }
