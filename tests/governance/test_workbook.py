import io

import openpyxl

from tests.governance.helpers import cost
from tests.governance.test_statements import JANUARY
from tests.support.spreadsheets import sheets_of


def test_a_partys_shares_add_up_and_a_title_stays_text(committee):
    committee.add_billing()
    committee.adopt(effect=cost(), title="=1+1")
    run = committee.publish(committee.split(JANUARY))
    content = committee.client("RTE").get(f"/runs/{run.pk}/parties/FR/workbook/").content
    sheets, position = sheets_of(content), run.statement.positions.get(party__code="FR")
    assert sheets["Summary"][0]["Calculated, EUR"] == float(position.amount_eur)
    (row,) = sheets["Costs"]
    assert (row["TSO"], row["1/8 by country, EUR"], row["Key of the 1/8"]) == ("RTE", -250, "1/4")
    title = openpyxl.load_workbook(io.BytesIO(content))["Costs"]["B2"]
    assert (title.value, title.data_type) == ("=1+1", "s")
