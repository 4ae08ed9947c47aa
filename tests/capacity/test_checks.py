import pytest

from capacity.models import Fallback
from settlement.queries.checks import check_of
from tests.capacity import stored
from tests.capacity.stored import DAY, ONE_DAY
from tests.capacity.test_money_runs import curtail, settle
from tests.support.world import NOW

pytestmark = pytest.mark.usefixtures("db", "clock")


def test_a_draft_names_fallbacks_notes_extreme_prices_and_unpriced_curtailments():
    stored.set_up(DAY, DAY + 2 * ONE_DAY)
    stored.send_day()
    stored.clear()
    stored.send_prices(DAY, DAY, EE=60_000)
    Fallback.objects.create(
        day=DAY + ONE_DAY, cause="inputs", ending="outside", started_at=NOW, ended_at=NOW
    )
    curtail()
    warnings = check_of(settle()).warnings
    assert [each.kind for each in warnings] == [
        "extreme_price",
        "auction_note",
        "curtailment",
        "fallback",
    ]
    assert warnings[0].title == "EE has extreme day-ahead prices"
    assert warnings[0].eur > 1_000_000
    assert warnings[-1].text.endswith("outside the auction. Nothing is settled for this day.")
