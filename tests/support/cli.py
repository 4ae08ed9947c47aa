"""Running `tieline`, and reading what it writes."""

import csv
import gzip
import io
import os
import signal
import socket
import subprocess
import sys
import urllib.request
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path

import psutil
import pypdf
from click.testing import CliRunner

from tieline.cli import main

TIELINE = Path(sys.executable).parent / "tieline"


def invoke(*arguments):
    """In this process, for the commands that need no database."""
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def environment(home, variables=None):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("TIELINE_")}
    return kept | {"TIELINE_HOME": str(home)} | (variables or {})


def run(home, *arguments, succeeds=True, variables=None, program=TIELINE, **options):
    options = {"env": environment(home, variables), "timeout": 900} | options
    done = subprocess.run([program, *arguments], capture_output=True, text=True, **options)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def rows(path):
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return list(csv.DictReader(content.decode().splitlines()))


def assert_same_figures(folder, expected):
    """Results may have more columns, and their rows another order."""
    for file in expected.iterdir():
        wanted = rows(file)
        found = [
            tuple(row[name] for name in wanted[0])
            for row in rows(folder / file.name.removesuffix(".gz"))
        ]
        assert sorted(found) == sorted(tuple(row.values()) for row in wanted), file.name


@contextmanager
def serving(home, command, *, variables=None, program=TIELINE):
    """`tieline demo` or `serve`, until Ctrl-C. Yields its address and what it printed."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [program, *command.split(), "--port", str(port)],
        env=environment(home, variables),
        cwd="/",
        stdout=subprocess.PIPE,
        text=True,
    )
    try:
        printed = "".join(takewhile(lambda line: "Ctrl-C" not in line, process.stdout))
        assert process.poll() is None, printed
        yield f"http://127.0.0.1:{port}", printed
    finally:
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=90)
    assert process.returncode == 0


def get(url, token=""):
    request = urllib.request.Request(
        url, headers={"Authorization": f"Bearer {token}"} if token else {}
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        request, timeout=60
    ) as response:
        return response.read()


def processes_of(home):
    """Every process that was started for this TIELINE_HOME, and is still running."""
    found = psutil.process_iter(["environ", "status", "cmdline"])
    return [
        each.info["cmdline"]
        for each in found
        if each.info["status"] != psutil.STATUS_ZOMBIE
        and (
            (each.info["environ"] or {}).get("TIELINE_HOME") == str(home)
            or str(home) in " ".join(each.info["cmdline"] or [])
        )
    ]


def pdf_text(content):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]
