"""A month with 300 tie-lines against pandas. `python -m benchmarks.tie_lines` runs it alone."""

import sys
import tempfile
from pathlib import Path

from benchmarks.compute import TIELINE
from benchmarks.harness import report_memory, report_ratio, run_process, side_by_side
from formats.command_line import write_files
from formats.records import TieLineRecord
from market.time import Month
from tieline.demo.data import BORDERS, inputs_for
from tieline.demo.tie_lines import made_up_eic, with_lines_and_zones

LINE_COUNT = 300


def write_month(folder: Path) -> None:
    """Write a made-up month in which every border comes line by line."""
    lines = [
        TieLineRecord(*BORDERS[n % len(BORDERS)], f"Line {n}", made_up_eic(n), "AC")
        for n in range(LINE_COUNT)
    ]
    write_files(folder, with_lines_and_zones(inputs_for(Month(2024, 5)), lines).files())


def main() -> bool:
    with tempfile.TemporaryDirectory(prefix="tieline-bench-") as scratch:
        write_month(source := Path(scratch) / "in")
        # pandas is installed with its bytecode. The warm-up round gives a checkout its own too.
        cached = ["/usr/bin/env", "PYTHONDONTWRITEBYTECODE=", f"PYTHONPYCACHEPREFIX={scratch}/pyc"]
        compute = [*cached, str(TIELINE), "compute", "fskar", str(source), f"{scratch}/out"]
        script = [*cached, sys.executable, "-m", "benchmarks.pandas_script", str(source), scratch]
        ours, pandas = side_by_side(
            lambda: run_process(compute), lambda: run_process(script), repeats=9
        )
    what = f"compute a month of {LINE_COUNT} tie-lines"
    met = report_ratio(f"{what} / pandas", ours.seconds, pandas.seconds, most=1)
    return report_memory(f"{what}, memory", ours.peak_mib) and met


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
