"""The market's zones and borders, over time."""

from datetime import date
from decimal import Decimal

import pytest

from capacity.models import MarketBorder, MarketZone
from capacity.operations import terms
from grid.models import Zone
from market.errors import RefusedError
from tests.capacity.stored import DAY, after
from tests.support.dated import entries, preview, published_in, save

BALTIC = ("EE", "LV", "LT")
ZONE_PAGE = "/capacity/setup/zones/add/"


def zone_form(code, **more):
    row = MarketZone.objects.current().filter(zone__code=code).last()
    form = {"zone": row.zone_id, "tso": row.tso_id, "party": row.party_id, "country": row.country}
    return form | {"alpha": row.alpha, "takes_part": "on"} | more


def days_of(code):
    return [row[:2] for row in entries(MarketZone.objects.filter(zone__code=code), "alpha")]


@pytest.mark.parametrize("way", ["with an end", "for all zones", "joining and leaving"])
def test_two_earlier_days_leave_the_later_rows_and_the_published_auction(
    way, cleared, signed_in, clock
):
    client, later = signed_in("operator"), days_of("EE")
    days = {"first_day": "2024-10-26", "stop_day": "2024-10-28"}
    if way == "for all zones":
        save(client, "/capacity/setup/baltic/", days | {"alpha": 0})
    for code in BALTIC * (way == "with an end"):
        save(client, ZONE_PAGE, zone_form(code, **days))
    for code in BALTIC * (way == "joining and leaving"):
        save(client, ZONE_PAGE, zone_form(code, first_day=days["first_day"]))
        save(client, ZONE_PAGE, zone_form(code, first_day=days["stop_day"], leaves="on"))
    assert all(days_of(code) == [tuple(days.values()), *later] for code in BALTIC)
    assert cleared.get_absolute_url() in client.get("/capacity/").text


def test_a_zone_leaves_a_published_day_only_by_choice_and_the_auction_stays_listed(
    cleared, signed_in, api, clock
):
    with pytest.raises(RefusedError, match="auction of 2025-03-19 is published"):
        terms.set_zone(Zone.objects.get(code="EE"), first_day=DAY, act=after())
    client = signed_in("operator")
    for code in BALTIC:
        form = zone_form(code, first_day=DAY, leaves="on", replace_later="on")
        assert published_in(preview(client, ZONE_PAGE, form)) == [
            "Capacity auction of 19 March 2025"
        ]
        save(client, ZONE_PAGE, form)
    assert not MarketZone.objects.during(after().at, None).filter(takes_part=True)
    assert cleared.get_absolute_url() in client.get("/capacity/").text
    listed = api("operator").get("/api/v1/capacity/days/").json()["results"]
    assert str(DAY) in [each["day"] for each in listed]


def test_a_change_to_a_border_keeps_its_closing_day(market):
    ends = [Zone.objects.get(code=code) for code in ("EE", "LV")]
    terms.set_border(*ends, is_open=False, first_day=date(2026, 1, 1), act=after())
    terms.set_border(*ends, share_percent=Decimal(60), first_day=date(2025, 6, 1), act=after())
    rows = MarketBorder.objects.filter(zone=ends[0], neighbour=ends[1])
    assert entries(rows, "share_percent")[-1] == ("2025-06-01", "2026-01-01", 60)
