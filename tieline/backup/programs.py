"""Running PostgreSQL's own programs against the installation's database."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from tieline.services.daemon import ServiceError
from tieline.services.servers import postgres_programs

Connection = psycopg.Connection[tuple[Any, ...]]


def connect(url: str) -> Connection:
    try:
        return psycopg.connect(url, autocommit=True, connect_timeout=10)
    except psycopg.Error as error:
        raise ServiceError(f"Cannot reach PostgreSQL: {error}") from None


def _major_version(program: str | Path) -> int:
    said = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    return int(found[1]) if (found := re.search(r"\) (\d+)", said)) else 0


def _find(name: str, server_version: int) -> str | Path:
    """For an outside server the system's comes first, since the embedded one lacks TLS."""
    system = shutil.which(name) if os.environ.get("DATABASE_URL") else None
    for program in (system, postgres_programs() / name):
        if program and _major_version(program) >= server_version:
            return program
    raise ServiceError(f"Install {name} of version {server_version} or later, as the server has.")


@contextmanager
def program(
    name: str, *options: str, url: str, database: Connection, **pipes: Any
) -> Iterator["subprocess.Popen[bytes]"]:
    """Raises what the program said, if it fails. The password stays off its command line."""
    target = {key: str(value) for key, value in conninfo_to_dict(url).items()}
    secret = {"PGPASSWORD": target.pop("password")} if "password" in target else {}
    environment = os.environ | secret | {"PGTZ": "UTC"}
    command = [_find(name, database.info.server_version // 10000), *options, "--no-password"]
    command.append(f"--dbname={make_conninfo(**target)}")
    with tempfile.TemporaryFile() as errors:
        with (
            suppress(BrokenPipeError),
            subprocess.Popen(command, stderr=errors, env=environment, **pipes) as process,
        ):
            yield process
        if process.wait():
            errors.seek(0)
            said = errors.read().decode(errors="replace").strip()[-2000:]
            raise ServiceError(f"{name} has failed: {said}")
