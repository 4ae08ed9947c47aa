from datetime import datetime

from market.time import local
from tests.afrr.conftest import PERIODS, settle_month
from tests.support import world
from tests.support.replaying import replayed
from tests.support.spreadsheets import sheets_of


def test_a_partys_quarter_hours_add_up_to_its_lines(one_day, signed_in):
    run = replayed("afrr run", lambda: world.publish(settle_month()), after="one_day")
    position = run.statement.positions.get(party__code="FR")
    sheets = sheets_of(signed_in("fr-analyst").get(f"/runs/{run.pk}/parties/FR/workbook/").content)
    assert [(row["Calculated, EUR"], row["Rounding, EUR"]) for row in sheets["Summary"][1:]] == [
        (float(line.amount_eur), 0) for line in position.lines.all()
    ]
    periods = sheets["Periods"]
    assert {row["Area"] for row in periods} == {"FR"}
    assert sum(row["Amount, EUR"] for row in periods) == float(position.amount_eur) != 0
    assert isinstance(start := periods[1]["Start, market time"], datetime)
    assert start == local(PERIODS[1]).replace(tzinfo=None)
