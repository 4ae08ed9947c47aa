"""The members and their terms, over time."""

from datetime import date
from decimal import Decimal

import pytest

from afrr.files.arrays import Snapshot
from afrr.files.pack import input_files
from afrr.models import CongestionShare, Participation, SetLimit
from afrr.operations import terms
from afrr.queries.inputs import snapshot_of, versions_of
from afrr.queries.platform import Platform
from grid.models import Area, Border, Membership
from market.errors import RefusedError
from market.time import day_periods
from tests.afrr.conftest import DAY, settle_month
from tests.support import world
from tests.support.dated import at, entries, preview, published_in, save
from tests.support.world import SYSTEM


def test_a_change_of_role_keeps_the_day_on_which_the_area_leaves(platform, signed_in):
    client, area = signed_in("operator"), Area.objects.get(code="FR")
    for platforms, day in (("", "2027-03-01"), ("netting", "2027-01-15")):
        form = {"area": area.pk, "platforms": platforms, "first_day": day}
        save(client, "/afrr/members/add/", form)
    assert entries(Participation.objects.filter(area=area), "platforms") == [
        (str(DAY), "2027-01-15", "both"),
        ("2027-01-15", "2027-03-01", "netting"),
    ]


def test_common_dimensioning_is_dated_and_reaches_a_days_inputs(platform, signed_in):
    client, area, later = signed_in("operator"), Area.objects.get(code="FR"), date(2027, 1, 15)
    before = versions_of(Platform.on(later), later)
    form = {"area": area.pk, "platforms": "both", "first_day": later, "common_dimensioning": "no"}
    assert "common dimensioning no (was common" in preview(client, "/afrr/members/add/", form).text
    save(client, "/afrr/members/add/", form)
    assert all(each.common_dimensioning for each in Platform.on(DAY).grid.members)
    changed = Platform.on(later)
    assert versions_of(changed, later) != before
    snapshot = snapshot_of(changed, later, day_periods(later)[:1])
    stored = Snapshot.from_bytes(snapshot.to_bytes()).inputs
    header, *rows = input_files(stored)["areas.csv"].decode().splitlines()
    assert header.endswith(",common_dimensioning")
    assert [row.rpartition(",")[2] for row in rows] == ["yes", "yes", "no"]


def test_an_earlier_share_or_limit_keeps_a_later_one(platform, signed_in, clock):
    client, border = signed_in("operator"), Border.objects.first()
    for figure, day in ((70, "2026-01-01"), (60, "2025-06-01")):
        terms.set_share(
            border, percent=Decimal(figure), first_day=date.fromisoformat(day), act=SYSTEM
        )
        limit = {"name": "N", "arcs": ["FR→BE", "BE→FR"], "mw": figure, "start": f"{day}T00:00"}
        save(client, "/afrr/members/set/", limit)
    days = [("2025-06-01", "2026-01-01"), ("2026-01-01", None)]
    assert entries(CongestionShare.objects, "percent") == [(*days[0], 60), (*days[1], 70)]
    assert entries(SetLimit.objects, "limit_kw") == [(*days[0], 60_000), (*days[1], 70_000)]
    assert SetLimit.objects.at(at("2026-01-01")).get().arcs == ["BE→FR", "FR→BE"]


def test_a_control_area_cannot_come_to_span_two_blocks_later(platform):
    france, belgium = (Area.objects.get(code=code) for code in ("FR", "BE"))
    role = {"platforms": "both", "control_area": "WEST", "act": SYSTEM}
    terms.set_participation(france, first_day=date(2026, 1, 1), **role)
    with pytest.raises(RefusedError, match=r"On 2026-01-01: .* lies in one block"):
        terms.set_participation(belgium, first_day=date(2025, 6, 1), **role)


def test_a_change_names_the_published_months_of_every_scheme_concerned(one_day, signed_in):
    for run in (world.settle(), settle_month()):
        world.publish(run)
    client = signed_in("operator")

    def reached_by_ending(code):
        path = f"/registry/memberships/{Membership.objects.get(area__code=code).pk}/end/"
        return published_in(preview(client, path, {"valid_to": "2025-03-20T00:00"}))

    assert reached_by_ending("FR") == ["aFRR, March 2025", "FSkar, March 2025"]
    assert reached_by_ending("CH") == ["FSkar, March 2025"]
    form = {"area": Area.objects.get(code="FR").pk, "platforms": "netting", "first_day": DAY}
    assert published_in(preview(client, "/afrr/members/add/", form)) == ["aFRR, March 2025"]
