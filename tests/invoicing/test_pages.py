import csv
import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from invoicing.operations.payouts import create_payout
from tests.invoicing.helpers import documents, open_eur, publish, take_in
from tests.support import bank, world

HOSTILE = "=1+1<script>"


@pytest.fixture
def busy(invoiced, credit_line, quick_pdfs):
    """One of everything. Gives the addresses that no TSO may open."""
    payout = create_payout(act=world.SYSTEM)
    (line,) = take_in(bank.Payment(Decimal(5), HOSTILE, "", f"{HOSTILE} TL-2025-000003")).lines
    return [
        *(f"/invoices/{name}/" for name in ("payments", "payouts", "ledger", "accounts/CH", "2")),
        *(f"/invoices/2/{ending}/" for ending in ("pdf", "xml")),
        f"/invoices/payments/{line.pk}/",
        f"/invoices/payments/{line.pk}/statement/",
        f"/invoices/payouts/{payout.pk}/",
        *(f"/api/v1/invoices/2/{ending}" for ending in ("", "pdf/", "xml/")),
        f"/api/v1/payments/{line.pk}/",
        f"/api/v1/payouts/{payout.pk}/xml/",
        f"/api/v1/transfers/{payout.transfers.get().pk}/",
    ]


def upload(*payments):
    return {"file": SimpleUploadedFile("may.xml", bank.statement(payments))}


def rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_what_is_someone_elses_is_a_404(busy, signed_in):
    for username, code in (("auditor", 200), ("fr-analyst", 404), ("ch-delegate", 404)):
        client = signed_in(username)
        assert {url: client.get(url).status_code for url in busy} == dict.fromkeys(busy, code)


def test_lists_hold_only_what_the_user_may_see(busy, api):
    names = ("invoices", "invoices/feed", "accounts", "ledger", "payments", "payouts", "transfers")
    for username, counts in (("fr-analyst", [1, 1, 1, 1, 0, 0, 0]), ("fr-delegate", [0] * 7)):
        client = api(username)
        assert [len(client.get(f"/api/v1/{n}/").json()["results"]) for n in names] == counts


def test_an_invoice_has_amounts_as_text_and_a_link_that_takes_the_token(busy, api):
    client = api("be-analyst")
    (invoice,) = client.get("/api/v1/invoices/?month=2025-03&party=BE&open=true").json()["results"]
    assert [invoice[f"{n}_eur"] for n in ("net", "vat", "gross")] == [
        "-100.00",
        "-21.00",
        "-121.00",
    ]
    assert invoice["pdf"] == rows(client.get("/api/v1/invoices/?format=csv"))[0]["pdf"]
    response = client.get(invoice["pdf"], headers={"Accept": "application/pdf"})
    assert (response["Content-Type"], response.content) == (
        "application/pdf",
        b"%PDF TL-2025-000001",
    )


def test_the_feed_goes_on_from_its_cursor(invoiced, api):
    client = api("operator")
    first = client.get("/api/v1/invoices/feed/?limit=2").json()
    second = client.get(first["next"]).json()
    third = client.get(second["next"]).json()
    found = [(len(e["results"]), e["cursor"], e["has_more"]) for e in (first, second, third)]
    assert found == [(2, 2, True), (1, 3, False), (0, 3, False)]
    assert client.get("/api/v1/invoices/feed/?after=x").status_code == 400


def test_the_list_filters_by_month_and_party(invoiced, signed_in):
    publish(world.MARCH + -1, CH="1", FR="-1")
    client = signed_in("operator")
    found = rows(client.get("/invoices/?month=2025-03&party=FR&download=invoices"))
    assert [(row["number"], row["total_eur"]) for row in found] == [("TL-2025-000003", "-200.00")]
    assert "TL-2025" not in client.get("/invoices/?month=March").text


def test_an_analyst_finds_its_account_with_what_is_overdue(invoiced, signed_in):
    page = signed_in("fr-analyst").get("/invoices/accounts/", follow=True)
    assert page.context["account"].overdue_by_party_eur == 200
    assert "you pay" in page.text
    assert "Cancel and reissue" not in signed_in("fr-analyst").get("/invoices/3/").text


def test_a_payers_text_stays_text_and_the_export_balances(busy, signed_in):
    client = signed_in("operator")
    for url in busy[:4] + busy[7:8]:
        assert HOSTILE not in client.get(url).text
    journal = rows(client.get("/invoices/ledger/?download=journal"))
    assert journal[0]["text"].startswith("'=1+1")
    debit, credit = (sum(Decimal(r[f"{s}_eur"] or 0) for r in journal) for s in ("debit", "credit"))
    assert debit == credit == 926


def test_an_operator_imports_assigns_pays_and_reissues_on_the_pages(
    invoiced, credit_line, signed_in
):
    client, invoice = signed_in("operator"), documents("FR")[0]

    def post(url, data):
        return client.post(url, data, follow=True)

    broken = {"file": SimpleUploadedFile("may.csv", b"a;b")}
    assert "no camt.053 statement" in post("/invoices/payments/", broken).text
    page = post("/invoices/payments/", upload(bank.paying(invoice, Decimal(50))))
    assert "Left to assign: 1" in page.text
    line = invoice.bank_lines.get().get_absolute_url()
    assert "from 0.01 to 50.00" in post(line, {"document": invoice.pk, "amount_eur": 51}).text
    post(line, {"reason": "Not ours"})
    post(f"{line}undo/", {})
    post(line, {"document": invoice.pk, "amount_eur": 50})
    assert open_eur("FR") == [-150]
    assert "Tick the documents" in post("/invoices/payouts/new/", {}).text
    assert "is ready" in post("/invoices/payouts/new/", {"documents": [2]}).text
    transfer = documents("CH")[0].transfers.get()
    post(f"/invoices/transfers/{transfer.pk}/withdraw/", {"reason": "Rejected"})
    assert open_eur("CH") == [300]
    assert "replaces it" in post("/invoices/3/reissue/", {"reason": "Address"}).text
    assert "Cancelled by" in client.get("/invoices/3/").text


def test_an_operator_does_the_same_by_api(invoiced, credit_line, api):
    client = api("operator")

    def post(path, **data):
        return client.post(f"/api/v1/{path}/", data, content_type="application/json")

    sent = upload(bank.paying(documents("FR")[0], Decimal(50)))
    imported = client.post("/api/v1/bank-statements/", sent).json()
    assert imported == {"matched": 0, "unmatched": 1, "known": 0}
    (line,) = client.get("/api/v1/payments/?unassigned=true").json()["results"]
    path = f"payments/{line['id']}"
    steps = [
        post(f"{path}/assign", document=line["document"], amount_eur="20.00"),
        post(f"{path}/set-aside", reason="Not ours"),
        post(f"{path}/undo"),
    ]
    assert [step.json()["unassigned_eur"] for step in steps] == ["30.00", "0.00", "50.00"]
    (transfer,) = post("payouts").json()["transfers"]
    assert post("payouts").status_code == 409
    assert post(f"transfers/{transfer['id']}/withdraw", reason="No").json()["state"] == "withdrawn"
    both = post("invoices/3/reissue", reason="Address").json()
    assert [(each["cancels"], each["replaces"]) for each in both] == [(3, None), (None, 3)]


def test_more_documents_take_no_more_queries(invoiced, credit_line, signed_in):
    client = signed_in("operator")
    pages = ("", "accounts/", "accounts/FR/", "payments/", "payouts/", "ledger/")
    routes = ("invoices", "accounts", "ledger", "payments", "payouts", "transfers")
    urls = [*(f"/invoices/{p}" for p in pages), *(f"/api/v1/{r}/" for r in routes)]

    def count(url):
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        return len(queries)

    def counts_after(month):
        publish(month, BE="-1", CH="2", FR="-1")
        create_payout(act=world.SYSTEM)
        take_in(*bank.payouts_executed())
        return {url: count(url) for url in urls}

    assert counts_after(world.MARCH + -1) == counts_after(world.MARCH + -2)


def test_a_filter_offers_what_was_asked_for_as_text(invoiced, signed_in):
    page = signed_in("operator").get("/invoices/", {"party": '"><script>', "month": "2025-03"}).text
    assert '<option value="&quot;&gt;&lt;script&gt;" selected>&quot;&gt;&lt;script&gt;<' in page
    assert '<option value="2025-03" selected>March 2025</option>' in page
    assert '<option value="FR">FR</option>' in page
