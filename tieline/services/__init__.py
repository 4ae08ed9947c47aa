"""The services behind a command.

Commands in one TIELINE_HOME share them, and the last to end stops them. Each command holds a shared
lock on one file while it runs; the kernel releases it even if the command is killed.
"""

import errno
import fcntl
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from types import FrameType
from typing import TYPE_CHECKING

from tieline.services import processes, servers
from tieline.services.daemon import Daemon, ServiceError, disk_full, wait_until
from tieline.services.home import Home

if TYPE_CHECKING:
    from django.db.migrations.loader import MigrationLoader

__all__ = ["ServiceError", "Services", "application", "running"]

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_MIGRATION_LOCK = 0x7113
_OUTSIDE_WORKER_SECONDS = 60


@dataclass
class Services:
    home: Home
    has_used_worker: bool = False
    _stalls_seen: int | None = None

    @contextmanager
    def control(self) -> Iterator[None]:
        """One command at a time starts or stops services."""
        with (self.home.folder("run") / "control.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    # A task may die at any point without harm, so Ctrl-C does not wait for one.
    @property
    def worker(self) -> Daemon:
        return Daemon(self.home, "worker", stop_seconds=0.5)

    @property
    def beat(self) -> Daemon:
        return Daemon(self.home, "beat", stop_seconds=0.3)

    def start_worker(self) -> None:
        self.has_used_worker = True
        if processes.worker_count():
            with self.control():
                self.worker.start(processes.worker())

    def start_beat(self) -> None:
        with self.control():
            self.beat.start(processes.beat(self.home))

    def check_worker(self) -> None:
        """For a command that waits for workers, and must not do so for ever."""
        from tieline.monitoring import stalls
        from tieline.monitoring.checks import worker_is_alive

        before, self._stalls_seen = self._stalls_seen, stalls.count()
        if before is not None and self._stalls_seen > before:
            raise ServiceError(
                "The server's disk is full. The work is kept, and goes on once there is space."
            )
        if not processes.worker_count():
            if not wait_until(worker_is_alive, _OUTSIDE_WORKER_SECONDS):
                raise ServiceError(
                    "No worker answers. The work is kept, and goes on once one does."
                )
        elif not self.worker.process():
            raise self.worker.failure("has stopped")
        self.revive_servers()

    def revive_servers(self) -> None:
        """Start an embedded server again that has died."""
        for variable, daemon, start in (
            ("DATABASE_URL", servers.postgres(self.home), servers.start_postgres),
            ("REDIS_URL", servers.valkey(self.home), servers.start_redis),
        ):
            if not os.environ.get(variable) and not daemon.process():
                with self.control():
                    start(self.home)

    def start_servers(self) -> None:
        self.home.ensure_secret_key()
        if not os.environ.get("DATABASE_URL"):
            servers.start_postgres(self.home)
        if not os.environ.get("REDIS_URL"):
            servers.start_redis(self.home)
        elif not servers.redis_answers(self.home.redis_url):
            raise ServiceError("No Redis answers at REDIS_URL.")

    def stop_all(self) -> None:
        for daemon in (self.beat, self.worker, servers.valkey(self.home)):
            daemon.stop()
        servers.postgres(self.home).stop()


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


@contextmanager
def running() -> Iterator[Services]:
    """PostgreSQL and Redis: embedded ones, unless DATABASE_URL and REDIS_URL name others."""
    services = Services(Home.current())
    os.environ["TIELINE_HOME"] = str(services.home.path)
    try:
        users = (services.home.folder("run") / "users.lock").open("w")
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise disk_full(services.home) from None
        raise ServiceError(
            f"Cannot use {services.home.path}: {error.strerror}. Choose another TIELINE_HOME."
        ) from None
    handlers = {number: signal.getsignal(number) for number in _ENDING_SIGNALS}
    for number, handler in handlers.items():
        if (number, handler) != (signal.SIGHUP, signal.SIG_IGN):  # nohup keeps its meaning
            signal.signal(number, _interrupt)
    try:
        with services.control():
            fcntl.flock(users, fcntl.LOCK_SH)
            services.start_servers()
        yield services
    finally:
        for number in handlers:
            signal.signal(number, signal.SIG_IGN)
        with services.control(), users:
            try:
                fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                pass
            else:
                services.stop_all()
        for number, handler in handlers.items():
            signal.signal(number, handler)


@contextmanager
def application() -> Iterator[Services]:
    """Django, set up on running services and a migrated database."""
    with running() as services:
        os.environ["DJANGO_SETTINGS_MODULE"] = "tieline.settings"
        import django
        from django.db import connections

        django.setup()
        try:
            _migrate()
            _notice_restore()
            yield services
        finally:
            connections.close_all()


def _migrate() -> None:
    from django.core.management import call_command
    from django.db import Error, OperationalError, connection
    from django.db.migrations.executor import MigrationExecutor

    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise ServiceError(f"Cannot reach PostgreSQL: {error}") from None
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            executor = MigrationExecutor(connection)
            _refuse_later_version(executor.loader)
            if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                call_command("migrate", verbosity=0, skip_checks=True)
        finally:
            with suppress(Error):
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])


def _notice_restore() -> None:
    from grid.acts import Act
    from invoicing.operations.holding import notice_restore

    notice_restore(act=Act.of_system())


def _refuse_later_version(loader: "MigrationLoader") -> None:
    replaced = {name for each in loader.replacements.values() for name in each.replaces}
    unknown = loader.applied_migrations.keys() - loader.disk_migrations.keys() - replaced
    if later := [name for name in unknown if name[0] in loader.migrated_apps]:
        raise ServiceError(
            f"A later version of Tieline has migrated this database ({'.'.join(max(later))}). "
            "Install that version, or restore a backup that this one made."
        )
