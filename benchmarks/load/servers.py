"""An installation on the real server, and the bare page beside it."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from benchmarks.compute import TIELINE
from benchmarks.load.client import LOOPBACK, Client, RequestError

_CHECKOUT = Path(__file__).resolve().parents[2]
_READY_SECONDS = 300


def _environment(home: Path) -> dict[str, str]:
    """The embedded services, and nothing of an installation that this shell may be set up for."""
    foreign = ("TIELINE_", "DATABASE_URL", "REDIS_URL", "DJANGO_")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
    return kept | {"TIELINE_HOME": str(home)}


def build(home: Path, months: int) -> None:
    command = [sys.executable, "-m", "benchmarks.load.history", str(months)]
    subprocess.run(command, env=_environment(home), cwd=_CHECKOUT, check=True)


def _answers(port: int, path: str) -> bool:
    with suppress(RequestError):
        return bool(Client(port).get(path))
    return False


@contextmanager
def _serving(command: Sequence[str | Path], home: Path, port: int, path: str) -> Iterator[None]:
    log = home / "logs" / f"load-{port}.log"
    with (
        log.open("w") as file,
        subprocess.Popen(
            command, env=_environment(home), cwd=_CHECKOUT, stdout=file, stderr=file
        ) as server,
    ):
        try:
            deadline = time.monotonic() + _READY_SECONDS
            while not _answers(port, path):
                if server.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"The server did not start. See {log}.")
                time.sleep(0.5)
            yield
        finally:
            server.terminate()


@contextmanager
def tieline(home: Path, port: int) -> Iterator[None]:
    with _serving([TIELINE, "serve", f"--port={port}"], home, port, "/healthz"):
        yield


@contextmanager
def bare(home: Path, port: int) -> Iterator[None]:
    """On the database of an installation that is being served."""
    options = [f"--bind={LOOPBACK}:{port}", "--workers=2", "--threads=4", "--no-control-socket"]
    command = [sys.executable, "-m", "gunicorn", *options, "benchmarks.load.bare"]
    with _serving(command, home, port, "/"):
        yield
