from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction

from formats.records import ENTITY
from grid import attention
from grid.models import AuditEntry, BillingDetails
from grid.operations.registry import set_parameter
from invoicing.models import Document, Posting
from invoicing.operations.cancelling import cancel_and_reissue
from invoicing.queries.documents import documents_of, parties_without_details
from market.errors import RefusedError
from settlement.queries.runs import positions_of
from tests.invoicing.helpers import (
    balances,
    change_details,
    check_deferred,
    documents,
    on,
    open_eur,
    publish,
    summary,
    take_in,
)
from tests.support import bank, world


def test_publishing_a_month_gives_each_party_a_document_with_its_figures(published):
    positions, issued = list(positions_of(published)), documents()
    assert [each.number for each in issued] == [f"TL-2025-00000{n}" for n in range(1, 6)]
    for position, document in zip(positions, issued, strict=True):
        assert (document.party, document.net_eur) == (position.party, position.amount_eur)
        assert document.type_code == ("389" if position.amount_eur > 0 else "380")
        assert list(document.content.figures.annex) == position.annex
        assert document.content.basis.manifest_sha256 == published.publication.manifest_sha256
        assert document.due_on == date(2025, 5, 12)
    assert "settlement" not in balances()
    check_deferred()


def test_each_party_has_its_own_vat_and_the_ledger_has_it_too(invoiced):
    treatments = [(each.content.vat.treatment, each.vat_eur) for each in documents()]
    assert treatments == [("standard", -21), ("reverse_charge", 0), ("reverse_charge", 0)]
    assert balances() == {"parties": 21, "output_vat": -21}
    assert AuditEntry.objects.filter(action__startswith="issued").count() == 3


def test_the_vat_rate_is_that_of_the_month_supplied(registry):
    april = world.MARCH + 1
    set_parameter(name="vat_percent", value="22.5", valid_from=april.start, act=world.SYSTEM)
    publish(BE="-100", FR="100")
    publish(april, on(5, 10), BE="-100", FR="100")
    assert [each.vat_eur for each in documents("BE")] == [-21, Decimal("-22.50")]


def test_a_document_keeps_the_details_of_its_day(invoiced):
    change_details("FR", on(4, 11), legal_name="Renamed")
    publish(act=on(4, 12), BE="-100", CH="310", FR="-210")
    assert [each.content.party.legal_name == "Renamed" for each in documents("FR")] == [False, True]


def test_documents_wait_for_billing_details_and_then_follow_in_order(areas, person):
    first = publish(CH="100", FR="-100")
    assert parties_without_details(first) == ["CH", "FR", ENTITY]
    world.import_files({"billing.csv": world.billing_csv((ENTITY, "CH"))})
    second = publish(CH="60", FR="-60")
    assert (parties_without_details(second), summary("FR")) == (["FR"], [])
    titles = [item.title for item in attention.items_for(person("operator"), world.NOW)]
    assert "Invoices wait for billing details: 2" in titles
    world.import_files({"billing.csv": world.billing_csv()})
    assert summary("FR") == [("380", -100), ("381", 40)]
    assert parties_without_details(first) == []
    check_deferred()


def test_a_reverse_charge_waits_for_the_vat_number(registry):
    number = BillingDetails.objects.get(party__code="FR").vat_number
    change_details("FR", on(4, 1), vat_number="")
    run = publish(CH="100", FR="-100")
    assert parties_without_details(run) == ["FR"]
    change_details("FR", on(4, 11), vat_number=number)
    assert documents("FR")[0].content.buyer.vat_number == number


def test_a_correction_invoices_the_difference_by_line_and_day(invoiced):
    run = publish(BE="-100", CH="250", FR="-150")
    assert [each.party.code for each in documents_of(run)] == ["CH", "FR"]
    original, note = documents("FR")
    figures = note.content.figures
    assert [(line.amount_eur, line.quantity_mwh) for line in figures.lines] == [(0, 0), (50, 5)]
    assert [(row.label, row.amount_eur) for row in figures.annex] == [("2025-03-02", 50)]
    assert [each.number for each in note.content.references] == [original.number]
    assert summary("CH") == [("389", 300), ("261", -50)]


def test_parties_may_change_sign_appear_and_disappear(invoiced):
    publish(**{"CH": "-40", "DE-AMP": "10", "FR": "30"})
    assert summary("BE") == [("380", -100), ("381", 100)]
    assert summary("CH") == [("389", 300), ("261", -300), ("380", -40)]
    assert summary("DE-AMP") == [("389", 10)]
    assert documents("BE")[1].tsos == documents("BE")[0].tsos
    assert open_eur("FR") == [0, 0, 30]
    publish(BE="-5", FR="5")
    assert summary("BE")[2:] == [("380", -5)]
    check_deferred()


def test_a_credit_note_is_set_off_only_against_what_is_still_open(invoiced):
    take_in(bank.paying(documents("FR")[0]))
    publish(BE="-50", CH="200", FR="-150")
    assert open_eur("FR") == [0, 50]
    assert open_eur("BE") == [Decimal("-60.50"), 0]
    assert documents("BE")[1].content.payable_eur == 0


def test_a_credit_note_gives_back_vat_as_it_was_charged(invoiced):
    change_details("BE", on(4, 11), vat_treatment="reverse_charge")
    publish(act=on(4, 12), BE="-50", CH="250", FR="-200")
    assert documents("BE")[1].vat_eur == Decimal("10.50")


@pytest.mark.parametrize(
    ("corrected_eur", "net_and_vat_eur"),
    [
        (-110, [(10, 0)]),
        (-70, [(20, 0), (30, Decimal("6.30"))]),
        (40, [(20, 0), (100, 21), (40, 0)]),
    ],
)
def test_invoices_that_differ_in_vat_are_each_credited_at_their_own(
    invoiced, corrected_eur, net_and_vat_eur
):
    change_details("BE", on(4, 11), vat_treatment="reverse_charge")
    publish(act=on(4, 12), BE="-120", FR="120")
    publish(act=on(4, 13), BE=corrected_eur, FR=-corrected_eur)
    new = documents("BE")[2:]
    assert [(each.net_eur, each.vat_eur) for each in new] == net_and_vat_eur
    for each in new:
        assert sum(row.amount_eur for row in each.content.figures.annex) == each.net_eur
        _, again = cancel_and_reissue(each, reason="Address", act=on(4, 14))
        assert again.vat_eur == each.vat_eur
    publish(act=on(4, 15), CH="1", FR="-1")
    assert sum(each.vat_eur for each in documents("BE")) == 0
    check_deferred()


def test_reissuing_mends_the_vat_and_leaves_the_total_alone(invoiced, act):
    take_in(bank.paying(original := documents("BE")[0]))
    change_details("BE", on(5, 14), vat_treatment="reverse_charge", legal_name="Right Name")
    mirror, again = cancel_and_reissue(original, reason="VAT", act=act("operator", on(5, 15).at))
    assert summary("BE") == [("380", -100), ("381", 100), ("380", -100)]
    assert (mirror.vat_eur, mirror.content.party) == (21, original.content.party)
    assert (again.vat_eur, again.content.party.legal_name) == (0, "Right Name")
    assert open_eur("BE") == [0, 21, 0]
    assert (mirror.content.payable_eur, again.content.payable_eur) == (21, 0)
    assert [each.number for each in mirror.content.set_offs] == [again.number]
    publish(act=on(5, 16), BE="-90", CH="290", FR="-200")
    assert [each.number for each in documents("BE")[-1].content.references] == [again.number]
    check_deferred()


def test_an_earlier_document_can_be_reissued_after_a_correction(invoiced):
    publish(BE="-100", CH="250", FR="-150")
    cancel_and_reissue(documents("FR")[0], reason="Address", act=world.SYSTEM)
    assert sum(eur for _, eur in summary("FR")) == sum(open_eur("FR")) == -150
    check_deferred()


def test_a_document_is_cancelled_once_and_only_by_an_operator(invoiced, act):
    original = documents("FR")[0]
    with pytest.raises(PermissionDenied):
        cancel_and_reissue(original, reason="Address", act=act("fr-analyst"))
    mirror, _ = cancel_and_reissue(original, reason="Address", act=act("operator"))
    for document, words in ((original, "already been cancelled"), (mirror, "is a cancellation")):
        with pytest.raises(RefusedError, match=words):
            cancel_and_reissue(document, reason="Again", act=act("operator"))


def _copy(serial):
    document = Document.objects.first()
    document.pk, document.number = serial, "another"
    document.save(force_insert=True)
    check_deferred()


def _post(*amounts):
    entry = Posting.objects.first().entry
    Posting.objects.bulk_create(Posting(entry=entry, account="bank", debit_eur=a) for a in amounts)


def test_postgresql_guards_the_documents_and_the_ledger(invoiced):
    attempts = {
        "no gap": lambda: _copy(5),
        "do not add up": lambda: _copy(4),
        "Cannot update": lambda: Document.objects.update(net_eur=0),
        "Cannot delete": lambda: Posting.objects.all().delete(),
        "must balance": lambda: _post(1),
        "cannot be added to": lambda: _post(1, -1),
    }
    for words, attempt in attempts.items():
        with pytest.raises(DatabaseError, match=words), transaction.atomic():
            attempt()
