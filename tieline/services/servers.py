"""PostgreSQL and Redis of our own, on private sockets."""

import os
import pwd
import shutil
import signal
import stat
import subprocess
from pathlib import Path
from typing import Any

import click
import psycopg
import redis

from tieline.services.daemon import Daemon, ServiceError
from tieline.services.home import Home
from tieline.services.programs import postgres_for, redis_server

_SYSTEM_USER = "tieline-postgres"


def postgres(home: Home) -> Daemon:
    return Daemon(home, "postgres", stop_signal=signal.SIGINT)


def valkey(home: Home) -> Daemon:
    return Daemon(home, "redis")


def _system_user() -> pwd.struct_passwd:
    try:
        return pwd.getpwnam(_SYSTEM_USER)
    except KeyError:
        useradd = shutil.which("useradd") or "/usr/sbin/useradd"
        subprocess.run([useradd, "--system", "--shell", "/bin/false", _SYSTEM_USER], check=False)
        return pwd.getpwnam(_SYSTEM_USER)


def _open_the_way_to(folder: Path, home: Home) -> None:
    """Let PostgreSQL's user pass through the folders above, without letting it list them."""
    for parent in folder.parents:
        mode = parent.stat().st_mode
        if not mode & stat.S_IXOTH:
            parent.chmod(mode | stat.S_IXOTH)
            if parent != home.path:
                click.echo(f"Note: set o+x on {parent}, for the user {_SYSTEM_USER}.", err=True)


def _socket_folder(home: Home) -> Path:
    folder = home.sockets
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    ours = status.st_uid == os.geteuid() or (
        os.geteuid() == 0 and status.st_uid == _system_user().pw_uid
    )
    if not ours or not stat.S_ISDIR(status.st_mode) or status.st_mode & 0o077:
        raise ServiceError(f"{folder} is not private to this user. Remove it and try again.")
    return folder


def _as_postgres_user(home: Home, programs: Path, *folders: Path) -> dict[str, Any]:
    if os.geteuid() != 0:
        return {}
    user = _system_user()
    _open_the_way_to(programs, home)
    for folder in folders:
        _open_the_way_to(folder, home)
        os.chown(folder, user.pw_uid, user.pw_gid)
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}


def start_postgres(home: Home) -> None:
    daemon, base, sockets = postgres(home), home.folder("postgres"), _socket_folder(home)
    data = base / "data"
    programs = postgres_for(data)
    user = _as_postgres_user(home, programs, base, sockets)
    if not data.exists():
        # Made under another name, so that an interrupted start leaves no half of a cluster.
        fresh = base / "fresh"
        shutil.rmtree(fresh, ignore_errors=True)
        options = ["--auth=trust", "--encoding=UTF8", "--locale=C", "--username=postgres"]
        with daemon.log.open("ab") as log:
            command = [programs / "initdb", *options, fresh]
            if subprocess.run(command, stdout=log, stderr=log, cwd="/", **user).returncode:  # type: ignore[arg-type]
                raise daemon.failure("could not create its data folder")
        fresh.rename(data)

    def has_database() -> bool:
        try:
            with psycopg.connect(
                host=str(sockets), port=5432, user="postgres", dbname="postgres", autocommit=True
            ) as db:
                if not db.execute("SELECT FROM pg_database WHERE datname = 'tieline'").rowcount:
                    db.execute("CREATE DATABASE tieline")
        except psycopg.OperationalError:
            return False
        return True

    daemon.start(
        [programs / "postgres", "-D", data, "-k", sockets, "-h", "", "-p", "5432", "-c", "jit=off"],
        has_database,
        **user,
    )


def redis_answers(url: str) -> bool:
    try:
        with redis.Redis.from_url(url, socket_connect_timeout=2, socket_timeout=2) as client:
            return bool(client.ping())
    except redis.RedisError:
        return False


def start_redis(home: Home) -> None:
    """With no persistence: what has to be done is in PostgreSQL, and is queued again from there."""
    socket = _socket_folder(home) / "redis.sock"
    options = ["--port", "0", "--unixsocket", str(socket), "--unixsocketperm", "700", "--save", ""]
    valkey(home).start([redis_server(), *options], lambda: redis_answers(f"unix://{socket}"))
