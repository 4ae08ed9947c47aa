import pytest

from afrr.rules.amounts import EXACT_PER_CENT, exact_in_eur
from market import money
from market.fixed import MISSING


@pytest.mark.parametrize(
    ("millicents", "rounded", "exact"),
    [
        (0, "0.00", "0.00"),
        (499, "0.00", "0.00499"),
        (-499, "0.00", "-0.00499"),
        (500, "0.01", "0.005"),
        (-500, "-0.01", "-0.005"),
        (123_450_000, "1234.50", "1234.50"),
    ],
)
def test_every_scheme_rounds_half_a_cent_away_from_zero(millicents, rounded, exact):
    assert (str(money.eur(millicents)), str(money.exact_eur(millicents))) == (rounded, exact)
    assert str(exact_in_eur(millicents * EXACT_PER_CENT // 1000)) == rounded


def test_euros_are_grouped_for_people_and_plain_for_programs():
    assert money.cents_text(-123_450) == "-1,234.50"
    assert [money.plain_cents_text(each) for each in (-123_450, MISSING)] == ["-1234.50", None]
