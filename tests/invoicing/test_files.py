import io
from dataclasses import replace
from decimal import Decimal
from importlib.resources import files

import facturx
import pytest
from django.core import mail as outbox
from django.db import DatabaseError, transaction
from lxml import etree
from pypdf import PdfReader

from grid import attention
from grid.models import Installation
from grid.operations import mail
from invoicing import tasks
from invoicing.models import Document
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.operations.rendering import file_of, render
from invoicing.queries.documents import unrendered
from invoicing.rendering import einvoice, pdf
from market.errors import RefusedError
from tests.invoicing.helpers import MANIFEST, change_details, documents, on, publish
from tests.support import schematron, world

NAME = "Türkiye İletim, ČEPS & ΑΔΜΗΕ <b>"


def broken_rules(xml):
    """The Schematron of EN 16931, as the factur-x package ships it."""
    rules = files("facturx") / "xsd_and_schematron/facturx-en16931/FACTUR-X_EN16931.xslt"
    return schematron.broken_rules(xml, rules)


def _value(xml, name):
    return etree.fromstring(xml).findtext(f".//{{*}}{name}")


def test_every_type_with_every_vat_treatment_passes_xsd_and_schematron(registry):
    change_details("CH", on(4, 1), vat_treatment="out_of_scope")
    for eur in ("-100.50", "-40.13", "3.33", "0"):
        publish(BE=eur, CH=eur, FR=eur, **{"DE-AMP": Decimal(eur) * -3})
    cancel_and_reissue(documents("BE")[0], reason="<Address> & more", act=world.SYSTEM)
    issued = documents()
    assert len({(each.type_code, each.content.vat.treatment) for each in issued}) == 4 * 3
    for each in issued:
        xml = einvoice.write(each.content)
        assert facturx.xml_check_xsd(xml, flavor="factur-x", level="en16931")
        assert broken_rules(xml) == []
        assert Decimal(_value(xml, "GrandTotalAmount")) == abs(each.gross_eur)


def test_every_party_of_the_demonstration_makes_a_valid_invoice(invoiced):
    content = documents("CH")[0].content
    for row in world.billing.billing_records():
        party = replace(content.party, country=row.country, legal_name=f"{row.legal_name}\x0b")
        assert broken_rules(einvoice.write(replace(content, party=party))) == []


def test_the_schematron_does_notice_a_wrong_total(invoiced):
    xml = einvoice.write(documents("FR")[0].content)
    assert broken_rules(xml.replace(b"GrandTotalAmount>200.00", b"GrandTotalAmount>201.00"))


def test_a_pdf_says_it_all_and_carries_its_xml(registry):
    Installation.objects.create(demonstration_began_at=world.NOW)
    change_details("BE", on(4, 1), legal_name=NAME)
    publish(BE="-1234.56", FR="1234.56")
    document = documents("BE")[0]
    reader = PdfReader(io.BytesIO(file_of(document, "pdf")))
    first, annex = (page.extract_text() for page in reader.pages)
    iban = document.content.entity.spaced_iban
    for text in (NAME, "1,234.56", "−10.00", "259.26", "1,493.82", "12 May 2025", MANIFEST, iban):
        assert text in first
    assert "2025-03-02" in annex
    assert all("Demonstration" in text for text in (first, annex))
    assert reader.attachments["factur-x.xml"] == [file_of(document, "xml")]
    assert NAME in etree.fromstring(file_of(document, "xml")).itertext()
    catalog = reader.trailer["/Root"]
    metadata = etree.fromstring(catalog["/Metadata"].get_data())
    assert [metadata.findtext(f".//{{*}}{name}") for name in ("part", "conformance")] == ["3", "B"]
    assert catalog["/OutputIntents"][0]["/DestOutputProfile"].get_data()
    assert "/ID" in reader.trailer


def test_files_are_made_and_mailed_once(invoiced, quick_pdfs, person):
    analyst, document = person("fr-analyst"), documents("FR")[0]
    render(document.pk, act=world.SYSTEM)
    render(document.pk, act=world.SYSTEM)
    assert file_of(document, "pdf") == b"%PDF TL-2025-000003"
    assert quick_pdfs == [document.number]
    mail.send_due(world.NOW)
    (message,) = outbox.outbox
    assert message.to == [analyst.email, "invoices@fr.example"]
    assert [each[0] for each in message.attachments] == [f"{document}.pdf", f"{document}.xml"]
    with pytest.raises(DatabaseError), transaction.atomic():
        Document.objects.filter(pk=document.pk).update(pdf=None)


def test_a_failed_render_shows_holds_nothing_up_and_is_tried_again(
    invoiced, quick_pdfs, monkeypatch, person
):
    document = documents()[0]
    with monkeypatch.context() as patch:
        patch.setattr(pdf, "write", lambda *_: 1 / 0)
        with pytest.raises(RefusedError, match="could not be made"):
            file_of(document, "pdf")
    assert document not in unrendered()
    titles = [item.title for item in attention.items_for(person("operator"), world.NOW)]
    assert "PDFs that could not be made: 1" in titles
    monkeypatch.setattr(tasks.numbering, "queue_rendering", tasks.render_document)
    tasks.resume_documents()
    assert not Document.objects.filter(pdf=None).exists()
    assert not Document.objects.exclude(render_error="").exists()
