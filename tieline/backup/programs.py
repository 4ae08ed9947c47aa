"""Running PostgreSQL's own programs against the installation's database."""

import os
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
from tieline.services.programs import major_version, postgres_folders

Connection = psycopg.Connection[tuple[Any, ...]]


def connect(url: str) -> Connection:
    try:
        return psycopg.connect(url, autocommit=True, connect_timeout=10)
    except psycopg.Error as error:
        raise ServiceError(f"Cannot reach PostgreSQL: {error}") from None


def _find(name: str, server_version: int) -> str | Path:
    """The system's comes first, since the wheel's lacks TLS."""
    for program in (shutil.which(name), *(folder / name for folder in postgres_folders())):
        if program and major_version(program) >= server_version:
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
