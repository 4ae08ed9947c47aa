import gzip
import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest

from formats.banking import bank_file, camt053
from formats.reading import ReadError
from tests.formats.banking.test_camt053 import balance, detail, document, entry
from tests.support.world import SHARED, needs_shared

CHARGE = '<Chrgs><Rcrd><Amt Ccy="EUR">{}</Amt><ChrgInclInd>{}</ChrgInclInd></Rcrd></Chrgs>'


def read(content):
    return bank_file.read("may", content.encode() if isinstance(content, str) else content)


def bookings(*parts):
    return [each for page in read(document(*parts)).statements for each in page.bookings]


def transactions(*parts):
    return [each for booking in bookings(*parts) for each in booking.transactions]


def page(number, is_last):
    return f"<StmtPgntn><PgNb>{number}</PgNb><LastPgInd>{is_last}</LastPgInd></StmtPgntn>"


def numbered(number):
    return document(f"<ElctrncSeqNb>{number}</ElctrncSeqNb>", entry(details=detail(10, "A")))


def zipped(**files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def declared(text, encoding):
    name = encoding.removesuffix("-sig")
    return f'<?xml version="1.0" encoding="{name}"?>\n{text}\r\n'.encode(encoding)


@pytest.mark.parametrize(
    "content",
    [
        numbered(2) + numbered(1),
        declared(numbered(1), "iso-8859-2") + declared(numbered(2), "utf-8-sig"),
        declared(numbered(1), "utf-16") + declared(numbered(2), "utf-16"),
        f"<Envelope><Header/>{numbered(1)}{numbered(2)}</Envelope>",
        zipped(b=numbered(2), a=numbered(1)),
        gzip.compress((numbered(1) + numbered(2)).encode()),
    ],
    ids=["joined", "two encodings", "utf-16", "envelope", "zip", "gzip"],
)
def test_statements_that_come_together_are_read_in_order(content):
    found = read(content).statements
    assert [each.sequence_number for each in found] == [1, 2]
    assert {each.bookings[0].transactions[0].name for each in found} == {"ČEPS"}


def test_what_is_left_out_is_noted():
    advice = '<Document xmlns="urn:x:camt.054.001.08"><BkToCstmrDbtCdtNtfctn/></Document>'
    francs = numbered(2).replace("EUR", "CHF")
    found = read(zipped(euros=numbered(1), francs=francs, advice=advice, readme="Hello"))
    assert len(found.statements) == 1
    assert sorted(found.notes) == [
        "may/advice: Left out a camt.054.001.08 message.",
        "may/francs: Left out the statement of 'BE00': it is in 'CHF', and only a euro account "
        "is read.",
        "may/readme: Left out, as it is not XML.",
    ]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: zipped(a=numbered(1), b=numbered(2)[:-40]), "may/b: This is not XML"),
        (lambda: zipped(a=numbered(1))[:-30], "damaged"),
        (lambda: zipped(a=b" " * (camt053.MOST_BYTES + 1)), "limit is 33,554,432 bytes"),
        (lambda: gzip.compress(b" " * (camt053.MOST_BYTES + 1), 1), "limit is 33,554,432 bytes"),
        (lambda: b"<" * (camt053.MOST_BYTES + 1), "larger than 32 MiB"),
        (lambda: declared("<Document/>", "utf-8") * 1001, "limit is 1,000 documents"),
        (lambda: numbered(1) + "and more", "other text"),
        (lambda: b"%PDF-1.7", "not XML"),
        (lambda: document(balance("PRCD", 0), balance("ITBD", 99), entry()), "moves by 99.00"),
    ],
)
def test_a_file_is_refused_whole(make, words):
    with pytest.raises(ReadError, match=words):
        read(make())


@pytest.mark.parametrize(
    ("pages", "balances"),
    [
        (page(1, "false"), {"PRCD": [5], "ITBD": [15]}),
        (page(2, "false"), {"ITBD": [5, 15]}),
        (page(3, "true"), {"ITBD": [5], "CLBD": [15]}),
        (page(2, "false"), {"OPBD": [0], "ITBD": [5, 15], "CLBD": [99]}),
        ("", {"OPBD": [5], "ITBD": [7], "CLBD": [15], "CLAV": [1]}),
    ],
)
def test_a_page_has_the_balances_around_its_own_entries(pages, balances):
    parts = [balance(code, eur) for code, amounts in balances.items() for eur in amounts]
    (found,) = read(document(pages, *parts, entry())).statements
    assert (found.opening.amount_eur, found.closing.amount_eur) == (5, 15)
    assert found.is_last_page == ("false" not in pages)


def test_equal_payments_on_two_pages_or_statements_are_two():
    (first,) = bookings(page(1, "false"), balance("OPBD", 0), entry())
    (second,) = bookings(page(2, "true"), balance("OPBD", 10), entry())
    (later,) = bookings(balance("OPBD", 20), entry())
    assert len({first.identity, second.identity, later.identity}) == 3


def test_a_booking_is_the_same_with_another_remark_or_in_a_longer_statement():
    (daily,) = bookings(balance("OPBD", 7), entry(more="<NtryRef>1</NtryRef>"))
    more = "<NtryRef>2</NtryRef><AddtlNtryInf>Credit</AddtlNtryInf>"
    _, monthly = bookings(balance("OPBD", 0), entry("7", day="2025-05-02"), entry(more=more))
    assert daily.identity == monthly.identity


def test_the_key_is_still_that_of_the_first_release():
    text = document(balance("PRCD", 0), balance("ITBD", 99), entry(details=detail(10, "A")))
    assert list(camt053.identities("may", text.encode())) == [
        "11c93f55da3c030afb81c45a11db07926d5477fdd7da8eec2e9e38c94804cec6"
    ]


@pytest.mark.parametrize(
    ("charges", "expected"),
    [
        (CHARGE.format(25, "true"), 25),
        (CHARGE.format(25, "false"), 0),
        ('<Chrgs><Amt Ccy="EUR">20</Amt></Chrgs><Chrgs><Amt Ccy="EUR">5</Amt></Chrgs>', 25),
        ('<Chrgs><TtlChrgsAndTaxAmt Ccy="EUR">25</TtlChrgsAndTaxAmt></Chrgs>', 25),
    ],
)
def test_charges_count_once_wherever_they_stand(charges, expected):
    inside = f"<TxDtls>{charges}</TxDtls>"
    for more, details in [(charges, ""), ("", inside), (charges, inside)]:
        (found,) = transactions(entry("325", "DBIT", more, details))
        assert (found.charges_eur, found.before_charges_eur) == (expected, expected - 325)


def test_a_batch_with_charges_is_still_split():
    charge = CHARGE.format(1, "true")
    found = transactions(entry("11", "DBIT", charge, detail(4, "A") + detail(6, "B")))
    assert [(each.amount_eur, each.charges_eur) for each in found] == [(-4, 0), (-6, 0), (-1, 1)]
    charged = detail(6, "B").replace("<RltdPties>", f"{charge}<RltdPties>")
    found = transactions(entry("11", "DBIT", details=detail(4, "A") + charged))
    assert [(each.amount_eur, each.charges_eur) for each in found] == [(-4, 0), (-7, 1)]


@pytest.mark.parametrize("ibans", [("BE00", "CH11"), ("CH11", "BE00")])
def test_a_return_has_its_reason_and_the_other_side_whichever_role_that_has(ibans):
    details = (
        "<TxDtls><Refs><MsgId>M</MsgId><PmtInfId>M-1</PmtInfId><EndToEndId>E</EndToEndId></Refs>"
        "<RltdPties><DbtrAcct><Id><IBAN>{}</IBAN></Id></DbtrAcct>"
        "<CdtrAcct><Id><IBAN>{}</IBAN></Id></CdtrAcct></RltdPties>"
        "<RtrInf><Rsn><Cd>AC04</Cd></Rsn><AddtlInf>Since May</AddtlInf></RtrInf></TxDtls>"
    )
    (back,) = transactions(entry(details=details.format(*ibans)))
    assert (back.message_id, back.payment_info_id, back.end_to_end_id) == ("M", "M-1", "E")
    assert (back.iban, str(back.returned)) == ("CH11", "AC04: The account is closed (Since May)")
    assert back.returned.is_about_the_account


def test_a_batch_booked_as_one_sum_has_its_ids():
    batch = "<Btch><MsgId>M</MsgId><PmtInfId>M-1</PmtInfId><NbOfTxs>2</NbOfTxs></Btch>"
    listed = "".join(f"<TxDtls><Refs><EndToEndId>{e}</EndToEndId></Refs></TxDtls>" for e in "AB")
    (found,) = bookings(entry(way="DBIT", details=batch + listed))
    assert found.batches == (camt053.Batch("M", "M-1", 2, None),)
    assert (found.end_to_end_ids, found.transactions[0].end_to_end_id) == (("A", "B"), "")


def status(name, code, reason=""):
    why = f"<StsRsnInf><Rsn><Cd>{reason}</Cd></Rsn></StsRsnInf>" if reason else ""
    return f"<{name}>{code}</{name}>{why}"


def answer(of_file="", of_block="", of_transfer=""):
    transfer = f"<TxInfAndSts><OrgnlEndToEndId>A</OrgnlEndToEndId>{of_transfer}</TxInfAndSts>"
    block = f"<OrgnlPmtInfId>M-1</OrgnlPmtInfId>{of_block}{transfer if of_transfer else ''}"
    return (
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.002.001.10"><CstmrPmtStsRpt>'
        f"<OrgnlGrpInfAndSts><OrgnlMsgId>M</OrgnlMsgId>{of_file}</OrgnlGrpInfAndSts>"
        f"<OrgnlPmtInfAndSts>{block}</OrgnlPmtInfAndSts></CstmrPmtStsRpt></Document>"
    )


@pytest.mark.parametrize(
    ("text", "rejected"),
    [
        (answer(status("GrpSts", "RJCT", "FF01")), dict.fromkeys("ABC", "FF01")),
        (answer("", status("PmtInfSts", "RJCT", "AM04")), dict.fromkeys("AB", "AM04")),
        (answer(status("GrpSts", "PART"), "", status("TxSts", "RJCT", "AC01")), {"A": "AC01"}),
        (answer(status("GrpSts", "ACCP"), "", status("TxSts", "PDNG")), {}),
        (answer(status("GrpSts", "RJCT", "DU01")), {}),
    ],
    ids=["file", "block", "transfer", "accepted", "a second copy"],
)
def test_a_rejection_reaches_the_transfers_that_it_covers(text, rejected):
    (report,) = read(text).status_reports
    blocks = {"A": "M-1", "B": "M-1", "C": "M-2"}
    found = {each: report.status_of(block, each) for each, block in blocks.items()}
    assert {each: it.reason.code for each, it in found.items() if it.is_rejected} == rejected
    assert report.original_message_id == "M"


def test_an_answer_must_say_something_and_may_come_with_a_statement():
    with pytest.raises(ReadError, match="gives no status"):
        read(answer())
    found = read(answer(status("GrpSts", "ACCP")) + numbered(1))
    assert (len(found.statements), found.status_reports[0].statuses[0].meaning) == (1, "Accepted")


@needs_shared
def test_the_awkward_statements_are_read():
    def case(name):
        return read((SHARED / f"cases/bank/{name}.xml").read_bytes())

    def last(name):
        return case(name).statements[-1].bookings[-1]

    assert last("page-1").identity != last("page-2").identity
    assert last("copy-1").identity == last("copy-2").identity
    assert case("seq-3").statements[0].sequence_number == 3
    assert case("seq-3").statements[0].last_day == date(2025, 5, 13)
    assert last("batch").batches[0].payment_info_id == "PAYOUT-20250410-C2F2272D-1"
    assert last("e2e").transactions[0].end_to_end_id == "TL-2025-000002-P1"
    assert last("charge-on-payout").transactions[0].before_charges_eur == -300
    assert last("charge-on-receipt").transactions[0].charges_eur == 15
    assert last("return").transactions[0].name == "Swissgrid AG"
    assert "'CHF'" in case("two-accounts").notes[0]
    with pytest.raises(ReadError, match="moves by 99999"):
        case("itbd")


@needs_shared
def test_the_sample_batch_is_read_once_its_balances_are_gone():
    """The sample keeps 3 of its statement's 35 entries."""
    text = (SHARED / "samples/bank/camt053.batch.xml").read_text()
    with pytest.raises(ReadError, match="incomplete"):
        read(text)
    first = read(re.sub("(?s)<Bal>.*</Bal>", "", text)).statements[0].bookings[0]
    assert (first.amount_eur, first.batches[0].count) == (Decimal("-4753.74"), 3)
