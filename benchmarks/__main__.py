"""`make bench`, or `python -m benchmarks [FOLDER]` for a month of your own."""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks import afrr, capacity, compute, findings, frequency, limits, tie_lines
from benchmarks.harness import run_process

_REAL_MONTH = Path(__file__).resolve().parents[2] / "shared/cases/fskar-2024-05/in"


def _month_folder(scratch: Path) -> Path:
    if sys.argv[1:]:
        return Path(sys.argv[1])
    if _REAL_MONTH.is_dir():
        return _REAL_MONTH
    print("../shared is absent, so a made-up month takes the place of the real one.")
    run_process([compute.TIELINE, "example", "2024-05", scratch / "month"])
    return scratch / "month"


def _in_a_database(month_folder: Path, scratch: Path) -> bool:
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    os.environ["TIELINE_HOME"] = str(scratch / "home")
    from tieline.services import application

    with application():
        from benchmarks import documents, stored_run

        met, run = stored_run.main(month_folder)
        return documents.main(run) and met


def main() -> bool:
    with tempfile.TemporaryDirectory(prefix="tieline-bench-") as folder:
        scratch = Path(folder)
        month_folder = _month_folder(scratch)
        print(f"The month: {month_folder}. Cores: {os.cpu_count()}.")
        met = [
            compute.main(month_folder, scratch),
            tie_lines.main(),
            frequency.main(),
            afrr.main(),
            capacity.main(),
            limits.main(),
        ]
        met.append(findings.main(scratch))
        return all([*met, _in_a_database(month_folder, scratch)])


sys.exit(0 if main() else 1)
