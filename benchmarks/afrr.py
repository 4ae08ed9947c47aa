"""The aFRR optimiser against HiGHS, restarted from its last basis; and on harder grids."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from afrr.files.pack import input_files
from afrr.rules.inputs import Inputs
from afrr.rules.merit import both_ladders
from afrr.rules.model import KW_PER_MW, NETTING_ONLY, Problem
from afrr.rules.network import Activator, satisfy
from afrr.rules.optimiser import optimise, warm_up
from benchmarks import afrr_data
from benchmarks.harness import Cost, report_memory, report_ratio, run_process, side_by_side
from market.time import PERIOD_SECONDS

_TIELINE = Path(sys.executable).parent / "tieline"
_DAY = 96
_HARD_CYCLES = 40
_STORED_DAYS = 4
_SAMPLED = slice(0, _DAY, 24)  # the quarter-hours that both solve
# One weighted programme a cycle is the least that HiGHS could be asked to do.
_UNMET_EUR, _VOLUME_EUR, _EXCHANGE_EUR = 100_000, 20_000, 0.0002


def _processor_time(call: Callable[[], object]) -> Cost:
    """Both solvers work in this one thread, so other load on the machine does not count."""
    started = time.thread_time()
    call()
    return Cost(time.thread_time() - started)


def _programme(problem: Problem) -> Any:
    """Columns: the bids, the arcs, and each area's unmet upward and downward demand."""
    grid, bids = problem.grid, problem.bids
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    zeros = np.zeros(len(grid.members))
    highs.addRows(len(zeros), zeros, zeros, 0, np.zeros(0), np.zeros(0), np.zeros(0))

    def add(costs: Any, most: Any, rows: Any, signs: Any) -> None:
        count, starts = len(rows), np.arange(len(rows)) * (rows.size // len(rows))
        costs, most = np.broadcast_to(costs, count) * 1.0, np.broadcast_to(most, count) * 1.0
        signs = np.broadcast_to(signs, rows.shape).ravel() * 1.0
        highs.addCols(count, costs, np.zeros(count), most, rows.size, starts, rows.ravel(), signs)

    costs_eur = _VOLUME_EUR + bids["sign"] * bids["price_cents"] / 100
    add(costs_eur, bids["mw"], bids["area"], bids["sign"])
    ends = np.column_stack([grid.tails, grid.heads])
    add(_EXCHANGE_EUR, problem.limits_kw[0] / KW_PER_MW, ends, [-1, 1])
    for sign in (1, -1):
        add(_UNMET_EUR, np.inf, np.arange(len(zeros)), sign)
    return highs


def _highs(problems: Sequence[Problem]) -> Cost:
    """Its solving alone: neither building a programme nor reading its solution counts."""
    seconds = 0.0
    for problem in problems:
        highs = _programme(problem)
        for demands_mw in problem.demands_kw / KW_PER_MW:
            for area, demand_mw in enumerate(demands_mw):
                highs.changeRowBounds(area, demand_mw, demand_mw)
            seconds += _processor_time(highs.run).seconds
            assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        volume_mw = sum(highs.getSolution().col_value[: len(problem.bids)])
        assert abs(volume_mw - abs(optimise(problem).selected_kw[-1]).sum() / KW_PER_MW) < 1e-3
    return Cost(seconds)


def _cycle_seconds(problem: Problem) -> Iterator[float]:
    """One call a cycle. The first pays for the merit orders and the cold start."""
    started = time.thread_time()
    ladders = both_ladders(problem.bids, len(problem.grid.members))
    activator = Activator(problem.grid, ladders)
    for n in range(len(problem.demands_kw)):
        cycle = problem.cycles(slice(n, n + 1))
        activator.run(satisfy(cycle, ladders), cycle.limits_kw)
        yield time.thread_time() - started
        started = time.thread_time()


def _report(what: str, ours_s: float, highs_s: float, *, least: float) -> bool:
    met = highs_s >= least * ours_s
    figures = (
        f"{highs_s:.4g} / {ours_s:.4g} s = {highs_s / ours_s:.0f}× as fast (at least {least:g}×)"
    )
    print(f"{'ok  ' if met else 'MISS'} {what:<62}{figures}", flush=True)
    return met


def _command(inputs: Inputs, folder: Path) -> Callable[[], Cost]:
    (source := folder / "in").mkdir(parents=True)
    for name, content in input_files(inputs).items():
        (source / name).write_bytes(content)
    return lambda: run_process([_TIELINE, "compute", "afrr", source, folder / "out"])


def _binding_share(inputs: Inputs) -> float:
    """Find in what share of a sample of cycles each set is full, on average."""
    problems = (inputs.problem(period) for period in inputs.periods[_SAMPLED])
    return float(np.mean([e.set_use_kw(optimise(e).flows_kw) == e.set_limits_kw for e in problems]))


def _slowest_hard_cycle_seconds(problem: Problem) -> float:
    """Each from a cold start, with its merit orders and prices, as the live platform runs it."""
    warm_up()
    slowest_s = 0.0
    for cycle in afrr_data.hard_cycles(problem, _HARD_CYCLES):
        started = time.thread_time()
        outcome = optimise(cycle)
        slowest_s = max(slowest_s, time.thread_time() - started)
        is_short = outcome.satisfied_kw != cycle.demands_kw
        assert is_short[:, ~cycle.grid.having(NETTING_ONLY)].any()
    return slowest_s


def main() -> bool:
    inputs = afrr_data.inputs(_DAY)
    with_limits = afrr_data.with_area_limits(inputs)
    problems = [inputs.problem(period) for period in inputs.periods]
    sample = problems[_SAMPLED]
    with tempfile.TemporaryDirectory() as scratch:
        ours, highs, command, limited = side_by_side(
            lambda: _processor_time(lambda: [optimise(each) for each in sample]),
            lambda: _highs(sample),
            _command(inputs, Path(scratch) / "free"),
            _command(with_limits, Path(scratch) / "limited"),
            repeats=3,
        )
    binding = _binding_share(with_limits)
    assert binding > 0.25
    cycles = len(sample) * afrr_data.CYCLES
    day_s = highs.seconds * _DAY / len(sample)
    results = [
        _report(
            "aFRR cycle on one core, against HiGHS",
            ours.seconds / cycles,
            highs.seconds / cycles,
            least=40,
        ),
        _report(
            "aFRR day with its files, against HiGHS's solving alone",
            command.seconds,
            day_s,
            least=50,
        ),
        report_ratio(
            f"aFRR day, six areas limited ({binding:.0%} of the time) / none",
            limited.seconds,
            command.seconds,
            most=1.5,
        ),
        report_ratio(
            f"aFRR slowest of {_HARD_CYCLES} cycles with sets and a shortage / a cycle",
            _slowest_hard_cycle_seconds(problems[0]),
            PERIOD_SECONDS / afrr_data.CYCLES,
            most=0.1,
        ),
        report_memory("aFRR day with its files", command.peak_mib, under_mib=2048),
    ]
    slowest_s = max(seconds for problem in problems for seconds in _cycle_seconds(problem))
    print(f"     {'aFRR slowest cycle of the day':<62}{slowest_s * 1000:.2f} ms", flush=True)
    month = [sys.executable, "-m", "benchmarks.afrr_month", str(_STORED_DAYS), "--quick"]
    return subprocess.run(month, check=False).returncode == 0 and all(results)


if __name__ == "__main__":
    sys.exit(not main())
