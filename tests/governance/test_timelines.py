"""Members and their figures, over time."""

from datetime import date
from decimal import Decimal

from governance.models import Consumption, Member
from governance.operations import members
from governance.rules.effects import ParameterChange
from grid.models import Parameter
from grid.operations.registry import set_parameter
from market.time import Month
from tests.governance.helpers import cost, tso
from tests.support.dated import at, entries, preview, published_in, save

JOINED = "2024-01-01"


def roles():
    return entries(Member.objects.filter(tso__code="PSE"), "is_participating")


def test_a_member_that_starts_to_participate_still_leaves(committee):
    client, row = committee.client(), Member.objects.get(tso__code="PSE")
    save(client, f"/governance/members/members/{row.pk}/end/", {"valid_to": "2027-03-01"})
    form = {"tso": "PSE", "party": "PL", "is_participating": "on", "valid_from": "2027-01-15"}
    save(client, "/governance/members/members/new/", form)
    assert roles() == [(JOINED, "2027-01-15", False), ("2027-01-15", "2027-03-01", True)]


def test_the_api_drops_no_other_entry_unless_asked(committee, api):
    client = api("operator")

    def post(path, **body):
        return client.post(f"/api/v1/members/{path}", body, "application/json")

    pse = {"tso": "PSE", "party": "PL", "is_participating": True}
    later = post("", **pse, valid_from="2026-01-01", until="2027-01-01").json()
    assert later["valid_to"] == "2027-01-01"
    assert post(f"{later['id']}/end/", valid_to="2025-01-01").status_code == 409
    first = Member.objects.at(at(JOINED)).get(tso__code="PSE").pk
    assert post(f"{first}/end/", valid_to="2025-06-01").status_code == 204
    assert roles() == [
        (JOINED, "2025-06-01", False),
        ("2026-01-01", "2027-01-01", True),
        ("2027-01-01", None, False),
    ]
    post(f"{later['id']}/end/", valid_to="2026-06-01", replace_later=True)
    assert roles()[1:] == [("2026-01-01", "2026-06-01", True)]


def test_the_api_previews_a_change_and_refuses_a_version_that_is_outdated(committee, api):
    client, rows = api("operator"), Consumption.objects.filter(tso__code="PSE")
    body = {"tso": "PSE", "consumption_mwh": "300", "source": "Test", "valid_from": "2025-06-01"}

    def post(**more):
        return client.post("/api/v1/consumption/", body | more, "application/json")

    shown = post(preview=True).json()
    assert shown["changes"][0]["differences"] == [
        "From 1 Jun 2025, with no end: 300 MWh a year (was 200 MWh a year)."
    ]
    assert [len(shown["changes"][0][side]) for side in ("before", "after")] == [1, 2]
    figures = {"consumption_mwh": Decimal(400), "source": "Test", "valid_from": date(2026, 1, 1)}
    members.set_consumption(tso=tso("PSE"), **figures, act=committee.act())
    assert post(version=shown["version"]).status_code == 409
    assert rows.current().count() == 2
    assert post(version=post(preview=True).json()["version"]).status_code == 201
    assert rows.current().count() == 3


def test_a_figure_reaches_the_later_statement_that_billed_a_cost_of_its_days(committee):
    committee.adopt(effect=cost(incurred_on=date(2025, 1, 15)))
    committee.publish(committee.split(Month(2025, 2)))
    form = {"tso": "PSE", "consumption_mwh": 1, "source": "Letter", "valid_to": "2025-02-01"}
    for since, reached in (("2025-01-15", ["Shared cost, February 2025"]), ("2025-01-16", [])):
        path = "/governance/members/consumption/new/"
        shown = preview(committee.client(), path, form | {"valid_from": since})
        assert published_in(shown) == reached


def test_a_motion_keeps_a_later_change_of_its_parameter_and_says_so(committee):
    later = {"name": "ramp_minutes", "value": "7", "valid_from": at("2026-01-01")}
    set_parameter(**later, act=committee.act())
    motion = committee.adopt(effect=ParameterChange({"ramp_minutes": "5"}, date(2025, 6, 1)))
    assert "already recorded follows on 1 Jan 2026" in motion.enactment.note
    assert [row[2] for row in entries(Parameter.objects, "value")] == ["5", "7"]
