"""`python -m benchmarks.afrr_month [DAYS]`: a stored month at full size, from files to `verify`.

Each stage is a process of its own, on a database that is thrown away afterwards. With fewer days
than the month has, the run's time is scaled up to the month; starting the workers, publishing and
invoicing count once. `--quick`, as in `make bench`, stops after the invoices.
"""

import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil
from numpy.typing import NDArray

from benchmarks.harness import report_memory, report_ratio
from market.time import Month
from tieline import services

_TIELINE = str(Path(sys.executable).parent / "tieline")
_MONTH = Month.parse("2025-01")
_MOST_MIB = 2048

Seconds = NDArray[np.float64]  # by the clock, and of processor time in Tieline's own processes


def _load(scratch: Path, day_count: int) -> None:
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
    started = _now(running)
    follow_run(running, run := start_run("afrr", _MONTH, act=Act.of_system()))
    spent = _now(running) - started
    publish(run, act=Act.of_system())
    follow_documents(running)
    count = documents_of(run).count()
    assert count
    print(f"The run took {spent[0]:.1f} s, CPU {spent[1]:.1f} s. {count} documents were issued.")
    np.save(scratch / "run.npy", spent)


def _workers(running: services.Services) -> list[psutil.Process]:
    """List the workers' parent, and then the workers."""
    daemon = running.worker.process()
    assert daemon
    parent = psutil.Process(daemon.pid)
    return [parent, *parent.children()]


def _workers_cpu_seconds(running: services.Services) -> float:
    return sum(sum(each.cpu_times()[:4]) for each in _workers(running))


def _now(running: services.Services) -> Seconds:
    return np.array([time.perf_counter(), time.process_time() + _workers_cpu_seconds(running)])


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


def _spawn(what: str, *command: object) -> tuple[Seconds, float]:
    """Run a command, and return its time and its peak memory in MiB."""
    started = time.perf_counter()
    words = [str(each) for each in command]
    _, status, usage = os.wait4(os.posix_spawn(words[0], words, os.environ), 0)
    if status:
        sys.exit(f"{what} failed.")
    spent = np.array([time.perf_counter() - started, usage.ru_utime + usage.ru_stime])
    return spent, usage.ru_maxrss / 1024


def _report(what: str, spent: Seconds, peak_mib: float) -> bool:
    times = f"{spent[0]:.0f} s, CPU {spent[1]:.0f} s"
    return report_memory(f"{what}: {times}", peak_mib, under_mib=_MOST_MIB)


def _measure(what: str, *command: object) -> bool:
    return _report(what, *_spawn(what, *command))


def _measure_workers(running: services.Services) -> bool:
    _, *workers = _workers(running)
    statuses = (Path(f"/proc/{each.pid}/status").read_text() for each in workers)
    peak_kib = max(int(kib) for text in statuses for kib in re.findall(r"VmHWM:\s*(\d+)", text))
    what = f"the {len(workers)} workers: CPU {_workers_cpu_seconds(running):.0f} s; the largest"
    return report_memory(what, peak_kib / 1024, under_mib=_MOST_MIB)


def _measure_month(running: services.Services, scratch: Path, *command: object) -> bool:
    """Compare settling, publishing and invoicing with `compute` on each day's files."""
    days, what = sorted((scratch / "days").iterdir()), "settle, publish and invoice"
    computing = [
        _spawn("compute", _TIELINE, "compute", "afrr", day, scratch / "computed")[0]
        for day in days[:1] + days  # the first only warms up
    ]
    shutil.rmtree(scratch / "days")
    spent, peak_mib = _spawn(what, *command)
    is_small = _report(what, spent, peak_mib)
    spent[1] += _workers_cpu_seconds(running)
    times = len(_MONTH.days) / len(days)
    stored = spent + (times - 1) * np.load(scratch / "run.npy")
    computed = times * np.sum(computing[1:], axis=0)
    what = f"aFRR stored month, from {len(days)} days / compute, in CPU"
    met = report_ratio(what, stored[1], computed[1], most=2)
    figures = f"{stored[0]:.1f} / {computed[0]:.1f} s = {stored[0] / computed[0]:.2f}×"
    print(f"     {'the same by the clock, so with PostgreSQL':<62}{figures}", flush=True)
    return met and is_small


def _make_registry(folder: Path) -> None:
    _spawn("making up a registry", _TIELINE, "example", _MONTH, folder)
    for file in folder.iterdir():
        if file.stem not in ("areas", "borders", "hvdc", "billing"):
            file.unlink()
    _spawn("importing it", _TIELINE, "import", folder)


def main(day_count: int, *, is_quick: bool = False) -> bool:
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory(prefix="tieline-bench-") as folder:
        scratch, scheme = Path(folder), "--scheme=afrr"
        os.environ["TIELINE_HOME"] = str(scratch / "home")
        stage = (sys.executable, "-m", "benchmarks.afrr_month", day_count, scratch)
        with services.running() as running:
            _make_registry(scratch / "registry")
            met = [
                _measure("make up and load each day's files", *stage, "load"),
                _measure_month(running, scratch, *stage, "settle"),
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
