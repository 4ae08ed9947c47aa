"""A background process that outlives the command that started it, for as long as others use it."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import psutil

from tieline.services.home import Home

_START_SECONDS = 90


class ServiceError(click.ClickException):
    pass


def disk_full(home: Home) -> ServiceError:
    return ServiceError(
        f"The disk that holds {home.path} is full. Nothing that was stored before is lost. "
        "Free some space, and try again."
    )


def wait_until(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.03)
    return True


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _start_seconds(process: psutil.Process) -> float:
    """Since the machine started, as the time of day shifts whenever the clock is set."""
    return psutil.Process(process.pid).create_time() - psutil.boot_time()


@dataclass(frozen=True)
class Daemon:
    home: Home
    name: str
    stop_signal: signal.Signals = signal.SIGTERM
    stop_seconds: float = 20

    @property
    def log(self) -> Path:
        return self.home.folder("logs") / f"{self.name}.log"

    @property
    def _pid_file(self) -> Path:
        return self.home.folder("run") / f"{self.name}.pid"

    def process(self) -> psutil.Process | None:
        """The start time tells our process from a stranger that was given the same id."""
        with suppress(OSError, ValueError, psutil.Error):
            pid, started = self._pid_file.read_text().split()
            process = psutil.Process(int(pid))
            if abs(_start_seconds(process) - float(started)) < 2 and _is_alive(process):
                return process
        return None

    def start(
        self, command: Sequence[str | Path], ready: Callable[[], bool] = lambda: True, **popen: Any
    ) -> None:
        if not self.process():
            self._reap()
            with self.log.open("ab") as log:
                # A session of its own keeps Ctrl-C from reaching a service that others still use.
                child = psutil.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    cwd="/",
                    start_new_session=True,
                    **popen,
                )
            try:
                self._pid_file.write_text(f"{child.pid} {_start_seconds(child)}")
            except OSError:  # nobody could stop it later
                os.killpg(child.pid, signal.SIGKILL)
                child.wait()
                raise
        if not wait_until(lambda: not self.process() or ready(), _START_SECONDS):
            raise self.failure("is not answering")
        if not self.process():
            raise self.failure("did not start")

    def _reap(self) -> None:
        """PostgreSQL takes a predecessor that nobody has waited for to be running still."""
        with suppress(OSError, ValueError, IndexError):
            os.waitpid(int(self._pid_file.read_text().split()[0]), os.WNOHANG)

    def failure(self, what: str) -> ServiceError:
        if self.home.is_full:
            return disk_full(self.home)
        tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-12:])
        return ServiceError(f"The {self.name} service {what}. {self.log} ends:\n{tail}")

    def stop(self) -> None:
        if process := self.process():
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                process.send_signal(self.stop_signal)
                if not wait_until(lambda: not _is_alive(process), self.stop_seconds):
                    for member in family:
                        with suppress(psutil.NoSuchProcess):
                            member.kill()
                    wait_until(lambda: not any(map(_is_alive, family)), 5)
                with suppress(psutil.TimeoutExpired):
                    process.wait(timeout=0)
        self._pid_file.unlink(missing_ok=True)
