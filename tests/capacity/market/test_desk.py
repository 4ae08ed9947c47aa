"""Typing bids and demands, and who sees a run's bids."""

from html import unescape

from capacity.models import Kind, StoredBid
from capacity.queries.series import latest
from grid.models import Tso, User
from market.time import iso_utc, midnight
from tests.capacity import stored
from tests.capacity.stored import DAY, ONE_DAY

SPAN = {"start": iso_utc(midnight(DAY)), "end": iso_utc(midnight(DAY + ONE_DAY))}
RESERVE = SPAN | {"zone": "EE", "product": "mfrr", "direction": "up", "mw": 5}


def test_a_bid_that_is_edited_under_a_new_name_replaces_the_old(market, signed_in, clock):
    stored.send("bids", [stored.bid("old"), stored.bid("other")])
    client, standing = signed_in("ee-analyst"), StoredBid.objects.filter(ended_by=None)
    url = f"/capacity/bids/{standing.get(name='old').pk}/"
    assert 'aria-label="Edit old"' in client.get(f"/capacity/days/{DAY}/bids/").text

    def edit(name, eur=2):
        return client.post(url, RESERVE | {"bid": name, "min_mw": 1, "eur_per_mw_h": eur}).text

    assert "Another of your bids has this name" in edit("other")
    assert "limit" in edit("new", eur=99_999)
    assert [each.name for each in standing.all()] == ["old", "other"]
    assert edit("new") == ""
    assert "has been replaced or withdrawn" in edit("newer")
    assert [each.name for each in standing.all()] == ["other", "new"]


def test_a_typed_demand_takes_a_case_that_exists_or_a_new_one_by_name(market, signed_in, clock):
    stored.send("demand", [stored.demand(10, case="north")])
    client, url = signed_in("ee-analyst"), f"/capacity/days/{DAY}/demand/add/"

    def type_in(**case):
        return client.post(url, RESERVE | case, follow=True).text

    assert "Choose the demand" in type_in()
    assert "Select a valid choice" in type_in(case="nroth")
    assert "The case “north” exists" in type_in(new_case="North")
    assert "is new" not in type_in(case="north")
    assert [row.key[3] for row in latest([DAY], Kind.DEMAND)] == ["north"]
    assert "The demand under 'north' stands too" in unescape(type_in(new_case="south"))


def test_a_tso_outside_the_market_sees_results_but_no_bid(cleared, client):
    outside = Tso.objects.create(code="OUTSIDE", name="Outside", country="PT")
    client.force_login(User.objects.create(username="outsider", role="analyst", tso=outside))
    start, period = cleared.get_absolute_url(), cleared.auction.bids[0].first
    for url in (start, f"{start}{period}/"):
        page = client.get(url)
        assert (page.status_code, f"{start}bids/" in page.text) == (200, False)
    for path in ("bids/", "bids/1/", "auction.zip"):
        assert client.get(start + path).status_code == 404
