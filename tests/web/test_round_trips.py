"""Every list that can be sent can be downloaded, edited and sent back, through its pages."""

import csv
import io
from decimal import Decimal

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from afrr.operations.sending import SENDERS
from capacity.models import Kind
from formats.records import RECORDS
from grid.acts import Act
from market.time import day_periods, start_of
from reconciliation.queries.plans import SENDABLE
from tests.afrr.conftest import START, one_day, platform  # noqa: F401
from tests.capacity import stored
from tests.capacity.market.conftest import cleared, market, sent  # noqa: F401
from tests.reconciliation.conftest import registered, send  # noqa: F401
from tests.reconciliation.helpers import flows
from tests.support import shapes, world
from tests.support.forms import hidden_beside
from tests.support.replaying import replayed
from tests.support.workbooks import Book

HOUR = "2025-03-01T10:00Z,2025-03-01T11:00Z"
# What the month of the fixture lacks.
MORE = {
    "virtual_tie_lines": f"start,end,area,neighbour,mwh\n{HOUR},FR,BE,8",
    "balancing_prices": f"start,end,bidding_zone,eur_per_mwh\n{HOUR},FR,80",
    "imbalance_prices": f"start,end,block,short,long\n{HOUR},FR,80,70",
    "hub_prices": f"start,end,bidding_zone,hub,eur_per_mwh,volume_mwh\n{HOUR},FR,EPEX,80,900",
    "splits": f"start,end,disconnected_blocks\n{HOUR},2",
}


def rows_of(client, url):
    return list(csv.DictReader(io.StringIO(client.get(url).content.decode())))


def check_round_trip(client, url, post):
    """Add 1 to the last figure of a download, send it, and download it again."""
    rows = rows_of(client, url)
    figures = ("mw", "mwh", "mhz", "mw_per_hz", "blocks")
    name = next(name for name in rows[-1] if name.endswith(figures))
    rows[-1][name] = str(Decimal(rows[-1][name]) + 1)
    writer = csv.DictWriter(text := io.StringIO(), rows[0])
    writer.writeheader()
    writer.writerows(rows)
    post(SimpleUploadedFile("edited.csv", text.getvalue().encode()))
    assert sorted(map(str, rows_of(client, url))) == sorted(map(str, rows)), url


def sending_to(client, url, **fields):
    def post(file):
        response = client.post(url, {"file": file, **fields})
        assert response.status_code == 302, response.context["form"].errors

    return post


def submitting_by(client, kind):
    def post(file):
        url = client.post("/data/submit/", {"file": file, "kind": kind}).url
        plan = client.get(url).context["plan"]
        assert not plan.faults
        client.post(url, {"previewed": plan.fingerprint})

    return post


def fskar(request, signed_in):
    request.getfixturevalue("registered")
    for kind, text in MORE.items():
        assert not request.getfixturevalue("send")("operator", text.encode(), kind).faults
    for kind in SENDABLE:
        client = signed_in("operator" if kind in ("frequency", "splits") else "fr-analyst")
        check_round_trip(client, f"/data/2025-03/downloads/{kind}.csv", submitting_by(client, kind))
    meters = rows_of(signed_in("be-analyst"), "/data/2025-03/downloads/meters.csv")
    assert all("BE" in (row["area"], row["neighbour"]) for row in meters)


def fskar_beside_others(request, signed_in):
    """A download has the TSO's own view, though it sent a total and its neighbour lines."""
    replayed("lines", lambda: world.import_files(shapes.files(days=1)))
    send_file, client = request.getfixturevalue("send"), signed_in("fr-analyst")
    send_file("be-analyst", shapes.meters({"East": [10, 10], "West/2": [5, 5]}))
    send_file("fr-analyst", flows(15, 99, start=shapes.START))
    for kind in ("meters", "schedules"):
        check_round_trip(client, f"/data/2025-03/downloads/{kind}.csv", submitting_by(client, kind))


def registry(request, signed_in):
    request.getfixturevalue("registered")
    client = signed_in("operator")
    book = Book(client.get("/setup/workbook/file/").content)
    assert set(RECORDS) <= set(book.sheets.sheetnames)
    file = SimpleUploadedFile("a.xlsx", book.fill("k_factors", "FR", k_mw_per_hz=4700).content())
    shown = client.post("/setup/workbook/", {"file": file}, follow=True)
    client.post(shown.wsgi_request.path, hidden_beside(shown, "Confirm"))
    again = Book(client.get("/setup/workbook/file/").content)
    assert [again.rows(kind) for kind in RECORDS] == [book.rows(kind) for kind in RECORDS]


def afrr(request, signed_in):
    request.getfixturevalue("one_day")
    urls = {
        "bids": "/afrr/bids/?start=2025-03-30T11%3A00Z&download=list",
        "capacity": "/afrr/capacity/?day=2025-03-30&download=list",
        "demands": "/afrr/demands/?day=2025-03-30",
    }
    with time_machine.travel(START - stored.ONE_DAY / 4):
        client = signed_in("fr-analyst")
        for kind in SENDERS:
            check_round_trip(client, urls[kind], sending_to(client, f"/afrr/send/{kind}/"))
        assert {row["area"] for row in rows_of(client, urls["demands"])} == {"FR"}


def check_capacity(signed_in, kind, moment):
    day = stored.DAY - stored.ONE_DAY * (kind == Kind.PRICES)
    url = f"/capacity/days/{day}/{kind}/?download={'bids' if kind == Kind.BIDS else 'list'}"
    with time_machine.travel(moment):
        client = signed_in(stored.analyst("EE").username)
        check_round_trip(client, url, sending_to(client, "/capacity/send/", kind=kind))


def capacity(request, signed_in):
    request.getfixturevalue("sent")
    reserve = {**stored.span(stop=4), "product": "mfrr", "direction": "up"}
    stored.send("net_positions", [{**stored.span(stop=4), "zone": "EE", "net_position_mw": -20}])
    stored.send("reductions", [{**reserve, "zone": "EE", "mw": 1}])
    stored.send("procurement", [{**reserve, "zones": "EE LV", "min_mw": 1}])
    for kind in sorted(set(Kind.values) - {Kind.USE}):
        check_capacity(signed_in, kind, stored.before().at)


def capacity_use(request, signed_in):
    request.getfixturevalue("cleared")
    delivered = Act(stored.analyst("EE"), start_of(day_periods(stored.DAY)[8]))
    use = {**stored.span(stop=4), "zone": "LV", "neighbour": "EE", "product": "mfrr", "mw": 1}
    stored.send("use", [use], delivered)
    check_capacity(signed_in, Kind.USE, delivered.at)


@pytest.mark.parametrize(
    "lists", [fskar, fskar_beside_others, registry, afrr, capacity, capacity_use]
)
def test_every_list_can_be_downloaded_edited_and_sent_back(lists, request, signed_in, clock):
    lists(request, signed_in)
