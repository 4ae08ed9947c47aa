"""`tieline serve` and `demo`, and their parts `web`, `worker` and `beat`. All run until Ctrl-C."""

import gc
import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from formats.command_line import OUT_FOLDER, note, write_files
from tieline.commands.common import application, month_argument, parse_month

if TYPE_CHECKING:
    from market.time import Month
    from tieline.services import Services

LOOPBACK = "127.0.0.1"
_READY_SECONDS = 90
_PROBE_SECONDS = 0.1
_WATCH_SECONDS = 1
_RETRY_SECONDS = 3
_GRACE_SECONDS = 20

Child = subprocess.Popen[bytes]

port_option = click.option("--port", default=8000, show_default=True, type=click.IntRange(1, 65535))
host_option = click.option("--host", default=LOOPBACK, show_default=True)


def _claim(host: str, port: int) -> None:
    """Fail before the slow part if the port is taken."""
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise click.ClickException(
            f"Cannot listen on {host}:{port}: {reason}. Choose another port with --port."
        ) from None
    os.environ.setdefault("TIELINE_URL", f"http://{host}:{port}")


def _release(child: Child) -> None:
    if child.stdin:
        child.stdin.close()


@contextmanager
def _child(command: Sequence[str], *, patience_seconds: float, **variables: str) -> Iterator[Child]:
    from django.db import connections

    connections.close_all()
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, cwd="/", env=os.environ | variables, process_group=0
    )
    try:
        yield process
    finally:
        process.terminate()
        _release(process)
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            process.wait(timeout=patience_seconds)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _is_healthy(host: str, port: int, path: str) -> bool:
    import http.client  # slow to load, and every command loads this module

    time.sleep(_PROBE_SECONDS)
    with suppress(OSError), closing(http.client.HTTPConnection(host, port, timeout=5)) as client:
        client.request("GET", path, headers={"Host": "localhost"})
        return client.getresponse().status == 200
    return False


def _watch(child: Child, revive: Callable[[], None]) -> int:
    """Until the child ends, start again whatever else has died."""
    from tieline.services import ServiceError

    complaint = ""
    while True:
        with suppress(subprocess.TimeoutExpired):
            return child.wait(timeout=_RETRY_SECONDS if complaint else _WATCH_SECONDS)
        try:
            revive()
            complaint = ""
        except (ServiceError, OSError) as error:
            if not complaint:
                note(f"{error}\nIt is tried again until it starts.")
            complaint = str(error)


def _serve(services: "Services", host: str, port: int, prepare: Callable[[], str]) -> None:
    """The web server loads while `prepare` runs, which gives the words of welcome."""
    from tieline.services import processes
    from tieline.services.daemon import wait_until

    def revive() -> None:
        services.revive_servers()
        services.start_worker()
        services.start_beat()

    log = str(services.home.folder("logs") / "web.log")
    command = processes.web(host, port, graceful_seconds=1)
    with _child(command, patience_seconds=1, TIELINE_LOG_FILE=log, TIELINE_WEB_HELD="1") as web:
        welcome = prepare()
        services.start_worker()
        _release(web)
        here = LOOPBACK if host == "0.0.0.0" else host
        probe = "/healthz" if processes.worker_count() else "/readyz"
        if not wait_until(
            lambda: web.poll() is not None or _is_healthy(here, port, probe), _READY_SECONDS
        ):
            raise click.ClickException(f"{probe} is not ready. See {services.worker.log}.")
        if web.poll() is None:
            services.start_beat()
            click.echo(f"Tieline is ready at {os.environ['TIELINE_URL']}/\n{welcome}")
            click.echo(f"Its data is in {services.home.path}. Ctrl-C stops it.")
        if _watch(web, revive):
            raise click.ClickException("The web server has stopped.")


def _run_part(services: "Services", name: str, command: Sequence[str]) -> None:
    with _child(command, patience_seconds=_GRACE_SECONDS) as child:
        if _watch(child, services.revive_servers):
            raise click.ClickException(f"The {name} has stopped.")


@click.command()
@port_option
@host_option
def serve(port: int, host: str) -> None:
    """Serve the pages and the API, with a worker."""
    _claim(host, port)
    with suppress(KeyboardInterrupt), application() as services:
        from grid.queries import operators

        hint = "There is no operator yet. Add one with `tieline user NAME --role operator`."
        _serve(services, host, port, lambda: "" if operators().exists() else hint)


@click.command()
@port_option
@click.option(
    "--months",
    default=5,
    show_default=True,
    type=click.IntRange(2, 24),
    help="Published months to make up at the first start. Each takes a few seconds.",
)
def demo(port: int, months: int) -> None:
    """Serve a demonstration on loopback, with made-up data for 29 areas."""
    _claim(LOOPBACK, port)
    gc.set_threshold(50_000, 20, 100)  # a first start makes millions of objects, and few cycles
    with suppress(KeyboardInterrupt), application() as services:
        from tieline.demo import seed

        def prepare() -> str:
            seed.ensure(services, months)
            return seed.logins()

        _serve(services, LOOPBACK, port, prepare)


@click.command()
@port_option
@host_option
def web(port: int, host: str) -> None:
    """Serve the pages and the API alone, where workers and beat run by themselves."""
    _claim(host, port)
    with suppress(KeyboardInterrupt), application() as services:
        from tieline.services import processes

        command = processes.web(host, port, graceful_seconds=_GRACE_SECONDS)
        _run_part(services, "web server", command)


@click.command()
def worker() -> None:
    """Run one more Celery worker, as on another machine with DATABASE_URL and REDIS_URL."""
    with suppress(KeyboardInterrupt), application() as services:
        from tieline.services import processes

        _run_part(services, "worker", processes.worker())


@click.command()
def beat() -> None:
    """Queue the tasks of the timetable. An installation needs one."""
    with suppress(KeyboardInterrupt), application() as services:
        from tieline.services import processes

        _run_part(services, "timetable", processes.beat(services.home))


@click.command()
@month_argument
@click.argument("target", metavar="OUT", type=OUT_FOLDER)
@click.option(
    "--until", metavar="YYYY-MM", callback=parse_month, help="The last of several months."
)
def example(month: "Month", target: Path, until: "Month | None") -> None:
    """Write a month of made-up input files, billing.csv included."""
    from tieline.demo.data import month_files

    write_files(target, month_files(month, max(month, until or month)))
    click.echo(f"Wrote made-up inputs to {target}.")
