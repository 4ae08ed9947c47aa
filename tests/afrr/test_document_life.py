"""Documents of bids that revise, cancel and replace earlier ones."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from afrr.files.bids import read_bids
from afrr.files.cells import Context
from afrr.operations.bids import submit_bids
from afrr.queries.bids import standing_rows
from formats.reading import ReadError, Source
from formats.report import Report
from grid.operations.taking_back import take_back
from market.time import start_of
from tests.afrr.conftest import PERIODS, START
from tests.formats.helpers import SHARED, needs_shared, zipped
from tests.support.documents import BidDocuments, reason_codes

NOON = PERIODS[48]
FR = BidDocuments("FR", start_of(NOON), 15, "A51", "energy_Price.amount")
FIRST = FR.document(1, FR.bid("A", 10, 10), FR.bid("B", 5))
LIVES = {
    "only the changed bid": (FR.document(2, FR.bid("B", 6)), ["A10 B6", "A10", ""]),
    "cut": (FR.document(2, FR.bid("A", 9), steps=1), ["A9 B5", "", ""]),
    "status": (FR.document(2, FR.bid("A", 10, status="A09")), ["B5", "", ""]),
    "zero": (FR.document(2, FR.bid("A", 0, 10)), ["B5", "A10", ""]),
    "variable blocks": (
        FR.document(2, FR.bid("A", 3, curve="A03", steps=3)),
        ["A3 B5", "A3", "A3"],
    ),
    "complete set": (FR.document(2, FR.bid("C", 1), type="B40"), ["C1", "", ""]),
    "cancelled document": (FR.document(2, status="A09"), ["", "", ""]),
}


def standing(*, with_others=False):
    lists = (standing_rows("FR", NOON + n) for n in range(3))
    return [
        " ".join(sorted(f"{e.name}{e.mw}" for e in rows if with_others or len(e.name) == 1))
        for rows in lists
    ]


@pytest.fixture
def send(platform, act):
    def send_document(content, username="fr-analyst", at=START):
        return submit_bids(Source("bids.xml", content), act=act(username, at))

    return send_document


@pytest.mark.parametrize(("second", "expected"), LIVES.values(), ids=LIVES)
def test_one_by_one_or_in_a_zip_the_same_bids_stand(send, act, second, expected):
    uploads = [send(each)[0] for each in (FIRST, second)]
    assert standing() == expected
    assert ("secret" in standing(with_others=True)[1]) == (b"B40" not in second)
    for upload in reversed(uploads):
        take_back(upload, reason="Once more.", act=act("fr-analyst", START))
    send(zipped({"a.xml": second, "b.xml": FIRST, "copy.xml": FIRST}))
    assert standing() == expected


def test_a_cancellation_that_overtakes_its_document_keeps_it_out(send, act):
    upload, _ = send(FR.document(2, status="A09"))
    with pytest.raises(ReadError, match=r"revision 2 has cancelled .*reason A51"):
        send(FIRST)
    take_back(upload, reason="Wrong.", act=act("fr-analyst", START))
    send(FIRST)


def test_bids_stay_where_the_gate_has_closed_or_the_area_is_another_tsos(send):
    send(FIRST)
    emptying, late = FR.document(2, type="B40"), start_of(NOON) - timedelta(minutes=5)
    with pytest.raises(ReadError, match="reason A05"):
        send(emptying, "be-analyst")
    with pytest.raises(ReadError, match="reason A57"):
        send(FR.document(2, FR.bid("B", status="A09")), at=late)
    assert "so those bids stay" in send(emptying, at=late)[1][-1]
    assert standing() == ["A10 B5", "", ""]


def test_the_api_answers_with_an_acknowledgement_if_asked(platform, api, clock):
    def codes(content):
        file = SimpleUploadedFile("bids.xml", content)
        reply = client.post("/api/v1/afrr/files/", sent | {"file": file})
        return reply.status_code, reason_codes(reply.content)

    clock.move_to(START)
    client, sent = api("fr-analyst"), {"kind": "bids", "acknowledgement": "true"}
    assert codes(FR.document(2, FR.bid("A", 1))) == (201, ["A01"])
    assert codes(FIRST) == (400, ["A02", "A51"])
    assert codes(FR.document(3, FR.bid("A", 1, 1, steps=1))) == (400, ["A02", "A49"])
    clock.move_to(start_of(NOON))
    assert codes(FR.document(3, FR.bid("A", 2))) == (400, ["A02", "A57"])


@needs_shared
@pytest.mark.parametrize(("names", "cents"), [("r2 r1", [8000]), ("a03", [5000] * 4)])
def test_the_shared_cases(names, cents):
    files = {n: (SHARED / f"cases/documents/afrr-{n}.xml").read_bytes() for n in names.split()}
    lists = read_bids(zipped(files), Report(""), Context({"EE": ""}))
    bids = [bid for each in lists for bid in each.bids]
    assert [bid["price_cents"] for bid in bids] == cents
    assert len({bid["period"] for bid in bids}) == len(cents)
