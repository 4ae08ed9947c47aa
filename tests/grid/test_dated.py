"""The registry's timelines: through operations, the editor, uploads and imports."""

from datetime import datetime, timedelta
from decimal import Decimal

import pytest
from psycopg.types.range import TimestamptzRange

from formats.reading import Source
from grid.models import (
    Area,
    AuditEntry,
    BankChange,
    BillingDetails,
    Block,
    BorderTerm,
    KFactor,
    Mail,
    Membership,
    Parameter,
    Party,
)
from grid.operations import registry
from market.errors import RefusedError
from market.time import MARKET_TZ, Month
from market.timeline import Edit, Timeline
from reconciliation.models import Channel
from reconciliation.operations import submitting
from reconciliation.queries.plans import unpacked
from tests.invoicing.helpers import OTHER_IBAN
from tests.support import world
from tests.support.dated import at, confirm, entries, preview, published_in, save
from tests.support.world import SYSTEM
from web.tables import plain

pytestmark = pytest.mark.usefixtures("imported")
K_PAGE = "/registry/k-factors/new/"


def area(code="FR"):
    return Area.objects.get(code=code)


def set_k(k, since, **more):
    values = {"area": area(), "k_mw_per_hz": Decimal(k), "valid_from": at(since)}
    return registry.set_k_factor(**values, **more, act=SYSTEM)


def k_factors():
    return entries(area().k_factors, "k_mw_per_hz")


def k_form(k, since, **more):
    return {"area": area().pk, "k_mw_per_hz": k, "valid_from": f"{since}T00:00"} | more


def k_file(*rows):
    lines = "".join(f"FR,{at(since).isoformat()},{k}\n" for since, k in rows)
    return f"area,valid_from,k_mw_per_hz\n{lines}".encode()


def membership(code, since="2025-03-01"):
    return Membership.objects.at(at(since)).get(area__code=code)


def place(code, since, *, move_party=False, **changes):
    values = membership(code, since).fields_of(Membership.VALUES) | changes
    when = {"valid_from": at(since), "move_party": move_party}
    registry.set_membership(area=area(code), **values, **when, act=SYSTEM)


def places(code, field="block__code"):
    return entries(area(code).memberships, field)


def test_a_k_factor_that_was_put_back_does_not_stop_a_later_change():
    set_k(9999, "2026-02-01")
    set_k(4600, "2026-02-01")
    assert k_factors() == [("2025-03-01", None, 4600)]
    set_k(2200, "2026-01-01")
    assert k_factors() == [("2025-03-01", "2026-01-01", 4600), ("2026-01-01", None, 2200)]


def test_equal_rows_that_an_earlier_release_left_count_as_one():
    area().k_factors.update(superseded_at=world.NOW)
    for bounds in ((at("2025-03-01"), at("2026-02-01")), (at("2026-02-01"), None)):
        valid = TimestamptzRange(*bounds)
        KFactor.objects.create(area=area(), k_mw_per_hz=4600, valid=valid, recorded_at=world.NOW)
    assert not set_k(4600, "2025-06-01")
    set_k(2200, "2026-01-01")
    assert k_factors() == [("2025-03-01", "2026-01-01", 4600), ("2026-01-01", None, 2200)]


def test_a_parameter_that_was_put_back_to_its_default_does_not_stop_a_later_change():
    for value, since in (("5", "2026-02-01"), ("10", "2026-02-01"), ("7", "2026-01-01")):
        registry.set_parameter(name="ramp_minutes", value=value, valid_from=at(since), act=SYSTEM)
    assert entries(Parameter.objects, "value") == [("2026-01-01", None, "7")]


def test_the_two_hours_from_two_oclock_in_october_are_different_times():
    first = datetime(2025, 10, 26, 2, 30, tzinfo=MARKET_TZ)
    (span,) = Timeline().edited(Edit("x", first, first.replace(fold=1))).spans()
    assert span.end - span.start == timedelta(hours=1)


def test_later_entries_go_only_when_the_user_chooses_that():
    set_k(5000, "2026-01-01")
    set_k(4700, "2025-06-01")
    assert k_factors()[1:] == [("2025-06-01", "2026-01-01", 4700), ("2026-01-01", None, 5000)]
    with pytest.raises(RefusedError, match="but not both"):
        set_k(4800, "2025-05-01", valid_to=at("2025-07-01"), replace_later=True)
    set_k(4800, "2025-05-01", replace_later=True)
    assert k_factors() == [("2025-03-01", "2025-05-01", 4600), ("2025-05-01", None, 4800)]


def test_a_change_keeps_the_day_on_which_an_area_leaves():
    registry.end(membership("CH"), valid_to=at("2027-03-01"), act=SYSTEM)
    place("CH", "2027-01-15", zone=None)
    assert places("CH", "zone__code") == [
        ("2025-03-01", "2027-01-15", "CH"),
        ("2027-01-15", "2027-03-01", None),
    ]


def test_a_membership_cannot_end_before_its_start_but_can_be_removed(signed_in):
    place("CH", "2025-06-01", zone=None)
    client, before = signed_in("operator"), places("CH")
    path = f"/registry/memberships/{membership('CH', '2025-06-01').pk}/end/"
    refused = client.post(path, {"valid_to": "2025-03-10T00:00"})
    assert "starts on 1 Jun 2025, so it cannot end before that" in refused.text
    assert places("CH") == before
    save(client, path, {"valid_to": "2025-06-01T00:00"})
    assert places("CH") == before[:1]


def test_the_areas_of_one_party_move_to_another_block_together(signed_in):
    party, block = Party.objects.get(code="DE-AMP"), Block.objects.get(code="CH")
    place("DE-TBW", "2025-03-01", party=party)
    registry.end(membership("DE-TBW"), valid_to=at("2026-01-01"), act=SYSTEM)
    held, client = membership("DE-AMP"), signed_in("operator")
    form = {"area": held.area_id, "tso": held.tso_id, "zone": held.zone_id, "party": party.pk}
    form |= {"block": block.pk, "valid_from": "2025-06-01T00:00"}
    path = f"/registry/memberships/{held.pk}/"
    assert "other areas too" in preview(client, path, form).text
    shown = preview(client, path, form | {"move_party": "on"})
    assert [each["title"] for each in shown.context["timelines"]] == [
        "Membership: DE-AMP",
        "Membership: DE-TBW",
    ]
    confirm(client, shown)
    earlier = ("2025-03-01", "2025-06-01", "DE_DK1_LU")
    assert places("DE-AMP") == [earlier, ("2025-06-01", None, "CH")]
    assert places("DE-TBW") == [earlier, ("2025-06-01", "2026-01-01", "CH")]
    assert membership("DE-TBW", "2025-06-01").tso.code == "TRANSNETBW"


def test_a_preview_shows_both_timelines_and_the_published_months_and_saves_nothing(
    published, signed_in
):
    set_k(5000, "2026-01-01")
    client, before, count = signed_in("operator"), k_factors(), AuditEntry.objects.count()
    shown = preview(client, K_PAGE, k_form(2200, "2025-03-15"))
    (timeline,) = shown.context["timelines"]
    assert timeline["sentences"] == [
        "From 15 Mar 2025 until 1 Jan 2026: 2,200 MW/Hz (was 4,600 MW/Hz)."
    ]
    assert [[list(map(plain, row)) for row in table.rows] for table in timeline["tables"]] == [
        [
            ["From 1 Mar 2025 until 1 Jan 2026", "4,600 MW/Hz", "Cut"],
            ["From 1 Jan 2026, with no end", "5,000 MW/Hz", "Stays"],
        ],
        [
            ["From 1 Mar 2025 until 15 Mar 2025", "4,600 MW/Hz", "As before"],
            ["From 15 Mar 2025 until 1 Jan 2026", "2,200 MW/Hz", "New"],
            ["From 1 Jan 2026, with no end", "5,000 MW/Hz", "As before"],
        ],
    ]
    assert f'href="{published.get_absolute_url()}">FSkar, March 2025<' in shown.text
    assert (k_factors(), AuditEntry.objects.count()) == (before, count)
    assert published_in(preview(client, K_PAGE, k_form(2200, "2025-04-01"))) == []


@pytest.mark.parametrize(
    ("name", "value", "since", "is_reached"),
    [
        ("ramp_minutes", "5", "2025-03-31", True),
        ("afrr_ramp_seconds", "5", "2025-03-01", False),
        ("vat_percent", "20", "2025-03-01", True),
        ("credit_line_eur", "20", "2025-03-01", False),
        ("payment_days", "20", "2025-04-10", True),
        ("payment_days", "20", "2025-04-11", False),
    ],
)
def test_a_parameter_reaches_the_months_that_read_it(
    name, value, since, is_reached, published, signed_in
):
    form = {"name": name, "value": value, "valid_from": f"{since}T00:00"}
    form |= {"decision": "Minutes 4", "approval_reference": "A-1", "approved_on": "2024-01-01"}
    shown = preview(signed_in("operator"), "/registry/parameters/new/", form)
    assert published_in(shown) == ["FSkar, March 2025"] * is_reached


def test_a_timeline_that_changed_since_its_preview_is_shown_again(signed_in):
    client, path = signed_in("operator"), f"/registry/k-factors/{area().k_factors.get().pk}/"
    shown = preview(client, path, k_form(2200, "2025-06-01", replace_later="on"))
    set_k(5000, "2026-01-01")
    again = confirm(client, shown)
    assert "changed since you saw it" in again.text
    assert "From 1 Jan 2026, with no end: 2,200 MW/Hz (was 5,000 MW/Hz)." in again.text
    assert k_factors()[-1] == ("2026-01-01", None, 5000)
    assert confirm(client, again).status_code == 302
    assert k_factors()[-1] == ("2025-06-01", None, 2200)


def test_a_month_that_was_published_since_the_preview_is_named_first(draft, signed_in):
    client = signed_in("operator")
    shown = preview(client, K_PAGE, k_form(2200, "2025-03-15"))
    world.publish(draft)
    assert published_in(confirm(client, shown)) == ["FSkar, March 2025"]
    assert k_factors() == [("2025-03-01", None, 4600)]


def test_a_preview_of_billing_details_proposes_no_account_and_sends_no_mail(signed_in):
    client, row = signed_in("operator"), BillingDetails.objects.get(party__code="FR")
    form = row.fields_of(row.VALUES) | {"party": row.party_id, "city": "<Lyon>", "iban": OTHER_IBAN}
    mails = Mail.objects.count()
    shown = preview(client, f"/registry/billing/{row.pk}/", form)
    assert "city &lt;Lyon&gt; (was city" in shown.text
    assert (BankChange.objects.count(), Mail.objects.count()) == (0, mails)
    assert confirm(client, shown).url == "/registry/bank-changes/"
    assert BillingDetails.objects.current().filter(city="<Lyon>").exists()


def send_k(content, act, **options):
    parcel = unpacked("k_factors", Source("k_factors.csv", content), {})
    return submitting.submit(parcel, channel=Channel.API, act=act("fr-analyst"), **options)[0]


@pytest.mark.parametrize("way", ["upload", "import"])
def test_a_list_whose_row_repeats_the_value_in_force_still_ends_the_row_before(way, act):
    set_k(5000, "2026-01-01")
    content = k_file(("2025-07-01", 4600), ("2025-06-01", 4700), ("2025-09-01", 5000))
    if way == "upload":
        send_k(content, act)
    else:
        world.import_files({"k_factors.csv": content})
    assert k_factors() == [
        ("2025-03-01", "2025-06-01", 4600),
        ("2025-06-01", "2025-07-01", 4700),
        ("2025-07-01", "2025-09-01", 4600),
        ("2025-09-01", None, 5000),
    ]


def test_an_uploaded_list_names_only_the_months_that_it_reaches_and_what_was_shown(published, act):
    content = k_file(("2025-03-01", 4600), ("2025-06-01", 4700))
    parcel = unpacked("k_factors", Source("k_factors.csv", content), {})
    plan = submitting.preview(parcel, act=act("fr-analyst"))
    assert not any("is published" in each for each in plan.warnings)
    set_k(5000, "2026-01-01")
    with pytest.raises(submitting.StalePreviewError):
        send_k(content, act, previewed=plan.fingerprint)
    receipt = send_k(k_file(("2025-03-20", 4650)), act)
    assert any("March 2025 is published" in each for each in receipt.warnings)


def areas_file(valid_from="", valid_to=""):
    start, end = (day and at(day).isoformat() for day in (valid_from, valid_to))
    header = "area,block,party,bidding_zone,valid_from,valid_to"
    return {"areas.csv": f"{header}\nCH,CH,CH,FR,{start},{end}\n"}


def test_an_import_keeps_a_recorded_end_and_says_so_unless_told_to_replace_it(published):
    registry.end(membership("CH"), valid_to=at("2027-03-01"), act=SYSTEM)
    before, rehearsed = places("CH"), world.import_files(areas_file("2025-03-20"), dry_run=True)
    assert places("CH") == before
    notes = world.import_files(areas_file("2025-03-20")).notes
    assert notes == rehearsed.notes
    assert places("CH", "zone__code")[-1] == ("2025-03-20", "2027-03-01", "FR")
    assert "holds only until 1 Mar 2027" in notes[0]
    assert notes[1:] == [
        "Membership: CH. From 20 Mar 2025 until 1 Mar 2027: bidding zone FR (was bidding zone CH).",
        "The change reaches published results, which stay as they are: FSkar, March 2025.",
    ]
    world.import_files(areas_file("2025-03-20"), again=True, replace_later=True)
    assert places("CH", "zone__code")[-1] == ("2025-03-20", None, "FR")


def test_an_imported_row_with_no_start_leaves_earlier_entries_alone():
    place("CH", "2025-06-01", zone=None)
    world.import_files(areas_file(valid_to="2025-09-01"))
    assert places("CH", "zone__code") == [
        ("2025-03-01", "2025-06-01", "CH"),
        ("2025-06-01", "2025-09-01", "FR"),
        ("2025-09-01", None, None),
    ]


def test_imported_borders_keep_later_changes_of_leader_and_kind():
    terms = BorderTerm.objects.filter(border__area__code="BE", border__neighbour__code="FR")
    for since, leader, other, is_hvdc in (("03", "BE", "FR", True), ("06", "FR", "BE", False)):
        sides = {"leader": area(leader), "neighbour": area(other), "is_hvdc": is_hvdc}
        registry.set_border(**sides, valid_from=at(f"2025-{since}-01"), act=SYSTEM)
    before = entries(terms, "leader"), entries(terms, "is_hvdc")
    dates = f"{at('2025-03-01').isoformat()},{at('2026-01-01').isoformat()}"
    world.import_files({"borders.csv": f"area,neighbour,valid_from,valid_to\nBE,FR,{dates}\n"})
    world.import_files({"hvdc.csv": "area,neighbour\nBE,FR\n"})
    assert (entries(terms, "leader"), entries(terms, "is_hvdc")) == before


def test_a_folder_leaves_the_k_factors_of_a_later_folder_alone():
    for month, k in ((Month(2025, 5), 4600), (Month(2025, 4), 4700)):
        meters = f"start,area,neighbour,mwh\n{month}-10T10:00Z,FR,BE,1\n"
        world.import_files({"meters.csv": meters, "k_factors.csv": k_file((f"{month}-01", k))})
    assert k_factors()[1:] == [("2025-04-01", "2025-05-01", 4700), ("2025-05-01", None, 4600)]
