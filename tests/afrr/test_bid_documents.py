import re

import pytest

from afrr.files.bids import read_bids
from afrr.files.cells import Context
from formats.report import Report
from market.time import iso_period
from tests.afrr.test_replay import DOCUMENT, SAMPLES
from tests.support.world import needs_shared

AREAS = {"FI": "10YFI-1--------U", "NO2": "10YNO-2--------T", "SE1": "10Y1001A1001A44P", "X": ""}
FINNISH, NORWEGIAN = "fingrid_reserve_bid.xml", "SN_Simple_ReserveBid_MarketDocument.xml"
SWEDISH = "SVK_Complex_Multipart_ReserveBid_MarketDocument.xml"


def read(text):
    """The bids, and the first sentence of each fault."""
    report = Report("bids.xml")
    bids = [
        (iso_period(bid["period"]), list(AREAS)[bid["area"]], bid["sign"] * bid["mw"], cents)
        for each in read_bids(text.encode(), report, Context(AREAS))
        for bid, cents in zip(each.bids, each.bids["price_cents"], strict=True)
    ]
    return bids, {re.sub(r" of '\d+' MW", "", f.message.split(". ")[0]) for f in report.faults}


def as_afrr(name):
    text = (SAMPLES / name).read_text("utf-8").replace(">A47<", ">A51<")
    return re.sub(r"(?<=marketProductType>)A0\d", "A01", text)


def as_standard_product(name):
    text = re.sub(r"<(minimum_Quantity.quantity|multipartBid\w+)>[^>]*>", "", as_afrr(name))
    return text.replace("<divisible>A02", "<divisible>A01").replace("2026-03-25", "2026-03-20")


@needs_shared
@pytest.mark.parametrize(
    ("name", "causes"),
    [
        (FINNISH, {"has a minimum"}),
        (NORWEGIAN, {"has a minimum", "is indivisible"}),
        (SWEDISH, {"has a minimum", "is indivisible", "is tied to other bids"}),
    ],
)
def test_real_documents_with_afrr_codes_fail_only_on_what_art_7_forbids(name, causes):
    assert read(as_afrr(name))[1] == {f"The bid {cause}" for cause in causes}


@needs_shared
@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        (FINNISH, 1, ("2026-03-21T10:00Z", "FI", 40, 6850)),
        (NORWEGIAN, 4, ("2021-09-04T09:00Z", "NO2", -27, 539)),
        (SWEDISH, 4, ("2022-01-05T09:00Z", "SE1", -27, 539)),
    ],
)
def test_real_documents_are_read_once_their_bids_are_the_standard_product(name, count, first):
    bids, faults = read(as_standard_product(name))
    assert (len(bids), bids[0], faults) == (count, first, set())


def test_an_mfrr_product_or_a_capacity_price_is_not_taken_for_afrr_energy():
    def with_element(name, text, document=DOCUMENT):
        return read(document.replace("<divisible>", f"<{name}>{text}</{name}><divisible>"))[1]

    product, unit = "standard_MarketProduct.marketProductType", "price_Measure_Unit.name"
    assert with_element(product, "A01") == set()
    assert with_element(product, "A07") == {"The bid is an mFRR product (A07)"}
    priced = DOCUMENT.replace("energy_Price", "price")
    assert with_element(unit, "MWH", priced) == set()
    assert with_element(unit, "MAW", priced) == {"Its price is per MW, so it offers capacity"}
