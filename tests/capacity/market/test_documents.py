"""Documents of bids that revise, cancel and replace earlier ones."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from capacity.files.bids import read_bids
from capacity.files.cells import Context
from capacity.models import Kind, StoredBid
from capacity.operations import sending
from formats.reading import ReadError, Source
from formats.report import Report
from grid.operations.taking_back import take_back
from market.time import day_periods, midnight
from tests.capacity import stored
from tests.capacity.stored import DAY, after, analyst, before
from tests.formats.helpers import SHARED, needs_shared, zipped
from tests.support.documents import BidDocuments, reason_codes

EE = BidDocuments("EE", midnight(DAY), 60, "A47", "price.amount")
A, B = EE.bid("A", 30), EE.bid("B", 5)
FIRST = EE.document(1, A, B)
PROVIDER = {"role": "A46", "sender": "P", "mrid": "p"}
LIVES = {
    "status": ([FIRST, EE.document(2, EE.bid("A", 30, status="A09"), B)], ["B 5 0"]),
    "status alone": ([FIRST, EE.document(2, EE.bid("A", status="A13"))], ["B 5 0"]),
    "unavailable": ([FIRST, EE.document(2, EE.bid("A", 30, status="A11"))], ["B 5 0"]),
    "zero": ([FIRST, EE.document(3, EE.bid("A", "0.0"))], ["B 5 0"]),
    "only the changed bid": ([FIRST, EE.document(2, EE.bid("A", 20))], ["A 20 0", "B 5 0"]),
    "complete set": ([FIRST, EE.document(1, B, type="B40", mrid="e", made="11:00")], ["B 5 0"]),
    "empty complete set": ([FIRST, EE.document(2, type="B40")], []),
    "another product's set": (
        [FIRST, EE.document(2, type="B40", process="A51")],
        ["A 30 0", "B 5 0"],
    ),
    "a provider's set": (
        [FIRST, EE.document(1, EE.bid("C", 1), **PROVIDER), EE.document(2, type="B40", **PROVIDER)],
        ["A 30 0", "B 5 0"],
    ),
    "cut": ([EE.document(1, EE.bid("A", 10, 10)), EE.document(2, EE.bid("A", 10))], ["A 10 0"]),
    "extended": ([FIRST, EE.document(2, EE.bid("A", 0, 7))], ["A 7 4", "B 5 0"]),
    "cancelled document": (
        [FIRST, EE.document(1, EE.bid("C", 1), mrid="e"), EE.document(2, status="A09")],
        ["C 1 0"],
    ),
}


def shown(bids):
    return sorted(f"{e.name.split()[0]} {e.mw} {e.first - day_periods(DAY).start}" for e in bids)


def standing():
    return shown(StoredBid.objects.filter(ended_by=None))


def send(content, act=None):
    return sending.send(Kind.BIDS, Source("b.xml", content), act=act or before(user=analyst("EE")))


def read(content):
    report = Report("bids")
    rows = read_bids(content, report, Context({"EE": ""}))
    report.check()
    return shown(bid for _, bid in rows)


@pytest.mark.parametrize(("documents", "expected"), LIVES.values(), ids=LIVES)
def test_one_by_one_or_in_a_zip_the_same_bids_stand(market, documents, expected):
    for each in documents:
        send(each)
    assert standing() == expected
    assert read(zipped({f"{n}.xml": each for n, each in enumerate(documents[::-1])})) == expected


@needs_shared
@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("cancel-r1 cancel-r2", ("B", 5, 16)),
        ("cancel-r1 cancel-zero", ("B", 5, 16)),
        ("cancel-r1 cancel-b40", ("B", 5, 16)),
        ("cut-r1 cut-r2", ("A", 10, 16)),
    ],
)
def test_the_shared_cases(market, names, expected):
    for name in names.split():
        send((SHARED / f"cases/documents/{name}.xml").read_bytes())
    (bid,) = StoredBid.objects.filter(ended_by=None)
    assert (bid.name, bid.mw, bid.stop - day_periods(DAY).start) == expected


def test_a_late_revision_is_refused_until_the_newer_one_is_taken_back(market):
    second = EE.document(2, EE.bid("A", 20))
    uploads = [send(second).upload, send(second).upload]
    for late in (FIRST, EE.document(2, A)):
        with pytest.raises(ReadError, match="reason A51"):
            send(late)
    for upload in reversed(uploads):
        take_back(upload, reason="Wrong.", act=before())
    send(FIRST)
    assert standing() == ["A 30 0", "B 5 0"]


def test_no_document_ends_a_firm_bid_or_that_of_another(market):
    send(EE.document(1, A, **PROVIDER))
    stored.send("bids", [stored.bid("spare", backup="yes")])
    emptying = EE.document(2, type="B40")
    with pytest.raises(ReadError, match="reason A57"):
        send(emptying, after(user=analyst("EE")))
    with pytest.raises(ReadError, match="reason A05"):
        send(emptying, before(user=analyst("LV")))
    with pytest.raises(ReadError, match="reason A55"):
        send(EE.document(1, A, **PROVIDER | {"sender": "Q"}))
    send(emptying)
    assert standing() == ["spare 10 0"]


def test_an_energy_price_is_no_capacity_price():
    energy = BidDocuments("EE", midnight(DAY), 60, "A47", "energy_Price.amount")
    for bid in (energy.bid("A", 5), EE.bid("A", 5, more={"price_Measure_Unit.name": "MWH"})):
        with pytest.raises(ReadError, match="an energy price"):
            read(EE.document(1, bid))


def test_the_api_answers_with_an_acknowledgement_if_asked(market, api, clock):
    def codes(content):
        file = SimpleUploadedFile("bids.xml", content)
        reply = client.post("/api/v1/capacity/files/", sent | {"file": file})
        return reply.status_code, reason_codes(reply.content)

    client, sent = api("ee-analyst"), {"kind": "bids", "acknowledgement": "true"}
    assert codes(EE.document(2, A)) == (201, ["A01"])
    assert codes(FIRST) == (422, ["A02", "A51"])
    assert codes(EE.document(3, EE.bid("A", 1, 1, steps=1))) == (422, ["A02", "A49"])
    clock.move_to(after().at)
    assert codes(EE.document(3, B)) == (422, ["A02", "A57"])
