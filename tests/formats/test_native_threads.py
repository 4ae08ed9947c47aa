"""Arrow's threads must hold nothing of Python's. If they free it at exit, the process aborts."""

import re
import subprocess
import sys

import pyarrow.csv
import pytest

from formats.report import Report
from formats.tables.text import text_table
from tests.support.installing import ROOT

# It reads until one of Arrow's threads is left waiting for the interpreter, and then shuts down.
_READ_AT_EXIT = """
import atexit, os, sys, time
from formats.tables.text import _even_cells

class Pause:
    def __del__(self, sleep=time.sleep):
        sleep(0.05)  # the waiting thread gets its turn during the shutdown

@atexit.register
def read_last():
    content = b"1,2"
    references = sys.getrefcount(content)
    for _ in range(200):
        _even_cells(content, 0, ",", 1)
        if sys.getrefcount(content) > references:
            break
    del content
    until = time.monotonic() + 0.05
    while time.monotonic() < until:  # keeps the interpreter, so that the thread has to wait
        pass

if hasattr(os, "sched_setaffinity"):  # on one core, the caller overtakes Arrow's threads
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
sys.setswitchinterval(1000)
pause = Pause()
"""


@pytest.mark.parametrize("last_row", [b"BE,4\n", b"BE,4,a cell too many for Arrow\n"])
def test_a_reader_thread_that_is_late_holds_nothing_of_pythons(last_row, monkeypatch):
    held, read_csv = [], pyarrow.csv.read_csv

    def read_and_hold(source, read_options, parse_options, convert_options):
        held.append(source)  # as a thread does that has not had its turn yet
        assert isinstance(source, pyarrow.BufferReader)
        assert (read_options.encoding, parse_options.invalid_row_handler) == ("utf8", None)
        return read_csv(source, read_options, parse_options, convert_options)

    monkeypatch.setattr(pyarrow.csv, "read_csv", read_and_hold)
    content = b"area,mw\nFR,3\n" + last_row
    references = sys.getrefcount(content)
    table = text_table(content, Report("sent"), ["area", "mw"])
    assert table.columns[1].cells.to_pylist() == ["3", "4"]
    assert sys.getrefcount(content) == references
    assert len(held) == 1


def test_a_process_ends_cleanly_right_after_a_read():
    done = subprocess.run([sys.executable, "-c", _READ_AT_EXIT], cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_no_other_module_uses_arrows_threads():
    threaded = re.compile(
        r"(pyarrow\.|from pyarrow import .*)(acero|csv|dataset|feather|ipc|json|parquet)\b"
        r"|engine=.pyarrow|\bpa\.(Table|table)\b"
    )
    packages = [each.parent for each in ROOT.glob("*/__init__.py") if each.parent.name != "tests"]
    sources = (path for package in packages for path in package.rglob("*.py"))
    found = [str(path.relative_to(ROOT)) for path in sources if threaded.search(path.read_text())]
    assert found == ["formats/tables/text.py"], "Read arrow.owned_reader before you add a reader."
