"""The system's own PostgreSQL and Redis, on loopback, with data folders of their own."""

import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import psycopg

from tieline.services.daemon import wait_until
from tieline.services.programs import system_postgres_folders
from tieline.services.servers import redis_answers

PATIENCE_SECONDS = 300  # only ever used up by a failure
_MISSING = "is not installed. Run `sh scripts/system-packages.sh --for-tests`."


@contextmanager
def reserved_port():
    """Bound but not listening: a server of ours can take it, again and again, and nobody else."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


class Process:
    """A program that a test starts, and may kill with all its children."""

    def __init__(self, command, log, *, ready=lambda: True, stop=signal.SIGTERM, **popen):
        self.command, self.log, self.ready, self.stop, self.popen = command, log, ready, stop, popen

    def _spawn(self):
        with self.log.open("ab") as log:
            self.main = psutil.Popen(
                [str(each) for each in self.command],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **{"cwd": "/"} | self.popen,
            )

    def start(self):
        """As a service manager would, it tries again if the last one's remains are in the way."""
        for _ in range(5):
            self._spawn()
            is_up = wait_until(
                lambda: self.main.poll() is not None or self.ready(), PATIENCE_SECONDS
            )
            if self.main.poll() is None:
                break
        assert is_up, self.log.read_text()[-3000:]
        assert self.main.poll() is None, self.log.read_text()[-3000:]
        return self

    def children(self):
        return self.main.children(recursive=True) if self.main.poll() is None else []

    def kill(self):
        family = [self.main, *self.children()]
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.main.wait()

    @contextmanager
    def paused(self):
        """SIGSTOP: the kernel still takes connections, and nothing answers them."""
        self.main.suspend()  # first, so that it forks no more
        family = [self.main, *self.children()]
        try:
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.suspend()
            yield
        finally:
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.resume()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        children = self.children()
        with suppress(psutil.NoSuchProcess):
            self.main.send_signal(self.stop)
        if not wait_until(lambda: self.main.poll() is not None, 60):
            self.kill()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()


def _postgres_programs():
    found = next(system_postgres_folders(), None)
    assert found, f"PostgreSQL {_MISSING}"
    return found


def _answers(url):
    try:
        psycopg.connect(url, connect_timeout=10).close()
    except psycopg.OperationalError:
        return False
    return True


@dataclass
class Servers:
    postgres: Process
    redis: Process
    database_url: str
    redis_url: str
    superuser_url: str

    @property
    def variables(self):
        return {"DATABASE_URL": self.database_url, "REDIS_URL": self.redis_url}


def _postgres(folder, port):
    programs, data, user = _postgres_programs(), folder / "postgres", {}
    if os.geteuid() == 0:
        nobody = pwd.getpwnam("nobody")
        os.chown(folder, nobody.pw_uid, nobody.pw_gid)
        user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
    options = ["--auth-local=trust", "--auth-host=scram-sha-256", "--username=postgres"]
    options += ["--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
    subprocess.run(
        [programs / "initdb", *options, data], check=True, capture_output=True, cwd="/", **user
    )
    superuser_url = f"postgresql://postgres@/postgres?host={folder}&port={port}"
    command = [programs / "postgres", "-D", data, "-k", folder, "-h", "127.0.0.1", "-p", port]
    log, ready = folder / "postgres.log", lambda: _answers(superuser_url)
    return Process(command, log, ready=ready, stop=signal.SIGINT, **user), superuser_url


@contextmanager
def servers():
    """With an empty database, whose owner has a password and is no superuser."""
    assert shutil.which("redis-server"), f"Redis {_MISSING}"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tieline-outside-")))
        database_port, redis_port = (stack.enter_context(reserved_port()) for _ in range(2))
        postgres, superuser_url = _postgres(folder, database_port)
        stack.enter_context(postgres)
        with psycopg.connect(superuser_url, autocommit=True) as database:
            database.execute("CREATE ROLE tieline LOGIN PASSWORD 'only/for tests'")
            database.execute("CREATE DATABASE tieline OWNER tieline")
        database_url = f"postgresql://tieline:only%2Ffor%20tests@127.0.0.1:{database_port}/tieline"
        redis_url = f"redis://127.0.0.1:{redis_port}/0"
        options = ["--bind", "127.0.0.1", "--port", redis_port, "--dir", folder, "--save", ""]
        redis = Process(
            ["redis-server", *options], folder / "redis.log", ready=lambda: redis_answers(redis_url)
        )
        stack.enter_context(redis)
        yield Servers(postgres, redis, database_url, redis_url, superuser_url)
