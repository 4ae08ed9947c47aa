"""Revisions, cancellations and stages among the documents of one file."""

import gzip
from itertools import permutations

import pytest

from formats import limits
from formats.banking import bank_file
from formats.entsoe import reasons
from formats.reading import ReadError
from tests.formats.helpers import (
    BE,
    FR,
    SHARED,
    cells,
    document,
    flow,
    needs_shared,
    notes,
    prices,
    reading,
    refusal,
    zipped,
)
from tests.support.documents import header, imbalance, schedule


def in_every_order(kind, *documents, column=-1):
    found = [
        cells(kind, zipped({f"{n}.xml": each for n, each in enumerate(order)}), column)
        for order in permutations(documents)
    ]
    assert found == found[:1] * len(found)
    return [float(each) for each in found[0]]


def test_the_highest_revision_counts_whenever_it_was_written():
    revisions = (
        schedule(400, 400, made="12:00"),
        schedule(450, revision=9),
        schedule(500, revision=10),
    )
    assert in_every_order("schedules", *revisions) == [500]
    assert "revision 10 of document 'd' replaces it" in notes(
        "schedules", zipped(dict(zip("abc", revisions, strict=True)))
    )


def test_one_mrid_for_other_days_or_directions_is_no_revision():
    assert in_every_order("schedules", schedule(1), schedule(2, revision=2, day="2025-03-11")) == [
        1,
        2,
    ]
    back = schedule(30, border={"out": BE, "into": FR})
    assert cells("schedules", zipped({"a": schedule(100), "b": back})) == ["70.000"]


def test_a_cancellation_ends_its_document_and_no_other():
    cancelled, other = schedule(revision=2, status="A09"), schedule(7, mrid="e", day="2025-03-11")
    assert in_every_order("schedules", schedule(400), cancelled, other) == [7]
    assert "cancelled" in refusal("schedules", zipped({"a": schedule(400), "b": cancelled}))
    assert "cancelled" in refusal("imbalance_prices", imbalance(5, cancelled="A01"))


def test_a_day_ahead_schedule_only_fills_in_where_there_is_no_total():
    day_ahead = schedule(400, 410, process="A01", revision=5)
    assert in_every_order("schedules", day_ahead, schedule(500)) == [500, 410]
    stages = reading("schedules", zipped({"a": day_ahead, "b": schedule(500)})).stages
    assert [len(each) for each in stages.values()] == [1]


def test_a_final_imbalance_price_beats_an_intermediate_one_of_any_revision():
    early, final = imbalance(10, 11, status="A01", revision=3), imbalance(20, status="A02")
    assert in_every_order("imbalance_prices", early, final, column=-2) == [20, 11]


def trade(mw, name, **more):
    return flow({1: mw}, more={"in_MarketParticipant.mRID": name} | more)


def test_a_total_beside_its_trades_counts_once_and_must_be_their_sum():
    trades = trade(300, "a"), trade(200, "b")
    assert cells("schedules", document("A04", flow({1: 500}), *trades)) == ["500.000"]
    cause = refusal("schedules", document("A04", flow({1: 501}), *trades))
    assert "it is 501.000 MW, and they add up to 500.000 MW" in cause


def test_contracts_are_added_up_unless_their_total_is_given():
    def of(*types):
        series = (flow({1: mw}, more={"marketAgreement.type": each}) for each, mw in types)
        return cells("schedules", document("A04", *series, header=header(process="A17")))

    assert of(("A01", 100), ("A07", 100)) == ["200.000"]
    assert of(("A01", 400), ("A05", 500)) == ["500.000"]


@pytest.mark.parametrize(("kind", "total"), [("meters", "0.502"), ("virtual_tie_lines", "0.501")])
def test_a_total_may_differ_from_its_lines_by_our_own_rounding(kind, total):
    hour = {"end": "2025-11-03T08:15Z"}
    lines = (flow({1: "1.002"}, more={"marketEvaluationPoint.mRID": n}, **hour) for n in "ab")
    assert cells(kind, document("A45", flow({1: "2.004"}, **hour), *lines)) == [total]


def test_a_negative_value_beside_the_other_direction_is_named():
    both = flow({1: 400, 2: 0}), flow({1: 0, 2: -1}, out=BE, into=FR)
    assert "BE→FR has a negative value" in refusal("meters", document("A11", *both))


@pytest.mark.parametrize(
    ("series", "code"),
    [
        (prices({5: 1}), "A49"),
        (prices({1: 1}) + prices({1: 2}), "A49"),
        (prices({1: "x"}), "A42"),
        (prices({1: 1}, resolution="15"), "A41"),
        (prices({1: 1}, end="2025-11-03T07:00Z"), "A04"),
        (prices({1: 1}, currency="PLN"), "A61"),
        ("<a>&b;</a>", "A94"),
    ],
    ids=lambda each: each if len(each) == 3 else "",
)
def test_a_fault_carries_its_reason_code(series, code):
    assert reasons.code_and_text(refusal("day_ahead_prices", document("A44", series)))[0] == code


@needs_shared
def test_our_reason_codes_are_in_the_code_list():
    text = (SHARED / "xsd/urn-entsoe-eu-wgedi-codelists.xsd").read_text()
    listed = text.split('name="StandardReasonCodeTypeList"')[1].split("</xsd:simpleType>")[0]
    codes = [code for name, code in vars(reasons).items() if name.isupper() and name[0] != "_"]
    assert [code for code in codes if f'value="{code}"' not in listed] == []


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        ("<a/>" * 2000, "1,000 XML elements"),
        ("<a " + " ".join(f'b{n}=""' for n in range(2000)) + "/>", "1,000 XML elements"),
        ("<a>" * 300 + "</a>" * 300, "256 levels"),
        (f"<a>{'x' * 10_100_000}</a>", "10 MB"),
        (f'<a b="{"x" * 10_100_000}"/>', "10 MB"),
    ],
    ids=["elements", "attributes", "depth", "text", "attribute"],
)
def test_xml_past_a_limit_is_refused_by_the_name_of_that_limit(monkeypatch, body, limit):
    monkeypatch.setattr(limits, "XML_ELEMENTS", 1000)
    content = gzip.compress(document("A44", body).encode(), 1)
    assert f"the limit is {limit}" in refusal("day_ahead_prices", content)
    with pytest.raises(ReadError, match=f"the limit is {limit}"):
        bank_file.read("sent", content)
