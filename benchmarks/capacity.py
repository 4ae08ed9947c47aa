"""A day of 5,000 bids: the whole command, against HiGHS's solving alone of one plain model.

The command has its default allowance of work. The plain model is stopped once it has had the
time that the target allows it.
"""

import csv
import sys
import tempfile
from pathlib import Path

from benchmarks.capacity_data import make_day
from benchmarks.capacity_plain import plain_model
from benchmarks.compute import TIELINE
from benchmarks.harness import report_memory, run_call, run_process
from capacity.files.folder import auction_files
from capacity.rules.model import Auction
from formats.command_line import write_files


def _compare(what: str, auction: Auction, gap_pct: float, *, times: float, most: float) -> bool:
    with tempfile.TemporaryDirectory(prefix="tieline-bench-") as scratch:
        source, target = Path(scratch, "in"), Path(scratch, "out")
        write_files(source, auction_files(auction))
        ours = run_process([TIELINE, "compute", "capacity", source, target, f"--gap={gap_pct}"])
        (summary,) = csv.DictReader((target / "summary.csv").read_text().splitlines())
    highs = plain_model(auction).load(mip_rel_gap=gap_pct / 100, time_limit=most * ours.seconds)
    plain, info = run_call(highs.run), highs.getInfo()
    # Each one's bound holds for the other's result too, or the two are not of the same problem.
    if info.mip_dual_bound > float(summary["cost_eur"]) + 0.01:
        raise AssertionError("The plain model's bound is above our cost.")
    met = float(summary["gap_pct"]) <= gap_pct and plain.seconds >= times * ours.seconds
    is_done = 100 * info.mip_gap <= gap_pct
    print(
        f"{'ok  ' if met else 'MISS'} {what:<62}{summary['gap_pct']} % in {ours.seconds:.1f} s; "
        f"plain {100 * info.mip_gap:.2f} % in {plain.seconds:.1f} s: "
        f"{'' if is_done else 'more than '}{plain.seconds / ours.seconds:.1f}× as fast "
        f"(at least {times:g}×)",
        flush=True,
    )
    return report_memory(f"{what}: peak memory", ours.peak_mib, under_mib=4096) and met


def main(seed: int = 7) -> bool:
    hourly, chained = make_day(seed=seed), make_day(seed=seed, overlapping=True)
    return all(
        [
            _compare("capacity, blocks within the hour", hourly, 0.1, times=3, most=6),
            _compare("capacity, blocks that overlap all day", chained, 0.1, times=1, most=1.5),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main(*map(int, sys.argv[1:])) else 1)
