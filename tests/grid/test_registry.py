import random
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, IntegrityError, connection, transaction
from psycopg.types.range import TimestamptzRange

from grid import queries
from grid.models import Area, AuditEntry, Block, BorderTerm, KFactor, Membership, Party, Tso, Zone
from grid.operations import registry
from grid.operations.dated import assign
from grid.views.sections import SECTIONS
from market.errors import RefusedError
from tests.support import world
from tests.support.world import MARCH, SYSTEM

pytestmark = pytest.mark.usefixtures("imported")
MIDDLE = MARCH.start + timedelta(days=14, hours=12)


def pk(model, code):
    return model.objects.get(code=code).pk


def test_random_changes_leave_each_day_its_last_value_and_lose_no_row():
    rng, area = random.Random(1), Area.objects.create(code="NEW")
    days = [MARCH.start + timedelta(days=n) for n in range(12)]
    expected, rows = {}, KFactor.objects.filter(area=area)
    for value in range(40):
        first, stop = sorted(rng.sample(range(12), 2))
        values = {"k_mw_per_hz": value} if rng.random() < 0.8 else None
        before = set(rows.values_list("id", "valid", "k_mw_per_hz"))
        assign(
            KFactor, {"area": area}, values, valid_from=days[first], valid_to=days[stop], act=SYSTEM
        )
        expected |= dict.fromkeys(days[first:stop], values and value)
        assert before <= set(rows.values_list("id", "valid", "k_mw_per_hz"))
    assert {
        day: rows.at(day).values_list("k_mw_per_hz", flat=True).first() for day in expected
    } == expected


def test_postgresql_refuses_overlapping_periods():
    with pytest.raises(IntegrityError, match="one_at_a_time"):
        KFactor.objects.create(
            area_id=pk(Area, "FR"),
            k_mw_per_hz=1,
            valid=TimestamptzRange(MIDDLE),
            recorded_at=MIDDLE,
        )


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE grid_kfactor SET k_mw_per_hz = 1",
        "DELETE FROM grid_membership",
        "UPDATE grid_area SET code = code || 'X'",
        "UPDATE grid_auditentry SET subject = ''",
        "DELETE FROM grid_auditentry",
        "UPDATE grid_storedfile SET content = ''",
        "SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE grid_auditentry",
    ],
)
def test_postgresql_keeps_the_record_from_being_rewritten(statement):
    with pytest.raises(DatabaseError, match="Cannot"), transaction.atomic():
        connection.cursor().execute(statement)


def test_a_party_cannot_span_two_blocks():
    french = Membership.objects.current().get(area__code="FR")
    values = french.fields_of(Membership.VALUES) | {"party": Party.objects.get(code="BE")}
    with pytest.raises(RefusedError, match=r"several blocks \(BE, FR\)"):
        registry.set_membership(area=french.area, valid_from=MIDDLE, act=SYSTEM, **values)
    assert Membership.objects.current().get(area__code="FR") == french


def test_a_parameter_returns_to_its_default_when_its_change_ends():
    registry.set_parameter(
        name="ramp_minutes", value="5.0", valid_from=MARCH.start, valid_to=MIDDLE, act=SYSTEM
    )
    values = [queries.parameters().at("ramp_minutes", at) for at in (MARCH.start, MIDDLE)]
    assert values == ["5", "10"]


def test_an_operator_moves_an_area_into_a_party_in_the_middle_of_a_month(signed_in):
    form = {
        "area": pk(Area, "DE-TBW"),
        "tso": pk(Tso, "TRANSNETBW"),
        "block": pk(Block, "DE_DK1_LU"),
        "party": pk(Party, "DE-AMP"),
        "zone": pk(Zone, "DE-LU"),
        "valid_from": "2025-03-15T12:00",
    }
    assert signed_in("operator").post("/registry/memberships/new/", form).status_code == 302
    entry = AuditEntry.objects.first()
    assert (entry.user.username, entry.subject) == ("operator", "DE-TBW")
    assert (entry.details["before"][0]["party"], entry.details["after"]["party"]) == (
        "DE-TBW",
        "DE-AMP",
    )
    positions = {each.party.code: each for each in world.settle().statement.positions.all()}
    assert positions["DE-AMP"].tsos == ["AMPRION", "TRANSNETBW"]
    assert [bool(row.amount_eur) for row in positions["DE-TBW"].annex] == [True] * 15 + [False] * 16


@pytest.mark.parametrize(
    ("path", "form", "words"),
    [
        ("tsos", {"code": "X", "eic": "10XFR-RTE------R"}, "not an EIC code"),
        ("tsos", {"code": "X", "eic": "10XFR-RTE------Q"}, "already belongs to the TSO RTE"),
        ("areas", {"code": "fr"}, "is taken"),
        ("areas", {"code": "=FR()"}, "cannot be a code"),
        ("billing", {"iban": "FR0099999999999999999999999"}, "not an IBAN"),
        (
            "parameters",
            {"name": "ramp_minutes", "value": "99", "valid_from": "2025-03-01T00:00"},
            "from 0 to 30",
        ),
        (
            "parameters",
            {
                "name": "ramp_minutes",
                "value": "5",
                "valid_from": "2025-03-02T00:00",
                "valid_to": "2025-03-01T00:00",
            },
            "must end after it starts",
        ),
    ],
)
def test_a_wrong_entry_is_refused_with_its_cause(path, form, words, signed_in):
    client, entries = signed_in("operator"), AuditEntry.objects.count()
    assert words in client.post(f"/registry/{path}/new/", form).text
    assert AuditEntry.objects.count() == entries


@pytest.mark.parametrize("slug", SECTIONS)
def test_every_part_lists_downloads_and_opens_for_a_change(slug, signed_in, person):
    registry.set_frequency_duty(tso=Tso.objects.get(code="RTE"), valid_from=MIDDLE, act=SYSTEM)
    registry.set_parameter(name="ramp_minutes", value="5", valid_from=MIDDLE, act=SYSTEM)
    since, member = {"valid_from": MIDDLE, "act": SYSTEM}, Membership.objects.first()
    registry.set_tie_line(border=BorderTerm.objects.first().border, name="East", **since)
    registry.set_zone_weight(area=member.area, zone=member.zone, weight=1, **since)
    operator, rows = signed_in("operator"), SECTIONS[slug].rows(person("operator"))
    change = f"/registry/{slug}/{rows.first().pk}/"
    assert change in operator.get(f"/registry/{slug}/").text
    assert (
        len(operator.get(f"/registry/{slug}/?download={slug}").text.splitlines()) == len(rows) + 1
    )
    assert operator.get(change).status_code == 200
    for other in ("auditor", "fr-analyst", "fr-delegate"):
        assert signed_in(other).post(change).status_code == 403


def test_a_border_can_be_closed(signed_in):
    term = BorderTerm.objects.current().first()
    signed_in("operator").post(
        f"/registry/borders/{term.pk}/end/", {"valid_to": "2025-04-01T00:00"}
    )
    assert term.border.terms.current().get().valid_to == MARCH.end


def test_a_k_factor_holds_until_the_next_one_that_is_known():
    area = Area.objects.get(code="FR")
    for since, k in ((MARCH.end, 1), (MIDDLE, 2)):
        registry.set_k_factor(area=area, k_mw_per_hz=Decimal(k), valid_from=since, act=SYSTEM)
    assert [row.k_mw_per_hz for row in area.k_factors.current()] == [4600, 2, 1]


@pytest.mark.parametrize(
    ("username", "count"), [("fr-analyst", 1), ("fr-delegate", 0), ("auditor", 6)]
)
def test_bank_details_are_seen_only_by_their_party(username, count, api, signed_in):
    assert api(username).get("/api/v1/billing-details/").json()["count"] == count
    assert signed_in(username).get("/registry/billing/").text.count("<tr><td") == count


def test_the_api_filters_the_registry_by_time(api):
    client = api("fr-analyst")
    (row,) = client.get("/api/v1/k-factors/?area=FR&at=2025-03-10T00:00Z").json()["results"]
    assert (row["k_mw_per_hz"], row["valid_from"]) == ("4600.000000", "2025-02-28T23:00:00Z")
    assert client.get("/api/v1/k-factors/?at=2020-01-01T00:00Z").json()["results"] == []
    assert client.get("/api/v1/borders/?area=FR").json()["count"] == 4
    assert client.get("/api/v1/areas/FR/").json()["eic"] == "10YFR-RTE------C"
