from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invoicing.rules.content import due_date
from invoicing.rules.differences import Figures, documents_due, total
from invoicing.rules.matching import Expected, judge, numbers_in
from invoicing.rules.vat import Vat, vat_for
from settlement.rules.statements import AnnexRow, LineDraft


def figures(*amounts):
    return Figures(
        tuple(LineDraft(f"line {n}", "", Decimal(eur)) for n, eur in enumerate(amounts)),
        tuple(AnnexRow(f"day {n}", {}, Decimal(eur)) for n, eur in enumerate(amounts)),
    )


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (None, [-5], [("380", -5)]),
        (None, [5], [("389", 5)]),
        (None, [0], [("380", 0)]),
        ([-5], [-7], [("380", -2)]),
        ([-5], [-3], [("381", 2)]),
        ([5], [7], [("389", 2)]),
        ([5], [3], [("261", -2)]),
        ([-5], [3], [("381", 5), ("389", 3)]),
        ([5], [-3], [("261", -5), ("380", -3)]),
        ([-5], [], [("381", 5)]),
        ([5], [0], [("261", -5)]),
        ([0], [5], [("389", 5)]),
        ([2, 3], [3, 2], [("389", 0)]),
        ([2, 3], [2, 3], []),
    ],
)
def test_the_type_follows_from_what_was_invoiced_and_what_is_published(before, after, expected):
    due = documents_due(before and figures(*before), figures(*after))
    assert [(kind, each.net_eur) for kind, each in due] == expected


@given(st.lists(st.lists(st.integers(-9, 9), max_size=3), min_size=1, max_size=8))
def test_documents_add_up_to_the_latest_run_and_credit_no_more_than_was_invoiced(runs):
    issued = []
    for amounts in runs:
        published = figures(*amounts)
        issued += documents_due(total(each for _, each in issued) if issued else None, published)
        rest = total(each for _, each in issued) - published
        assert not any(each.amount_eur for each in (*rest.lines, *rest.annex))
        for self_billing in (False, True):
            side = [each.net_eur for kind, each in issued if kind.is_self_billing == self_billing]
            assert sum(side) == (max if self_billing else min)(published.net_eur, 0)
    for kind, each in issued:
        assert kind.face(each.net_eur) >= 0
        assert sum(row.amount_eur for row in each.annex) == each.net_eur


@pytest.mark.parametrize(
    ("chosen", "country", "home", "expected"),
    [
        ("", "BE", "BE", Vat("standard", Decimal(21))),
        ("", "GR", "BE", Vat("reverse_charge")),
        ("", "TR", "BE", Vat("out_of_scope")),
        ("", "FR", "CH", Vat("out_of_scope")),
        ("reverse_charge", "BE", "BE", Vat("reverse_charge")),
    ],
)
def test_vat_follows_the_country_unless_it_is_chosen(chosen, country, home, expected):
    vat = vat_for(chosen=chosen, country=country, home_country=home, home_percent=Decimal(21))
    assert vat == expected


@pytest.mark.parametrize(
    ("seller", "buyer", "category"),
    [
        ("BE", "BE", "S"), ("CH", "CH", "S"), ("EL", "GR", "S"), ("MC", "FR", "S"),
        ("FR", "BE", "AE"), ("BE", "EL", "AE"), ("CH", "BE", "AE"), ("XK", "BE", "AE"),
        ("BE", "CH", "O"), ("BE", "XI", "O"), ("RS", "CH", "O"),
    ],
)  # fmt: skip
def test_vat_follows_who_sells(seller, buyer, category):
    for party, home, party_sells in ((seller, buyer, True), (buyer, seller, False)):
        sides = {"country": party, "home_country": home, "party_sells": party_sells}
        assert vat_for(chosen="", home_percent=Decimal(21), **sides).category == category


@pytest.mark.parametrize(("net", "vat"), [("0.50", "0.11"), ("-0.50", "-0.11"), ("-0.01", "0.00")])
def test_vat_is_rounded_half_away_from_zero(net, vat):
    assert str(Vat("standard", Decimal(21)).on(Decimal(net))) == vat


@pytest.mark.parametrize(
    ("issued", "due"),
    [
        (date(2025, 3, 19), date(2025, 4, 22)),
        (date(2025, 11, 25), date(2025, 12, 29)),
        (date(2025, 1, 29), date(2025, 2, 28)),
    ],
)
def test_a_due_date_moves_past_easter_and_christmas(issued, due):
    assert due_date(issued, 30) == due


@pytest.mark.parametrize(
    "text", ["TL-2025-000012", "inv. tl2025000012, thanks", "TL-2025-00 0012", "TL-2025-000012-P1"]
)
def test_a_number_is_found_however_the_bank_has_mangled_it(text):
    assert numbers_in(text) == ["TL-2025-000012"]


@pytest.mark.parametrize(
    ("amount", "named", "outcome"),
    [
        (5, [("FR", 5)], "matched"),
        (2, [("FR", 5), ("FR", -3)], "matched"),
        (4, [("FR", 5)], "part payment"),
        (6, [("FR", 5)], "overpayment"),
        (5, [("FR", 0)], "nothing open"),
        (-5, [("FR", 5)], "nothing open"),
        (5, [("FR", 2), ("BE", 3)], "several parties"),
        (5, [], "unknown payer"),
        (-5, [], "unknown payee"),
    ],
)
def test_only_an_exact_payment_is_matched(amount, named, outcome):
    expected = [Expected(party, Decimal(eur)) for party, eur in named]
    assert judge(Decimal(amount), expected, is_known_account=False) == outcome
