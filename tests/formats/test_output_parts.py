import numpy as np

from formats.kinds import KINDS
from formats.output import series_csv, series_csv_parts
from market.series import Series


def test_a_table_written_in_parts_is_the_same_table():
    periods, kind = np.arange(1_900_000, 1_900_003), KINDS["schedules"]
    series = {
        ("BE", "FR"): Series(periods, np.array([[1_000_000, -2_500_000, 1]])),
        ("CH", "FR"): Series(periods[1:], np.array([[0, 7_000_000]])),
    }
    parts = list(series_csv_parts(kind, series, rows_per_part=2))
    assert (len(parts), b"".join(parts)) == (3, series_csv(kind, series))
