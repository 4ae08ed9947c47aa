from datetime import timedelta

from afrr.operations import notices
from settlement.queries.checks import check_of
from tests.afrr.conftest import CYCLE, START, send, settle_month
from tests.support.world import SYSTEM

HOUR = timedelta(hours=1)


def test_a_draft_names_fallbacks_closed_borders_extreme_prices_and_unmet_demand(one_day):
    send("bids", [("dear", START, "BE", "up", 200, 12_000)])
    send("demands", [(START + HOUR, "BE", 900)])
    out = {"start": START + 2 * HOUR, "end": START + 2 * HOUR + CYCLE}
    notices.record_fallback("FR", cause="A private cause.", **out, act=SYSTEM)
    warnings = check_of(settle_month()).warnings
    assert [(each.title, each.text.partition(".")[0], each.eur) for each in warnings] == [
        # 60 MW for a quarter-hour, at 12,000 EUR/MWh; and at 150
        ("BE has extreme prices", "30 Mar 2025 00:00 to 00:15 CET", 180_000),
        ("BE has unmet demand", "30 Mar 2025 01:00 to 01:15 CET", 2250),
        ("DE-AMP has no capacity", "30 Mar 2025", None),
        ("FR was in fallback", "30 Mar 2025 03:00 to 03:15 CEST", None),
    ]
