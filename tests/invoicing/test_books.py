"""The exports and reports for accountants, against the documents and the ledger."""

import html
import json
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils.html import strip_tags
from hypothesis import given
from hypothesis import strategies as st

from grid.models import Party
from invoicing.models import Account, Document, Posting
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.chart import set_account_number, set_tax_code
from invoicing.operations.interest import invoice_interest
from invoicing.operations.payouts import create_payout
from invoicing.queries.account_statements import account_statement
from invoicing.queries.accounts import closing_balances
from invoicing.queries.lines import issued_between
from invoicing.queries.open_items import open_at_end_of
from invoicing.queries.vat import supplies_in
from invoicing.rendering import account_statement as statement_pdf
from invoicing.rules.ageing import AGES, age_index
from invoicing.rules.differences import Figures, Kind
from invoicing.rules.lines import InvoiceLine, lines_of, vat_by_line_eur
from invoicing.rules.vat import Vat
from market.errors import RefusedError
from settlement.rules.statements import LineDraft
from tests.invoicing.helpers import change_details, documents, load, on, publish, set_to
from tests.invoicing.test_electronic_invoices import FIRST_EDITION
from tests.invoicing.test_pages import rows
from tests.support import world
from tests.support.replaying import replayed
from tests.support.simulated_bank import Movement, page

TODAY = on(8, 20)


def _live_through_a_summer():
    """March is invoiced on 10 April, and corrected on 20 May. FR pays late, and BE never."""
    set_to(credit_line_eur=10**6, late_interest_percent=10)
    change_details("FR", buyer_reference="=1+1")
    publish(BE="-100.07", CH="36100.07", FR="-36000")
    create_payout(act=on(5, 5))
    publish(world.MARCH, on(5, 20), BE="50.03", CH="35949.97", FR="-36000")
    late = documents("FR")[0]
    load(page([Movement(Decimal(36000), late.number)], on=date(2025, 6, 11)), act=on(6, 12))
    invoice_interest(late, act=on(6, 20))
    publish(world.MARCH + 1, on(6, 25), BE="-33.33", FR="33.33")
    cancel_and_reissue(documents("BE")[-1], reason="Address", act=on(7, 1))


@pytest.fixture
def books(registry, clock):
    replayed("books", _live_through_a_summer, after="billing")
    clock.move_to(TODAY.at)


def column(table, *names):
    return [tuple(row[name] for name in names) for row in table]


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=12),
    st.integers(0, 5000),
    st.sampled_from(Kind),
)
def test_each_lines_vat_is_within_a_cent_and_a_cancellation_mirrors_it(cents, rate, kind):
    lines = tuple(LineDraft(str(n), "", Decimal(each) / 100) for n, each in enumerate(cents))
    vat = Vat("standard", Decimal(rate) / 100)
    content = replace(FIRST_EDITION, kind=kind, figures=Figures(lines), vat=vat)
    shares = vat_by_line_eur(content)
    assert sum(shares) == content.vat_eur
    for line, share in zip(lines, shares, strict=True):
        assert abs(share - line.amount_eur * vat.percent / 100) < Decimal("0.01")
    mirror = replace(content, kind=kind.opposite, figures=-content.figures)
    assert vat_by_line_eur(mirror) == [-each for each in shares]


def test_a_document_of_the_first_release_has_its_lines():
    lines = lines_of(FIRST_EDITION, scheme_code="costs", document_id=7)
    assert sum(each.amount_eur for each in lines) == FIRST_EDITION.net_eur
    assert {(e.seller_vat_number, e.buyer_vat_number, e.buyer_reference) for e in lines} == {
        ("GR999999999", "BE0123456749", "")
    }


def test_the_lines_of_every_kind_of_document_add_up_to_it(books, api, signed_in):
    client, net, vat = api("operator"), Counter(), Counter()
    exported = client.get("/api/v1/invoice-lines/?format=csv")
    for row in (table := rows(exported)):
        net[row["number"]] += Decimal(row["amount_eur"])
        vat[row["number"]] += Decimal(row["vat_eur"])
    assert {n: (net[n], vat[n]) for n in net} == {
        each.number: (each.net_eur, each.vat_eur) for each in documents()
    }
    assert {row["type_code"] for row in table} == {each.value for each in Kind}
    assert tuple(table[0]) == InvoiceLine._fields
    names = ("component", "quantity_mwh", "amount_eur", "vat_eur", "vat_percent", "issued_on")
    assert column(table[:2], *names) == [
        ("fcp", "1.000", "10.00", "2.10", "21.00", "2025-04-10"),
        ("unintended", "-11.007", "-110.07", "-23.11", "21.00", "2025-04-10"),
    ]
    (interest,) = [row for row in table if row["component"] == "interest"]
    assert column([interest], "amount_eur", "supplied_from", "buyer_reference") == [
        ("-300.00", "2025-05-13", "'=1+1")
    ]
    from_page = signed_in("auditor").get("/invoices/lines/?download=invoice-lines")
    assert from_page.content == exported.content

    paged, address = [], "/api/v1/invoice-lines/?page_size=5"
    while address:
        answer = client.get(address).json()
        paged, address = paged + answer["results"], answer["next"]
    assert column(paged, "number", "amount_eur") == column(table, "number", "amount_eur")


def test_lines_are_filtered_and_only_ones_own(books, api, signed_in):
    period = "since=2025-06-20&until=2025-06-20"
    for address, client in (
        ("/api/v1/invoice-lines/?format=csv", api("fr-analyst")),
        ("/invoices/lines/?download=invoice-lines", signed_in("fr-analyst")),
    ):
        assert {row["party"] for row in rows(client.get(address))} == {"FR"}
        assert column(rows(client.get(f"{address}&{period}")), "component") == [("interest",)]
        assert len(rows(client.get(f"{address}&month=2025-04&scheme=fskar"))) == 2
        assert client.get(f"{address}&scheme=afrr").text.startswith("number,line,")


def test_released_json_columns_stay_and_flat_has_none(invoiced, api):
    client, address = api("fr-analyst"), "/api/v1/invoices/?format=csv"
    (row,) = rows(client.get(address))
    assert [each["amount_eur"] for each in json.loads(row["lines"])] == ["10.00", "-210.00"]
    flat = rows(client.get(f"{address}&flat=true"))
    assert column(flat, "lines.code", "lines.amount_eur", "refers_to") == [
        ("fcp", "10.00", ""),
        ("unintended", "-210.00", ""),
    ]
    assert client.get(f"{address}&flat=true&party=BE").text.strip().split(",") == list(flat[0])


def test_both_downloads_of_an_analysts_accounts_are_csv(invoiced, signed_in):
    client = signed_in("fr-analyst")
    for name in ("open-items", "movements"):
        response = client.get(f"/invoices/accounts/?download={name}", follow=True)
        assert response["Content-Type"].startswith("text/csv")
        assert "TL-2025-000003" in response.text
    assert client.get("/?download=anything").status_code == 404


def test_the_journal_carries_the_scheme_and_what_the_entity_has_set(books, act, signed_in, api):
    operator, client = act("operator"), signed_in("operator")
    set_account_number(account="parties", number="4000", act=operator)
    be = Party.objects.get(code="BE")
    set_account_number(account="parties", party=be, number="04001", act=operator)
    set_account_number(account="settlement", number="7000", act=operator)
    set_account_number(account="settlement", scheme="afrr", number="7100", act=operator)
    set_tax_code(supply="sale_standard", code="V21", act=operator)
    set_tax_code(supply="sale_standard", code="@V", first_day=date(2025, 4, 1), act=operator)
    set_tax_code(supply="purchase_from_outside_eu", code="P87", act=operator)
    form = {"account": "settlement", "scheme": "fskar", "number": "7200", "first_day": "2025-06-25"}
    address = "/invoices/ledger/chart/account-number/"
    assert "added (number 7200)" in client.post(address, form | {"preview": 1}).text
    assert client.post(address, form).status_code == 302
    assert "04001" in client.get("/invoices/ledger/chart/").text

    def journal(day):
        table = rows(client.get(f"/invoices/ledger/?since={day}&until={day}&download=journal"))
        return column(table, "account", "scheme", "account_number", "tax_code")

    assert journal("2025-04-10")[-5:] == [
        ("Parties", "fskar", "4000", ""),
        ("Settlement", "fskar", "7000", "P87"),
        ("Parties", "fskar", "04001", ""),
        ("Settlement", "fskar", "7000", "V21"),
        ("VAT charged", "fskar", "", "V21"),
    ]
    assert ("Settlement", "fskar", "7200", "'@V") in journal("2025-06-25")
    assert {("Bank", "", "", ""), ("Parties", "fskar", "4000", "")} < set(journal("2025-06-11"))
    for username, number in (("auditor", "04001"), ("be-analyst", "")):
        first = api(username).get("/api/v1/ledger/").json()["results"][0]
        assert (first["scheme"], first["account_number"]) == ("fskar", number)
    with pytest.raises(RefusedError, match="Only the account Parties"):
        set_account_number(account="bank", party=be, number="1", act=operator)
    with pytest.raises(RefusedError, match="for each scheme"):
        set_account_number(account="bank", scheme="afrr", number="1", act=operator)


def test_on_every_day_the_reports_agree_with_the_ledger(books, person):
    booked = set(Posting.objects.values_list("entry__booked_on", flat=True))
    everything, user = Document.objects.all(), person("auditor")
    for day in sorted(booked | {each - timedelta(days=1) for each in booked}):
        ledger, found = closing_balances(day), open_at_end_of(day, everything)
        assert found.balance_eur == -ledger[Account.PARTIES]
        assert found.in_transit_eur == -ledger[Account.IN_TRANSIT]
        supplies = supplies_in(issued_between(everything, None, day))
        assert sum(e.vat_eur for e in supplies if e.is_sale) == -ledger[Account.OUTPUT_VAT]
        assert sum(e.vat_eur for e in supplies if not e.is_sale) == ledger[Account.INPUT_VAT]
        party = Party.objects.get(code="BE")
        statement = account_statement(user, party, since=date(2025, 4, 1), until=day, now=TODAY.at)
        assert statement.opening_eur == 0


def test_an_age_counts_days_after_the_due_date():
    due_on = date(2025, 5, 12)
    ages = [age_index(due_on, due_on + timedelta(n)) for n in (-5, 0, 1, 30, 31, 60, 61, 90, 91)]
    assert (ages, len(AGES)) == ([0, 0, 1, 1, 2, 2, 3, 3, 4], 5)


def test_ageing_shows_each_side_its_own_receivables(books, signed_in):
    def table(username, name, day):
        found = rows(signed_in(username).get(f"/invoices/ageing/?until={day}&download={name}"))
        return column(found, "party", "not_yet_due_eur", "1_to_30_days_eur")

    assert table("auditor", "receivables", "2025-05-13") == [
        ("BE", "0.00", "121.08"),
        ("FR", "0.00", "36000.00"),
    ]
    assert table("auditor", "payables", "2025-05-04") == [("CH", "36100.07", "0.00")]
    assert table("auditor", "payables", "2025-05-05") == []
    assert table("fr-analyst", "payables", "2025-05-12") == [("FR", "36000.00", "0.00")]
    assert table("fr-analyst", "receivables", "2025-05-12") == []
    assert "earlier day" in signed_in("auditor").get("/invoices/ageing/?until=2025-08-21").text


def test_the_vat_listing_shows_each_side_its_own_sales(books, signed_in):
    def table(username, name="vat-by-supply"):
        address = f"/invoices/vat/?since=2025-04-01&until=2025-06-20&download={name}"
        return rows(signed_in(username).get(address))

    names = ("supply", "documents", "net_eur", "vat_eur")
    assert column(table("auditor"), *names) == [
        ("Sale with VAT", "2", "0.00", "0.00"),
        ("Sale, reverse charge", "1", "36000.00", "0.00"),
        ("Purchase with VAT", "1", "50.03", "10.51"),
        ("Purchase from outside the EU, reverse charge", "2", "35949.97", "0.00"),
        ("Interest on late payment", "1", "300.00", "0.00"),
    ]
    assert column(table("be-analyst"), *names) == [
        ("Sale with VAT", "1", "50.03", "10.51"),
        ("Purchase with VAT", "2", "0.00", "0.00"),
    ]
    content = documents("FR")[0].content
    assert table("auditor", "vat-by-number")[1]["vat_number"] == content.party.vat_number
    assert table("fr-analyst", "vat-by-number")[0]["vat_number"] == content.entity.vat_number
    backwards = signed_in("auditor").get("/invoices/vat/?since=2025-06-01&until=2025-05-01")
    assert "ends before it starts" in backwards.text


def test_a_statement_of_account_states_the_balance_of_its_day(books, person, signed_in):
    def text(code, until):
        party, user = Party.objects.get(code=code), person(f"{code.lower()}-analyst")
        found = account_statement(user, party, since=date(2025, 5, 1), until=until, now=TODAY.at)
        shown = strip_tags(statement_pdf.html(found, today=TODAY.at.date()))
        return " ".join(html.unescape(shown).split())

    content = documents("FR")[0].content
    owed = f"{content.party.legal_name} owed {content.entity.legal_name}"
    assert f"{owed} 36,000.00 EUR" in text("FR", date(2025, 6, 10))
    assert "the balance was 0.00 EUR" in text("FR", date(2025, 6, 11))
    assert "Balance brought forward−36,000.00" in (later := text("FR", date(2025, 6, 20)))
    assert f"{owed} 300.00 EUR" in later
    assert "Payments are booked up to 11 Jun 2025" in later
    assert "A further 36,100.07 EUR was in a payout" in text("CH", date(2025, 5, 6))

    client, address = signed_in("fr-analyst"), "/invoices/accounts/FR/statement/?until="
    assert client.get(f"{address}2025-06-30").content.startswith(b"%PDF")
    assert "Enter a valid date" in client.get(f"{address}2025-06-31", follow=True).text
