"""`python -m benchmarks.afrr_month [DAYS]`: a stored month at full size, from files to `verify`.

Each stage is a process of its own, on a database that is thrown away afterwards. With fewer days
than the month has, the run's time is scaled up to the month; starting the workers, publishing and
invoicing count once. `--quick`, as in `make bench`, stops after the invoices.
"""

import json
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil

from benchmarks.harness import report_memory, report_ratio, run_process
from market.time import Month
from tieline import services

_TIELINE = str(Path(sys.executable).parent / "tieline")
_MONTH = Month.parse("2025-01")
_MOST_MIB = 2048


def _load(scratch: Path, day_count: int) -> None:
    import numpy as np

    from afrr.files.pack import input_files
    from afrr.operations import terms
    from afrr.operations.sending import SENDERS
    from afrr.queries.platform import Platform
    from benchmarks import afrr_data
    from formats.reading import Source
    from grid.acts import Act
    from grid.models import Area
    from market.time import day_periods

    act, days = Act.of_system(), _MONTH.days[-day_count:]
    for area in Area.objects.all():
        terms.set_participation(area, platforms="both", first_day=days[0], act=act)
    grid, random = Platform.on(days[0]).grid, np.random.default_rng(11)
    print(f"{len(days)} days, {len(grid.areas)} areas, {len(grid.borders)} borders.", flush=True)
    for day in days:
        files = input_files(afrr_data.inputs_on(grid, day_periods(day), random))
        (folder := scratch / "days" / str(day)).mkdir(parents=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
        header, *rows = files["limits.csv"].splitlines()
        files["capacity.csv"] = b"\n".join([header + b",part", *(e + b",intraday" for e in rows)])
        for kind, send in SENDERS.items():
            send(Source(f"{kind}.csv", files[f"{kind}.csv"]), act=act)


def _settle(scratch: Path, day_count: int) -> None:
    """Do what `tieline settle --publish` does, and note how long its run takes."""
    from grid.acts import Act
    from invoicing.queries.documents import documents_of
    from settlement.operations.publishing import publish
    from settlement.operations.runs import start_run
    from tieline.commands.month import follow_documents, follow_run
    from tieline.monitoring.checks import worker_is_alive

    running = services.Services(services.home.Home.current())
    running.start_worker()
    while not worker_is_alive():
        time.sleep(0.05)
    started = time.perf_counter()
    follow_run(running, run := start_run("afrr", _MONTH, act=Act.of_system()))
    settled = time.perf_counter()
    publish(run, act=Act.of_system())
    follow_documents(running)
    count = documents_of(run).count()
    assert count
    rest_s = time.perf_counter() - settled
    print(f"The run took {settled - started:.1f} s, and then {count} documents {rest_s:.1f} s.")
    (scratch / "run.json").write_text(json.dumps(settled - started))


def _compute_seconds(scratch: Path) -> float:
    """Time `tieline compute afrr` on each day's files, and remove them."""
    days, target = sorted((scratch / "days").iterdir()), scratch / "computed"
    costs = [run_process([_TIELINE, "compute", "afrr", day, target]) for day in days[:1] + days]
    for folder in (scratch / "days", target):
        shutil.rmtree(folder)
    return sum(cost.seconds for cost in costs[1:])  # the first only warms up


def _download(scratch: Path, day_count: int) -> None:
    from django.db import connection

    from settlement.models import Run
    from settlement.operations.keeping import keep_evidence

    kept = keep_evidence(Run.objects.get())
    with (scratch / "pack.zip").open("wb") as file:
        file.writelines(kept.parts())
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_size_pretty(pg_database_size(current_database()))")
        (size,) = cursor.fetchone()
    parts = f"{kept.size_bytes / 1e6:.0f} MB in {len(kept.digests)} parts"
    print(f"The pack has {parts}, and the database {size}.", flush=True)


_STAGES: dict[str, Callable[[Path, int], None]] = {
    "load": _load,
    "settle": _settle,
    "download": _download,
}


def _measure(what: str, *command: object) -> bool:
    started = time.perf_counter()
    words = [str(each) for each in command]
    _, status, usage = os.wait4(os.posix_spawn(words[0], words, os.environ), 0)
    if status:
        sys.exit(f"{what} failed.")
    times = f"{time.perf_counter() - started:.0f} s, CPU {usage.ru_utime + usage.ru_stime:.0f} s"
    return report_memory(f"{what}: {times}", usage.ru_maxrss / 1024, under_mib=_MOST_MIB)


def _measure_workers(running: services.Services) -> bool:
    parent = running.worker.process()
    assert parent
    workers = psutil.Process(parent.pid).children()
    statuses = (Path(f"/proc/{each.pid}/status").read_text() for each in workers)
    peak_kib = max(int(kib) for text in statuses for kib in re.findall(r"VmHWM:\s*(\d+)", text))
    cpu_s = sum(sum(each.cpu_times()[:2]) for each in workers)
    what = f"the {len(workers)} workers: CPU {cpu_s:.0f} s; the largest"
    return report_memory(what, peak_kib / 1024, under_mib=_MOST_MIB)


def _measure_month(scratch: Path, day_count: int, *command: object) -> bool:
    compute_s, started = _compute_seconds(scratch), time.perf_counter()
    is_small = _measure("settle, publish and invoice", *command)
    whole_s, run_s = time.perf_counter() - started, json.loads((scratch / "run.json").read_text())
    times = len(_MONTH.days) / day_count
    what = f"aFRR stored month, from {day_count} days / compute on its days"
    month_s = whole_s + (times - 1) * run_s
    return report_ratio(what, month_s, times * compute_s, most=2) and is_small


def main(day_count: int, *, is_quick: bool = False) -> bool:
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory(prefix="tieline-bench-") as folder:
        scratch, scheme = Path(folder), "--scheme=afrr"
        os.environ["TIELINE_HOME"] = str(scratch / "home")
        stage = (sys.executable, "-m", "benchmarks.afrr_month", day_count, scratch)
        with services.running() as running:
            met = [
                _measure("make up a registry", _TIELINE, "example", _MONTH, scratch / "month"),
                _measure("import it", _TIELINE, "import", scratch / "month"),
                _measure("make up and load each day's files", *stage, "load"),
                _measure_month(scratch, day_count, *stage, "settle"),
                _measure_workers(running),
            ]
            if is_quick:
                return all(met)
            met += [
                _measure("read the zip, as a download does", *stage, "download"),
                _measure("export", _TIELINE, "export", _MONTH, scratch / "out", scheme),
            ]
        return _measure("verify the zip", _TIELINE, "verify", scratch / "pack.zip") and all(met)


if __name__ == "__main__":
    count, *own = sys.argv[1:] or [str(len(_MONTH.days))]
    if own in ([], ["--quick"]):
        sys.exit(not main(int(count), is_quick=bool(own)))
    with services.application():
        _STAGES[own[1]](Path(own[0]), int(count))
