"""Findings: how many faults are found, how small they may be, how early, and at what cost.

`make bench` checks the targets. `python -m benchmarks.findings` prints every table of
docs/findings.md.
"""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.compute import TIELINE
from benchmarks.findings_data import DAY, Network, europe, random_network, true_month
from benchmarks.findings_faults import (
    BORDER_CAUSES,
    FREQUENCY_CAUSES,
    PRICE_CAUSES,
    Planted,
    Score,
    random_faults,
    with_faults,
)
from benchmarks.harness import report_ratio, run_process, side_by_side
from formats import kinds
from formats.command_line import write_files
from formats.folder import read_folder
from formats.reader import load, read
from formats.reading import Options
from formats.records import AreaRecord
from market.series import Key, Series
from market.time import Month, as_array
from reconciliation.rules.inputs import Inputs, Registry
from reconciliation.rules.layout import Layout
from settlement.fskar.rules.findings import Cause, find
from settlement.fskar.rules.findings.borders import border_faults
from settlement.fskar.rules.findings.finding import Fault
from settlement.fskar.rules.findings.frequency import frequency_faults
from settlement.fskar.rules.findings.prices import price_faults
from settlement.fskar.rules.findings.witnesses import Grid

_SHARED = Path(__file__).resolve().parents[2] / "shared"
_SEED = 1000  # the rules were developed on lower seeds
_JUNE = Month(2025, 6)
_HOUR = 4

Rule = Callable[[Inputs, Layout], Sequence[Fault]]


def _everything(inputs: Inputs, layout: Layout) -> Sequence[Fault]:
    return find(inputs, layout.periods)


def _rule_for(cause: Cause) -> Rule:
    if cause in BORDER_CAUSES:
        return border_faults
    return price_faults if cause in PRICE_CAUSES else frequency_faults


def _run(rule: Rule, inputs: Inputs, faults: list[Planted], score: Score) -> None:
    layout = Layout(inputs.registry, inputs.metered_periods())
    score.add(faults, rule(with_faults(inputs, faults), layout))


def _score(rule: Rule, months: Iterable[Inputs], causes: Sequence[Cause]) -> Score:
    score = Score()
    for seed, inputs in enumerate(months, _SEED):
        _run(rule, inputs, random_faults(seed, inputs, causes), score)
    return score


def _made_up(
    network: Callable[[int], Network], count: int, days: int = 31, *, rough: bool = False
) -> Iterator[Inputs]:
    for seed in range(_SEED, _SEED + count):
        month = _JUNE if days < 31 else Month(2025, 1) + seed % 12
        yield true_month(seed, network(seed), month, days, hourly_trade=seed % 2 == 1, rough=rough)


def _europe(count: int, days: int = 31) -> Iterator[Inputs]:
    network = europe()
    return _made_up(lambda _: network, count, days)


def _real_prices(name: str, months: list[Month], *, without: Sequence[str] = ()) -> list[Inputs]:
    """Return real prices by month, with one idle meter to say which periods they are."""
    kind = kinds.DAY_AHEAD_PRICES
    prices = read(kind.name, load(_SHARED / "samples/prices" / name), Options()).series
    zones = [key for key in prices if key[0] not in without]
    registry = Registry(areas=[AreaRecord(*4 * key) for key in zones])  # type: ignore[arg-type]
    inputs = []
    for month in months:
        periods = as_array(month.periods)
        idle: dict[Key, Series] = {("A", "B"): Series.of(periods, 0 * periods)}
        during = {key: prices[key].during(month.periods) for key in zones}
        inputs.append(Inputs(registry, {kind.name: during, kinds.METERS.name: idle}))
    return inputs


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _share(part: Sequence[Planted], whole: Sequence[Planted]) -> str:
    return f"{100 * len(part) / len(whole):.{1 if len(whole) > 100 else 0}f} %"


def _false(score: Score) -> str:
    return f"{len(score.false) / score.months:.2f} ({score.most_false})"


def _rates(
    name: str, rule: Rule, months: list[Inputs], causes: Sequence[Cause], rounds: int = 1
) -> Score:
    score, true = _score(rule, months * rounds, causes), _score(rule, months, [])
    found, named = (_share(each, score.planted) for each in (score.found, score.named))
    _row(name, len(months), len(score.planted), found, named, _false(score), _false(true))
    return score


def print_rates() -> None:
    print("| Data | Months | Faults | Found | With cause | False (most) | False if true (most) |")
    months = list(_europe(24))
    _rates("borders, 29 areas", border_faults, months, BORDER_CAUSES * 3)
    network = europe()
    rough = list(_made_up(lambda _: network, 12, rough=True))
    _rates("borders, 29 rough areas", border_faults, rough, BORDER_CAUSES * 3)
    for areas, loops, faults in ((15, 15, 2), (8, 0, 1), (4, 1, 1), (2, 0, 1)):
        small = list(_made_up(partial(random_network, areas=areas, loops=loops), 24))
        name = f"borders, {areas} areas, {loops} loops"
        _rates(name, border_faults, small, BORDER_CAUSES * faults)
    _rates("prices, made up", price_faults, months[:12], PRICE_CAUSES * 4)
    _rates("frequency, made up", frequency_faults, months, FREQUENCY_CAUSES)
    if not _SHARED.is_dir():
        print("The rows of real data need ../shared.")
        return
    may = [Inputs.from_readings(read_folder(_SHARED / "cases/fskar-2024-05/in"))]
    year = [Month(2024, 1) + n for n in range(12)]
    smard = _real_prices("smard_prices_2024_hourly.csv", year, without=("DK2", "NO2", "SE4"))
    baltic = _real_prices("elering_prices_2025.csv", [month + 12 for month in year[:8]])
    _rates("prices, May 2024", price_faults, may, PRICE_CAUSES * 4, rounds=20)
    _rates("prices, 2024", price_faults, smard, PRICE_CAUSES * 4, rounds=2)
    _rates("prices, Baltic 2025", price_faults, baltic, PRICE_CAUSES, rounds=2)
    _rates("frequency, May 2024", frequency_faults, may, FREQUENCY_CAUSES, rounds=20)


def _apart(inputs: Inputs, cause: Cause, seed: int, count: int) -> list[Key]:
    """Choose series for faults of one cause, so that no two of them share an area."""
    keys = sorted(inputs.of(Planted(cause, (), range(0)).kind))
    chosen: list[Key] = []
    for n in np.random.default_rng(seed).permutation(len(keys)):
        if not any({*keys[n]} & {*other} for other in chosen):
            chosen.append(keys[n])
    return chosen[:count]


def _named_share(months: list[Inputs], cause: Cause, size: float, length: int, end: int = 0) -> str:
    """Plant faults of one size and length, which end at the period `end` if it is given."""
    score = Score()
    for seed, inputs in enumerate(months, _SEED):
        periods, faults = inputs.metered_periods(), []
        random = np.random.default_rng(seed)
        if cause is Cause.SCHEDULE:
            grid = Grid(inputs, Layout(inputs.registry, periods))
            grid.learn_noise()
        on_border = cause in BORDER_CAUSES
        count = (2 if on_border else 1) if end else (10 if on_border else 3)
        for key in _apart(inputs, cause, seed, count):
            step = 1 if on_border else DAY
            first = end - length if end else step * random.integers((len(periods) - length) // step)
            fault = Planted(cause, key, range(periods[first], periods[first] + length), size)
            if cause is Cause.SCHEDULE:
                usual_mw = grid.quieter_area_mw(grid.layout.borders.index(key))
                fault = replace(fault, size=size * usual_mw)
            faults.append(fault)
        _run(_rule_for(cause), inputs, faults, score)
    return _share(score.named, score.planted)


def print_smallest() -> None:
    months = list(_europe(20, days=14))
    hours = (2, 4, 8, 12, 24, 48)
    for cause, sizes, lengths in (
        (Cause.RATIO, (1.03, 1.05, 1.08, 1.12, 1.2), (7 * 24,)),
        (Cause.SCHEDULE, (1, 1.5, 2, 3, 4, 6), (12,)),
        (Cause.SCHEDULE, (6,), hours[:3]),
        (Cause.SIGN, (0,), hours[:5]),
        (Cause.FROZEN, (0,), hours[:2]),
        (Cause.SHIFT, (4,), hours[1:]),
        (Cause.PRICE_SIGN, (0,), hours[1:5]),
        (Cause.PRICE_SCALE, (1.25, 1.5, 1.95583, 4.3, 10, 0.1), (24,)),
        (Cause.PRICE_SHIFT, (4,), hours[3:]),
        (Cause.FREQUENCY_SIGN, (0,), hours[1:5]),
        (Cause.FREQUENCY_SHIFT, (4,), (24, 48, 72)),
        (Cause.FREQUENCY_FROZEN, (0,), (1, 2)),
    ):
        used = months[:5] if cause in BORDER_CAUSES else months
        shares = [
            f"{size:g}, {length} h: {_named_share(used, cause, size, _HOUR * length)}"
            for size, length in product(sizes, lengths)
        ]
        _row(cause, *shares)


def print_earliest() -> None:
    """Plant a fault in the last day that is complete, with few days before it."""
    sizes = {Cause.RATIO: 1.25, Cause.SCHEDULE: 4, Cause.PRICE_SCALE: 10}
    by_days = {days: list(_europe(20, days)) for days in (1, 2, 3, 7)}
    _row("Days of data", *by_days)
    for cause in Cause:
        count = 10 if cause in BORDER_CAUSES else 20
        shares = [
            _named_share(months[:count], cause, sizes.get(cause, 4), DAY, end=DAY * days)
            for days, months in by_days.items()
        ]
        _row(cause, *shares)
    _row("false if true", *(_false(_score(_everything, each, [])) for each in by_days.values()))


def _speed(scratch: Path) -> bool:
    inputs = next(_europe(1))
    faults = random_faults(_SEED, inputs, BORDER_CAUSES * 3 + PRICE_CAUSES)
    write_files(scratch / "faulty", with_faults(inputs, faults).files())
    folders = {"18 faults": scratch / "faulty", "meshed": _SHARED / "cases/meshed-month/in"}
    met = []
    for name, folder in ((name, folder) for name, folder in folders.items() if folder.is_dir()):
        ours, fskar = side_by_side(
            *(
                partial(run_process, [TIELINE, "compute", job, folder, scratch / "out"])
                for job in ("findings", "fskar")
            )
        )
        what = f"compute findings / compute fskar, {name}"
        met.append(report_ratio(what, ours.seconds, fskar.seconds, most=3))
    return all(met)


def main(scratch: Path) -> bool:
    months = list(_europe(12))
    met = [_speed(scratch)]
    for name, rule, causes, least_found, least_named, most_false in (
        ("borders", border_faults, BORDER_CAUSES * 3, 0.95, 0.85, 2),
        ("prices", price_faults, PRICE_CAUSES * 4, 0.9, 0.9, 3),
    ):
        score = _score(rule, months, causes)
        met.append(
            len(score.found) >= least_found * len(score.planted)
            and len(score.named) >= least_named * len(score.planted)
            and score.most_false <= most_false
        )
        found, named = (_share(each, score.planted) for each in (score.found, score.named))
        figures = f"{found} found, {named} with cause, at most {score.most_false} false a month"
        print(f"{'ok  ' if met[-1] else 'MISS'} {f'findings on {name}':<62}{figures}", flush=True)
    return all(met)


if __name__ == "__main__":
    for table in (print_rates, print_smallest, print_earliest):
        table()
        print()
    with tempfile.TemporaryDirectory(prefix="tieline-bench-") as folder:
        raise SystemExit(0 if main(Path(folder)) else 1)
