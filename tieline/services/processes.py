"""The command lines of the web server, a worker and the timetable."""

import os
import sys
from pathlib import Path

from tieline.services.daemon import ServiceError
from tieline.services.home import Home

_CELERY = (sys.executable, "-m", "celery", "--quiet", "--app=tieline.celery")


def _count(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not (text.isascii() and text.isdigit()):
        raise ServiceError(f"{variable} must be a whole number, and is {text!r}.")
    return int(text)


def worker_count() -> int:
    return _count("TIELINE_WORKERS", min(os.cpu_count() or 1, 4))


def worker() -> list[str]:
    options = [f"--concurrency={worker_count() or 1}", f"--hostname=tieline-{os.getpid()}@%h"]
    return [*_CELERY, "worker", *options, "--without-mingle", "--without-gossip"]


def beat(home: Home) -> list[str]:
    return [*_CELERY, "beat", f"--schedule={home.folder('run')}/beat"]


def web(host: str, port: int, *, graceful_seconds: int) -> list[str]:
    options = [f"--bind={host}:{port}", f"--workers={_count('TIELINE_WEB_PROCESSES', 2) or 1}"]
    options += ["--threads=16", "--preload", "--timeout=120", "--no-control-socket"]
    options += [f"--graceful-timeout={graceful_seconds}", "--config=python:tieline.gunicorn"]
    # Its processes show that they live by touching a file, which a full disk must not prevent.
    options += ["--worker-tmp-dir=/dev/shm"] * os.access(Path("/dev/shm"), os.W_OK)
    return [sys.executable, "-m", "gunicorn", *options, "tieline.wsgi"]
