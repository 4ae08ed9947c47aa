"""Measuring two things side by side. Only ratios within one run mean anything."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

REPEATS = 5
_METER = Path(__file__).with_name("meter.py")


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mib: float = 0.0


def run_process(command: Sequence[str | Path]) -> Cost:
    """Wall time and peak resident memory of a whole process, start-up included."""
    seconds, peak_kib = subprocess.check_output([sys.executable, "-I", _METER, *command]).split()
    return Cost(float(seconds), int(peak_kib) / 1024)


def run_call(call: Callable[[], object]) -> Cost:
    started = time.perf_counter()
    call()
    return Cost(time.perf_counter() - started)


def side_by_side(*contenders: Callable[[], Cost], repeats: int = REPEATS) -> list[Cost]:
    """Medians of alternating rounds, after one round to warm up."""
    rounds = [[contender() for contender in contenders] for _ in range(repeats + 1)][1:]
    return [
        Cost(
            statistics.median(cost.seconds for cost in costs),
            max(cost.peak_mib for cost in costs),
        )
        for costs in zip(*rounds, strict=True)
    ]


def report_ratio(what: str, ours: float, base: float, *, most: float, unit: str = "s") -> bool:
    met = ours <= most * base
    figures = f"{ours:.3f} / {base:.3f} {unit} = {ours / base:.2f}× (at most {most:g}×)"
    print(f"{'ok  ' if met else 'MISS'} {what:<62}{figures}", flush=True)
    return met


def report_memory(what: str, peak_mib: float, *, under_mib: float = 1024) -> bool:
    met = peak_mib < under_mib
    figures = f"{peak_mib:.0f} MiB (under {under_mib:g})"
    print(f"{'ok  ' if met else 'MISS'} {what:<62}{figures}", flush=True)
    return met
