"""The registry's workbook, through its pages."""

from datetime import timedelta
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from formats import catalogue
from formats.records import RECORDS
from formats.registry_workbook import write_workbook
from grid import queries
from grid.models import Area, AuditEntry, BillingDetails, BorderTerm, KFactor, Membership, Tso
from grid.operations import registry
from tests.invoicing.helpers import OTHER_IBAN, change_details
from tests.support import world
from tests.support.forms import hidden_beside
from tests.support.workbooks import Book

APRIL, MAY = (world.MARCH + 1).start, (world.MARCH + 2).start


@pytest.fixture
def operator(clock, signed_in):
    return signed_in("operator")


def downloaded(client):
    return Book(client.get("/setup/workbook/file/").content)


def preview(client, book):
    file = SimpleUploadedFile("ours.xlsx", book.content())
    return client.post("/setup/workbook/", {"file": file}, follow=True)


def confirm(client, shown):
    return client.post(shown.wsgi_request.path, hidden_beside(shown, "Confirm"), follow=True)


def test_the_starting_point_is_stored_only_once_it_is_confirmed(operator):
    assert "Tick at least one area." in operator.post("/setup/europe/").text
    entries = AuditEntry.objects.count()
    shown = operator.post("/setup/europe/", {"areas": ["BE", "DE-AMP", "FR"]}, follow=True)
    assert "10X1001A1001A094" in shown.text
    assert (Tso.objects.count(), AuditEntry.objects.count()) == (0, entries)

    assert "3 TSOs, 3 areas and 3 borders" in confirm(operator, shown).text
    terms = {str(term.border): term.is_hvdc for term in BorderTerm.objects.current()}
    assert terms == {"BE→DE-AMP": True, "BE→FR": False, "DE-AMP→FR": False}
    assert not KFactor.objects.exists()
    assert not BillingDetails.objects.exists()
    assert "was not carried out again" in confirm(operator, shown).text


def test_a_registry_with_a_history_comes_back_unchanged(imported, operator, act):
    by = act("operator")
    france, belgium = (Membership.objects.current().get(area__code=code) for code in ("FR", "BE"))
    values = france.fields_of(france.VALUES) | {"zone": None}
    registry.set_membership(area=france.area, valid_from=APRIL, valid_to=MAY, act=by, **values)
    ends = {"leader": france.area, "neighbour": belgium.area}
    registry.set_border(**ends, is_hvdc=True, valid_from=APRIL, valid_to=MAY, act=by)
    registry.set_parameter(name="ramp_minutes", value="5", valid_from=APRIL, valid_to=MAY, act=by)
    registry.set_k_factor(area=france.area, k_mw_per_hz=1, valid_from=APRIL, act=by)
    change_details("FR", act("operator", world.NOW - timedelta(seconds=0.5)), city="Lyon")

    book = downloaded(operator)
    shown = preview(operator, book)
    assert shown.context.get("faults") is None
    assert shown.context["effect"].timelines.version.facts == {"Published results reached": ""}
    assert "This workbook changes nothing" in shown.text
    assert [note for note in shown.context["effect"].notes if "Not filled in" not in note] == []
    led_by_france = [row for row in book.rows("borders") if row["valid_from"] == "2025-04-01"]
    assert [(row["area"], row["neighbour"]) for row in led_by_france] == [("FR", "BE")]


def test_every_sheet_is_stored_and_comes_back_in_the_download(operator):
    book = Book(write_workbook(catalogue.starting_point([*world.AREAS, "IT"]))).fill_in_the_world()
    book.add("tie_lines", area="FR", neighbour="BE", tie_line="001", valid_to="2025-05-01")
    book.add("tie_lines", area="FR", neighbour="IT", tie_line="Piossasco", kind="HVDC")
    book.add("borders", area="BE", neighbour="CH", metered="no")
    book.add("zone_weights", area="IT", bidding_zone="IT-North", weight=0.625)
    book.add("zone_weights", area="IT", bidding_zone="IT-South", weight=0.375)
    book.add("parameters", name="ramp_minutes", valid_from="2025-04-01", value="5")
    shown = preview(operator, book)
    assert "Piossasco" in shown.text
    confirm(operator, shown)

    back = downloaded(operator)
    assert [kind for kind in RECORDS if not back.rows(kind)] == []
    lines = [(row["tie_line"], row["kind"], row["valid_to"]) for row in back.rows("tie_lines")]
    assert lines == [("001", "AC", "2025-05-01"), ("Piossasco", "HVDC", None)]
    assert [row["weight"] for row in back.rows("zone_weights")] == [0.625, 0.375]
    assert [row["neighbour"] for row in back.rows("borders") if row["metered"]] == ["CH"]
    assert "This workbook changes nothing" in preview(operator, back).text


def test_the_preview_tells_what_changes_and_what_does_not(published, operator, clock):
    book = downloaded(operator).fill("k_factors", "FR", k_mw_per_hz=4700)
    book.fill("areas", "BE", tso_name="Elia Group").fill("billing", "CH", city="Aarau")
    book.fill("billing", "FR", iban=OTHER_IBAN).sheets["hvdc"].delete_rows(2)
    shown = preview(operator, book)
    for text in (
        "4,700 MW/Hz (was 4,600 MW/Hz)",
        "This change reaches published results",
        "city Aarau (was city Example City)",
        "Sheet areas: the registry has another tso_name for BE, and keeps it.",
        "Sheet hvdc: the registry also has BE–DE-AMP.",
        "count once two people have confirmed them",
    ):
        assert text in shown.text

    clock.shift(timedelta(minutes=5))
    assert "The registry is saved." in confirm(operator, shown).text
    assert KFactor.objects.current().get(area__code="FR").k_mw_per_hz == 4700
    assert queries.pending_bank_changes().get().iban == OTHER_IBAN
    assert not BillingDetails.objects.filter(iban=OTHER_IBAN).exists()


def test_only_what_was_shown_is_stored(imported, operator, act):
    shown = preview(operator, downloaded(operator).fill("k_factors", "FR", k_mw_per_hz=4700))
    area, start = Area.objects.get(code="FR"), world.MARCH.start
    registry.set_k_factor(area=area, k_mw_per_hz=5, valid_from=start, act=act("second-operator"))
    again = confirm(operator, shown)
    assert "This has changed since you saw it" in again.text
    assert KFactor.objects.current().get(area=area).k_mw_per_hz == 5
    confirm(operator, again)
    assert KFactor.objects.current().get(area=area).k_mw_per_hz == 4700


def test_a_fault_names_its_sheet_and_nothing_is_stored(operator):
    book = Book(write_workbook(catalogue.starting_point(["BE", "FR"])))
    shown = preview(operator, book.add("k_factors", area="NL", valid_from="01/02/2025"))
    assert "Sheet k_factors, row 4: k_mw_per_hz is empty." in shown.text
    assert "--date-order" not in shown.text

    shown = preview(operator, book.fill("k_factors", "NL", valid_from="2025-02-01", k_mw_per_hz=1))
    refusal = "Sheet k_factors: NL is no LFC area that we know. Add it to the sheet areas."
    assert refusal in unescape(operator.post(shown.wsgi_request.path).text)
    assert not Area.objects.exists()
