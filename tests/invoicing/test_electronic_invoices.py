"""Both XML forms, for every seller and buyer."""

import hashlib
import json
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from importlib.resources import files
from pathlib import Path

import facturx
import pytest
from lxml import etree

from grid.models import BillingDetails
from grid.operations.dated import assign
from invoicing.models import Backlog
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.interest import invoice_interest
from invoicing.rendering import einvoice, pdf, ubl
from invoicing.rules.content import Content, Interest, Reference, SetOff, Trader
from invoicing.rules.differences import Kind
from invoicing.rules.vat import OUT_OF_SCOPE, Vat, vat_for
from tests.invoicing.helpers import change_details, documents, load, on, publish, set_to
from tests.support import world
from tests.support.schematron import broken_rules
from tests.support.simulated_bank import Movement, page

SCHEMAS = files("facturx") / "xsd_and_schematron"
PEPPOL = world.SHARED / "xsd/peppol"
FIRST_EDITION = Content.from_json(
    json.loads(Path(__file__).with_name("first_edition.json").read_text())
)


@cache
def ubl_schema(root):
    return etree.XMLSchema(file=str(SCHEMAS / f"ubl-2.1/maindoc/UBL-{root}-2.1.xsd"))


def texts(xml, path):
    found = etree.fromstring(xml).findall(".//{*}" + path.replace("/", "/{*}"))
    return [each.text for each in found]


def trader(country, /, **changes):
    row = world.billing.billing_record(1, country, f"TSO of {country} & <Co>", country)
    address = (row.legal_name, row.street, row.postcode, row.city, country)
    made = Trader(country, *address, row.vat_number, row.iban, row.bic, row.email)
    return replace(made, **changes)


def between(entity, party, kind, **changes):
    vat = vat_for(
        chosen="",
        country=party.country,
        home_country=entity.country,
        home_percent=Decimal(25),
        party_sells=kind.is_self_billing,
    )
    content = replace(
        FIRST_EDITION,
        kind=kind,
        entity=entity,
        party=party,
        figures=FIRST_EDITION.figures if kind.pays_party else -FIRST_EDITION.figures,
        vat=vat,
        references=(Reference("TL-2025-000001", date(2025, 4, 1)),) if kind.is_credit else (),
    )
    return replace(content, **changes).in_newest_edition()


@cache
def examples():
    belgian, swiss = trader("BE"), trader("CH")
    interest = Interest("TL-2025-000001", date(2025, 5, 13), date(2025, 6, 2))
    pairs = [(belgian, trader(country)) for country in ("BE", "FR", "CH")]
    found = [between(*pair, kind) for pair in pairs for kind in Kind]
    unusual = [
        trader("GR", country="EL"),
        trader("XK"),
        trader("XK", vat_number=""),
        trader("GB", country="UK", vat_number="UK999999973"),
        trader("GB", country="XI", vat_number="XI999999973"),
        trader("NO", vat_number="NO999999999MVA"),
        *map(trader, ("DK", "FI", "IT", "SE")),
    ]
    found += [between(belgian, party, Kind.SELF_BILLING_INVOICE) for party in unusual]
    found += [between(belgian, party, Kind.INVOICE) for party in unusual[:2]]
    # The entity may be anywhere, and some countries have rules of their own.
    for home in map(trader, ("DE", "DK", "IT", "NL", "SE")):
        found.append(between(home, home, Kind.CREDIT_NOTE))
        found.append(between(home, home, Kind.INVOICE, interest=interest, vat=Vat(OUT_OF_SCOPE)))
    found += [between(swiss, party, Kind.INVOICE) for party in (swiss, belgian)]
    found.append(between(replace(swiss, vat_number=""), belgian, Kind.INVOICE))
    named = trader(
        "FR", buyer_reference="7", peppol_address="0088:9999999999994", account_holder="A"
    )
    set_offs = (SetOff("TL-2025-000001", Decimal(-300)),)
    return [*found, between(belgian, named, Kind.INVOICE, remark="#123#\x0b", set_offs=set_offs)]


def broken_cross_industry_rules(content):
    xml = einvoice.write(content)
    assert facturx.xml_check_xsd(xml, flavor="factur-x", level="en16931")
    return broken_rules(xml, SCHEMAS / "facturx-en16931/FACTUR-X_EN16931.xslt")


def broken_ubl_rules(content):
    root = etree.fromstring(xml := ubl.write(content))
    ubl_schema(etree.QName(root).localname).assertValid(root)
    return broken_rules(xml, SCHEMAS / "ubl-2.1/EN16931-UBL-validation.xslt")


def test_the_cross_industry_invoice_is_valid_for_every_seller_and_buyer():
    for content in examples():
        assert broken_cross_industry_rules(content) == [], content


def test_the_ubl_passes_its_schema_and_en_16931():
    for content in (*examples(), FIRST_EDITION):
        assert broken_ubl_rules(content) == [], content


def broken_peppol_rules(xml, kind):
    own = "PEPPOL-EN16931-UBL-SB.sch" if kind.is_self_billing else "PEPPOL-EN16931-UBL.sch"
    return broken_rules(xml, PEPPOL / "CEN-EN16931-UBL.sch") + broken_rules(xml, PEPPOL / own)


@world.needs_shared
def test_the_ubl_passes_peppols_rules():
    for content in (*examples(), FIRST_EDITION):
        assert broken_peppol_rules(ubl.write(content), content.kind) == [], content


@world.needs_shared
def test_peppols_rules_do_notice_faults():
    xml = ubl.write(FIRST_EDITION).replace(b">GR<", b">EL<").replace(b">0123456749", b">012345674")
    found = broken_peppol_rules(xml, Kind.INVOICE)
    assert {"BR-CL-14", "PEPPOL-COMMON-R043", "PEPPOL-EN16931-R004"} <= set(found)


@pytest.mark.parametrize("kind", Kind)
def test_the_profile_and_the_roles_follow_the_type(kind):
    entity = trader("BE", buyer_reference="Ours", vat_number="BE0123456749")
    party = trader("FR", buyer_reference="Theirs", peppol_address="0002:999999998")
    xml = ubl.write(between(entity, party, kind))
    process = "selfbilling" if kind in ("389", "261") else "billing"
    assert texts(xml, "ProfileID") == [f"urn:fdc:peppol.eu:2017:poacc:{process}:01:1.0"]
    assert texts(xml, "CreditNoteTypeCode" if kind.is_credit else "InvoiceTypeCode") == [kind]
    expected = ["999999998", "0123456749", "Ours"]
    if process == "billing":
        expected = ["0123456749", "999999998", "Theirs"]
    assert texts(xml, "EndpointID") + texts(xml, "BuyerReference") == expected
    assert texts(xml, "PayableAmount") == ["300.00"]


def test_an_issued_document_is_written_as_it_always_was():
    """The first hash is of what release 0.1.0 writes."""
    written = [einvoice.write(FIRST_EDITION), ubl.write(FIRST_EDITION)]
    assert [hashlib.sha256(each).hexdigest()[:16] for each in written] == [
        "8360f2c00d58295c",
        "f1b221730f725926",
    ]
    assert "Hosting" not in pdf.html(FIRST_EDITION).partition("Annex")[0]


def test_a_costs_document_names_the_cost():
    content = FIRST_EDITION.in_newest_edition()
    assert content.subject == "Shared cost settlement of March 2025: C-1 Hosting"
    assert texts(einvoice.write(content), "SpecifiedTradeProduct/Description") == ["C-1 Hosting"]
    assert texts(ubl.write(FIRST_EDITION), "Item/Description") == ["C-1 Hosting"]
    assert replace(content, costs=tuple("ABCDE")).subject.endswith(": A; B; C and 2 more")


def test_interest_has_its_own_period_and_no_review():
    content = next(each for each in examples() if each.interest)
    assert Content.from_json(json.loads(json.dumps(content.to_json(), default=str))) == content
    assert texts(ubl.write(content), "InvoicePeriod/*") == ["2025-05-13", "2025-06-02"]
    for written in (ubl.write(content), einvoice.write(content), pdf.html(content).encode()):
        assert b"Interest on late payment of TL-2025-000001" in written
        assert b"eview" not in written


def test_interest_as_it_is_issued_reissued_and_credited_is_valid(invoiced):
    late, june = documents("BE")[0], on(6, 20)
    load(page([Movement(-late.gross_eur, late.number)], on=date(2025, 6, 11)), act=june)
    set_to(late_interest_percent=10)
    cancel_and_reissue(invoice_interest(late, act=june), reason="Address", act=june)
    set_to(late_interest_percent=4)
    invoice_interest(late, act=june)
    assert categories("BE") == [("380", "S"), *[("380", "O"), ("381", "O")] * 2]
    for content in (each.content for each in documents("BE")):
        assert broken_cross_industry_rules(content) + broken_ubl_rules(content) == []
        if PEPPOL.exists():
            assert broken_peppol_rules(ubl.write(content), content.kind) == []


def categories(party):
    return [(each.type_code, each.content.vat.category) for each in documents(party)]


def test_vat_follows_who_sells_through_corrections_and_reissues(registry):
    change_details("CH", on(4, 1), vat_number="")
    publish(CH="300", FR="-300")
    publish(CH="-40", FR="40")
    cancel_and_reissue(documents("CH")[0], reason="Address", act=world.SYSTEM)
    assert categories("CH") == [
        ("389", "AE"), ("261", "AE"), ("380", "O"), ("261", "AE"), ("389", "AE"),
    ]  # fmt: skip


def test_what_was_out_of_scope_is_credited_so_and_reissued_as_reverse_charge(registry):
    change_details("CH", on(4, 1), vat_treatment="out_of_scope")
    publish(CH="300", FR="-300")
    change_details("CH", on(4, 11), vat_treatment="")
    publish(act=on(4, 12), CH="200", FR="-200")
    cancel_and_reissue(documents("CH")[0], reason="VAT", act=on(4, 13))
    assert categories("CH") == [("389", "O"), ("261", "O"), ("261", "O"), ("389", "AE")]


def test_a_reissued_credit_note_has_the_vat_of_the_invoice_that_stands(invoiced):
    publish(BE="-50", CH="250", FR="-200")
    change_details("BE", on(4, 11), vat_treatment="reverse_charge")
    invoice, note = documents("BE")
    _, note = cancel_and_reissue(note, reason="Address", act=on(4, 12))
    assert note.vat_eur == Decimal("10.50")
    for each in (invoice, note):
        cancel_and_reissue(each, reason="VAT", act=on(4, 13))
    assert sum(each.vat_eur for each in documents("BE")) == 0


def test_details_that_were_stored_unchecked_are_mended_or_hold_the_document(registry):
    for code, country in (("FR", "EL"), ("CH", "ZZ")):
        row = BillingDetails.objects.current().get(party__code=code)
        values = row.fields_of(row.VALUES) | {"country": country}
        always = {"valid_from": None, "valid_to": None}
        assign(BillingDetails, {"party": row.party}, values, **always, act=world.SYSTEM)
    publish(CH="300", FR="-300")
    assert (documents("FR")[0].content.party.country, categories("FR")) == ("GR", [("380", "AE")])
    assert Backlog.objects.get().reason == "The registry has no valid country code for CH."


def test_the_page_and_the_api_link_the_ubl(invoiced, api, signed_in):
    document, client = documents("FR")[0], api("fr-analyst")
    listed = client.get(f"/api/v1/invoices/{document.pk}/").json()
    assert listed["subject"] == "FSkar settlement of March 2025"
    response = client.get(listed["ubl"])
    assert f"{document}.ubl.xml" in response["Content-Disposition"]
    assert texts(response.content, "BuyerReference") == [document.content.party.buyer_reference]
    link, browser = f"{document.get_absolute_url()}ubl/", signed_in("fr-analyst")
    assert link in browser.get(document.get_absolute_url()).text
    assert browser.get(link).content == response.content
