from datetime import date

import pytest

from tests.capacity import stored
from tests.capacity.stored import DAY
from tests.capacity.test_money_runs import TOTALS, settle
from tests.support.spreadsheets import sheets_of


@pytest.mark.usefixtures("db", "clock")
def test_a_partys_days_and_the_comparison_add_up_to_its_total(signed_in):
    stored.set_up(DAY, DAY + stored.ONE_DAY)
    stored.send_day()
    stored.clear()
    stored.send_prices(DAY, DAY, EE=70)
    address = f"/runs/{settle().pk}/parties/EE/workbook/"
    sheets = sheets_of(signed_in("operator").get(address).content)
    assert sheets["Summary"][0]["Calculated, EUR"] == pytest.approx(float(TOTALS["EE"]), abs=0.01)
    day, month = sheets["Days"]
    assert (day["Day"], type(day["Day"]), day["Amount, EUR"]) == (DAY, date, -3245.45456)
    assert month["Compensation for day-ahead income lost, EUR"] == 1900
    reserves_eur = sum(row["Reserves exchanged and shared, EUR"] for row in sheets["Periods"])
    assert reserves_eur == pytest.approx(-5345.45456)
