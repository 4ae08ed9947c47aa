from web import api_csv

PAYOUT = {
    "id": 1,
    "by": {"name": "=A1", "tso": None},
    "notes": ["a", "b"],
    "transfers": [{"party": "FR", "eur": "-1.50"}, {"party": "BE", "eur": None}],
}
EMPTY = {"id": 2, "by": {"name": "-007", "tso": "RTE"}, "notes": [], "transfers": []}


def text(rows, declared=()):
    return api_csv.table_csv(rows, declared).decode().splitlines()


def test_an_object_keeps_one_row_and_its_lists_share_cells():
    assert text(api_csv.one_row_each([PAYOUT, EMPTY], ())) == [
        "id,by.name,by.tso,notes,transfers.party,transfers.eur",
        "1,'=A1,,a; b,FR; BE,'-1.50; ",
        "2,'-007,RTE,,,",
    ]


def test_flat_gives_each_item_a_row():
    rows = [row for each in (EMPTY, PAYOUT) for row in api_csv.one_row_per_item(each)]
    assert text(rows) == [
        "id,by.name,by.tso,notes,transfers.party,transfers.eur",
        "2,'-007,RTE,,,",
        "1,'=A1,,a; b,FR,-1.50",
        "1,'=A1,,a; b,BE,",
    ]


def test_a_column_that_was_released_as_json_stays_so():
    (row,) = api_csv.one_row_each([PAYOUT], ("notes",))
    assert (row["notes"], row["transfers.party"]) == ('["a", "b"]', "FR; BE")
