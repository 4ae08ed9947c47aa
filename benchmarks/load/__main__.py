"""`python -m benchmarks.load [FOLDER]`. docs/performance.md has the method."""

import math
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import click

from benchmarks.harness import report_ratio
from benchmarks.load import servers
from benchmarks.load.client import Client
from benchmarks.load.crowd import ONE_OF_EACH_ROLE, Crowd, alone
from benchmarks.load.pages import PAGES, REPORTS

_MONTHS = (1, 60)
_MOST_GROWTH, _MOST_OVER_BARE, _MOST_FOR_FIRST_PAGE = 1.5, 10, 20


def _p95_ms(seconds: list[float]) -> float:
    return 1000 * statistics.quantiles(seconds, n=20, method="inclusive")[-1]


def _together(young: Crowd, old: Crowd, rounds: int) -> list[bool]:
    for crowd in (young, old):  # to warm up
        crowd.round(0)
        crowd.seconds.clear()
    for n in range(1, rounds + 1):
        for crowd in (young, old) if n % 2 else (old, young):
            crowd.round(n)
    print(f"\n{len(old.people)} users at once: the 95th percentile, five years / one month")
    samples = {page: [crowd.seconds[page] for crowd in (old, young)] for page in PAGES}
    whole = [[each for page in PAGES for each in crowd.seconds[page]] for crowd in (old, young)]
    met = [
        report_ratio(what, _p95_ms(ours), _p95_ms(base), most=_MOST_GROWTH, unit="ms")
        for what, (ours, base) in (samples | {"all of them": whole}).items()
    ]
    failures = young.failures + old.failures
    print(f"{'MISS' if failures else 'ok  '} {len(failures)} failed,", end=" ")
    print(f"and {sum(map(len, whole)):,} were answered", *failures[:10], sep="\n")
    return [*met, not failures]


def _alone(old: Crowd, bare: Client, repeats: int) -> list[bool]:
    print("\nOne user, in the role for which the page is slowest: the median, five years / bare")
    met = []
    for page in PAGES:
        people = [each for each in map(old.named, ONE_OF_EACH_ROLE) if page in each.paths]
        found = {each.username: alone(each, page, bare, repeats) for each in people}
        name, (ours, base) = max(found.items(), key=lambda pair: pair[1][0] / pair[1][1])
        what = f"{page} ({name})"
        most = math.inf if page.startswith("/api/") else _MOST_OVER_BARE  # lists have no target
        most = _MOST_FOR_FIRST_PAGE if page in ("/", *REPORTS) else most
        met.append(report_ratio(what, 1000 * ours, 1000 * base, most=most, unit="ms"))
    return met


def _after_a_submission(old: Crowd, bare: Client, repeats: int) -> list[bool]:
    print("\nThe first view after a submission: the median, five years / bare")
    sending_seconds = []

    def send() -> None:
        start = time.perf_counter()
        old.send_a_price()
        sending_seconds.append(time.perf_counter() - start)

    met = []
    for name, page, most in (
        ("operator", "/", _MOST_FOR_FIRST_PAGE),
        ("fr-analyst", "/", _MOST_FOR_FIRST_PAGE),
        ("operator", "/runs/{run}/", math.inf),
        ("operator", "/data/{month}/", math.inf),
    ):
        ours, base = alone(old.named(name), page, bare, repeats, before=send)
        met.append(report_ratio(f"{page} ({name})", 1000 * ours, 1000 * base, most=most, unit="ms"))
    print(f"The submission itself took {1000 * statistics.median(sending_seconds):.0f} ms.")
    return met


@click.command()
@click.argument("folder", required=False, type=click.Path(file_okay=False, path_type=Path))
@click.option("--port", default=8150, show_default=True, help="The first of three.")
@click.option("--rounds", default=12, show_default=True, type=click.IntRange(1))
@click.option("--crowd/--no-crowd", default=True, help="Without it, only one user is measured.")
def main(folder: Path | None, port: int, rounds: int, crowd: bool) -> None:
    """Measure Tieline under load. FOLDER keeps the two installations for the next time."""
    with ExitStack() as stack:
        scratch = folder or stack.enter_context(tempfile.TemporaryDirectory(prefix="tieline-"))
        homes = [Path(scratch).resolve() / str(months) for months in _MONTHS]
        for home, months in zip(homes, _MONTHS, strict=True):
            servers.build(home, months)
        for n, home in enumerate(homes):
            stack.enter_context(servers.tieline(home, port + n))
        stack.enter_context(servers.bare(homes[1], port + 2))
        young, old = Crowd.signed_in(port), Crowd.signed_in(port + 1)
        met = _together(young, old, rounds) if crowd else []
        met += _alone(old, Client(port + 2), 2 * rounds + 1)
        met += _after_a_submission(old, Client(port + 2), rounds)
    sys.exit(0 if all(met) else 1)


main()
