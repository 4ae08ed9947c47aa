"""The kernels that read and write CSV, against the general reader and plain formatting."""

import random

import numpy as np
import pytest

from afrr.files import bids, demands, plain
from afrr.files.cells import Context
from afrr.files.results import cycle_table
from afrr.rules.kernels import native, regions
from formats.report import Report
from market.fixed import MISSING, to_decimal

CONTEXT = Context({"DE": "", "DE_TENNET": "", "X": ""})
BIDS = b"""bid,start,area,direction,mw,eur_per_mwh,available,received
a-1,2024-02-29T10:00Z,DE,up,5,191.4,yes,2024-02-29T09:35:00Z
2,2024-02-29T10:00Z,DE_TENNET,down,9999,-15000.00,no,2024-02-28T23:59:59Z
b_3,2025-12-31T23:45:00+01:00,X,up,1,0,,2025-03-01T00:00+02:00
"""
DEMANDS = b"""\xef\xbb\xbfarea,time,mw,activated_mw\r
DE,2025-01-15T00:00:04Z,-21.980,\r
X,2025-01-15T00:00:04Z,99999,-0.5\r
X,2028-10-29T02:00:56+02:00,1.234,7"""


def general(content, sample):
    report = Report("file.csv")
    if sample is BIDS:
        found = [row for e in bids.read_bids(content, report, CONTEXT) for row in e.bids.tolist()]
    else:
        found = demands.read_demands(content, report, CONTEXT).tolist()
    return found, report.faults, report.notes


@pytest.mark.parametrize(
    ("sample", "read"), [(BIDS, plain.read_bids), (DEMANDS, plain.read_demands)]
)
def test_the_quick_reader_gives_up_or_agrees_with_the_general_one(sample, read):
    assert (read(sample, CONTEXT).tolist(), [], []) == general(sample, sample)
    chance, taken = random.Random(1), 0
    for _ in range(4000):
        at = chance.randrange(len(sample))
        put = chance.choice([b"", *(bytes([each]) for each in b'0123469-+.,:;"\r\n TZX\0\xff')])
        content = sample[:at] + put + sample[at + chance.randrange(3) :]
        if (found := read(content, CONTEXT)) is not None and (taken := taken + 1) < 120:
            assert (found.tolist(), [], []) == general(content, sample), content
    assert taken > 100
    for end in range(len(sample)):  # a file that was cut off
        found = read(sample[:end], CONTEXT)
        assert found is None or found.tolist() == general(sample[:end], sample)[0]


def test_numbers_of_every_length_are_written_exactly():
    sizes = [0, 2**63 - 1, *(10**n + step for n in range(19) for step in (-1, 0, 10**n // 3))]
    values = np.array([*sizes, *(-each for each in sizes), MISSING])
    written = cycle_table(
        0 * values, {"area": ["A"]}, {"mw": values[:, None], "eur": values[:, None]}
    )
    wanted = [f"{to_decimal(each, 3):f},{to_decimal(each, 2):f}" for each in values[:-1]]
    lines = [f"1970-01-01T00:00:00Z,A,{each}" for each in (*wanted, ",")]
    assert written.decode().splitlines() == ["time,area,mw,eur", *lines]


def test_a_damaged_cache_of_machine_code_is_compiled_again(monkeypatch, tmp_path):
    compiled = []
    monkeypatch.setattr(native, "_cache_folders", lambda _: [tmp_path / "new"])
    monkeypatch.setattr(native, "_compile", lambda *_: compiled.append(1) or b"code")
    function = regions.label.__wrapped__
    assert [native._object_code(function, ()) for _ in range(2)] == [b"code"] * 2
    (kept,) = (tmp_path / "new").iterdir()
    kept.write_bytes(kept.read_bytes()[:-1])
    assert (native._object_code(function, ()), len(compiled)) == (b"code", 2)
