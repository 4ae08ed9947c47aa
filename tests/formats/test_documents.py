import re

import pytest

from tests.formats.helpers import (
    AT,
    BE,
    FR,
    cells,
    document,
    flow,
    lines,
    notes,
    prices,
    refusal,
    time_series,
    zipped,
)

DAY_AHEAD = "day_ahead_prices"
EARLY = {"start": "2025-09-30T21:00Z", "end": "2025-09-30T22:00Z"}


def price_cells(*series, **options):
    return cells(DAY_AHEAD, document("A44", *series), **options)


def price_refusal(*series, **options):
    return refusal(DAY_AHEAD, document("A44", *series), **options)


def test_a_variable_block_holds_until_the_next_and_never_before_the_first():
    text = document("A44", prices({3: 7, 2: 5}, curve="A03"))
    assert cells(DAY_AHEAD, text) == ["5.00", "7.00", "7.00"]
    assert cells(DAY_AHEAD, text, 0)[0] == "2025-11-03T08:15Z"


def test_a_point_with_no_price_ends_the_one_before():
    assert price_cells(prices({1: 5, 2: {}}, curve="A03")) == ["5.00"]


@pytest.mark.parametrize("curve", ["A01", None])
def test_a_missing_fixed_block_is_missing(curve):
    assert price_cells(prices({1: 5, 3: 7}, curve=curve)) == ["5.00", "7.00"]


@pytest.mark.parametrize("position", [0, 5, -1, "x", 10**30])
def test_a_position_outside_its_period_is_refused(position):
    assert f"row 3: Position '{position}' is outside" in price_refusal(prices({position: 5}))


def test_a_series_sent_twice_is_one_and_two_values_are_refused():
    assert price_cells(prices({1: 5}), prices({1: "5.0"})) == ["5.00"]
    assert re.search(r"6\.00 EUR.*5\.00 EUR", price_refusal(prices({1: 5}), prices({1: 6})))


def test_the_coupled_auction_is_sequence_one():
    assert price_cells(prices({1: 9}, sequence=2), prices({1: 5}, sequence=1)) == ["5.00"]
    assert "only sequence 2" in price_refusal(prices({1: 9}, sequence=2))


def test_hourly_prices_beat_quarter_hourly_ones_only_before_october_2025():
    early = prices({1: 9}, **EARLY), prices({1: 5}, resolution="PT60M", **EARLY)
    assert price_cells(*early) == ["5.00"] * 4
    assert price_cells(early[0]) == ["9.00"]
    assert "two values" in price_refusal(prices({1: 9}), prices({1: 5}, resolution="PT1H"))


def test_another_currency_is_refused_by_name():
    assert "in RON" in price_refusal(prices({1: 5}, currency="RON"))


def test_the_zone_option_picks_one_zone_and_ignores_the_faults_of_others():
    both = prices({1: 5}), prices({1: 6}, zone=AT, currency="RON")
    assert price_cells(*both, zone="FR") == ["5.00"]
    assert "holds FR, AT, not BE" in price_refusal(*both, zone="BE")


def test_a_no_matching_data_reply_is_refused_as_such():
    reason = "<Reason><code>999</code><text>No matching data found</text></Reason>"
    reply = document("", root="Acknowledgement_MarketDocument", header=reason)
    assert '"no matching data" reply' in refusal(DAY_AHEAD, reply)


def test_any_prefix_and_encoding_will_do():
    text = re.sub("<(/?)", r"<\1p:", document("A44", prices({1: 5}))).replace("xmlns", "xmlns:p")
    declared = f'<?xml version="1.0" encoding="UTF-16"?><!-- é -->{text}'
    assert cells(DAY_AHEAD, declared.encode("utf-16")) == ["5.00"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_and_external_references_are_refused(tmp_path, encoding):
    (tmp_path / "price").write_text("5")
    doctype = f'<!DOCTYPE d [<!ENTITY p SYSTEM "{(tmp_path / "price").as_uri()}">]>'
    text = doctype + document("A44", prices({1: "&p;"}))
    assert "DOCTYPE" in refusal(DAY_AHEAD, text.encode(encoding))


def test_a_broken_withdrawn_or_foreign_document_is_refused():
    text = document("A44", prices({1: 5}))
    assert "not well-formed" in refusal(DAY_AHEAD, text[:-9])
    assert "holds day_ahead_prices" in refusal("meters", text)
    assert "not an ENTSO-E market document" in refusal(DAY_AHEAD, "<html></html>")
    withdrawn = document("A44", prices({1: 5}), header="<docStatus><value>A13</value></docStatus>")
    assert "withdrawn" in refusal(DAY_AHEAD, withdrawn)


def imbalance(*series):
    area = f"<area_Domain.mRID>{AT}</area_Domain.mRID>"
    parts = (
        time_series(
            {
                position: {"imbalance_Price.amount": amount, "imbalance_Price.category": category}
                for position, (amount, category) in points.items()
            },
            {"currency_Unit.name": "EUR"},
            curve="A03",
            end="2025-11-03T08:30Z",
        )
        for points in series
    )
    text = document("A85", *parts, root="Balancing_MarketDocument", header=area)
    return [line[36:] for line in lines("imbalance_prices", text)]


def test_excess_is_the_long_price_and_insufficient_balance_the_short_one():
    assert imbalance({1: (20, "A04")}, {1: (90, "A05")}) == ["AT,90.00,20.00"] * 2


def test_half_of_a_dual_price_is_missing_rather_than_single():
    assert imbalance({1: (20, "A04")}, {2: (90, "A05")}) == ["AT,90.00,20.00"]


def test_one_price_at_a_time_is_a_single_price():
    assert imbalance({1: (20, "A04")}) == ["AT,20.00,"] * 2
    assert imbalance({1: (20, "A04"), 2: (90, "A05")}) == ["AT,20.00,", "AT,90.00,"]


def test_the_total_schedule_beats_the_day_ahead_one():
    series = (flow({1: n}, more={"contract_MarketAgreement.type": f"A0{n}"}) for n in (1, 5))
    assert lines("schedules", document("A09", *series)) == ["2025-11-03T08:00Z,FR,BE,5.000"]


def test_two_directions_in_one_zip_are_netted_and_one_alone_is_noted():
    out, back = document("A09", flow({1: 10})), document("A09", flow({1: 30}, out=BE, into=FR))
    assert cells("schedules", zipped({"a.xml": out, "b.xml": back})) == ["-20.000"]
    assert "only the direction FR→BE" in notes("schedules", out)


def test_a_flow_in_megawatts_is_energy_rounded_once():
    text = document("A11", flow({1: "0.0019999999", 2: "0.002"}))
    assert cells("meters", text) == ["0.000", "0.001"]
    assert "holds meters" in refusal("schedules", text)


def test_an_internal_trade_is_no_schedule():
    assert "crosses no border" in refusal("schedules", document("A01", flow({1: 1}, into=FR)))


@pytest.mark.parametrize("document_type", ["A45", "A46", "A47"])
def test_the_tie_lines_of_a_border_are_added_up(document_type):
    points = {1: 10, 2: {"quantity": 0, "quality": "A02"}}
    each = [flow(points, unit="MWH", more={"marketEvaluationPoint.mRID": n}) for n in "ab"]
    assert cells("meters", document(document_type, *each)) == ["20.000"]
    with_total = document(document_type, *each, flow({1: 20}, unit="MWH"))
    assert cells("meters", with_total) == ["20.000"]
    with_another = document(document_type, *each, flow({1: 21}, unit="MWH"))
    assert "not the sum of its tie-lines" in refusal("meters", with_another)


def test_a_virtual_tie_line_with_a_gap_is_refused():
    assert "has no value" in refusal("virtual_tie_lines", document("A45", flow({1: 1}, unit="MWH")))


def test_hourly_energy_in_a_variable_block_is_that_of_each_hour():
    series = flow({1: 8}, unit="MWH", curve="A03", resolution="PT60M", end="2025-11-03T10:00Z")
    assert cells("meters", document("A47", series)) == ["2.000"] * 8


def fskar_series(business, unit, points, **period):
    fields = {"businessType": business, "in_Domain.mRID": FR, "measurement_Unit.name": unit}
    return time_series(points, fields, **period)


def test_one_document_may_carry_several_fskar_series():
    months = {"start": "2025-08-31T22:00Z", "end": "2025-11-30T23:00Z", "resolution": "P1M"}
    text = document(
        "B43",
        fskar_series("C25", "E08", {1: 3000, 2: 3000, 3: "3100.5"}, **months),
        fskar_series("C38", "MTZ", {1: "-12.5"}),
        fskar_series("C39", "MWH", {1: "80.1"}),
        flow({1: 400}, more={"businessType": "B63"}),
        root="ReportingInformation_MarketDocument",
    )
    assert lines("k_factors", text) == ["FR,2025-08-31T22:00Z,3000", "FR,2025-10-31T23:00Z,3100.5"]
    assert cells("frequency", text) == ["-12.500"]
    assert cells(DAY_AHEAD, text) == ["80.10"]
    assert cells("schedules", text) == ["400.000"]


def test_two_k_factors_for_one_time_are_refused():
    series = (fskar_series("C25", "E08", {1: k}) for k in (3000, 3100))
    assert "two K-factors" in refusal("k_factors", document("B42", *series))


def test_a_deviation_finer_than_a_quarter_hour_is_averaged():
    series = fskar_series("C38", "MTZ", {1: 0, 11: 30}, curve="A03", resolution="PT1M")
    assert cells("frequency", document("B38", series)) == ["10.000"] + ["30.000"] * 3
