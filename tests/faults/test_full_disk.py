"""A home on a small file system of its own, which fills up under `tieline serve`."""

import json
import subprocess
from contextlib import suppress

import psutil
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from market.time import Month
from tests.faults.client import Client
from tests.support import cli, world
from tests.support.outside import PATIENCE_SECONDS
from tests.upgrades import sample
from tests.upgrades.test_backups import BACKUPS
from tieline.services import servers
from tieline.services.daemon import wait_until
from tieline.services.home import Home


@pytest.fixture
def home(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=160m", "tmpfs", disk]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("this user may not mount a file system")
    yield disk / "home"
    subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.slow
def test_a_full_disk_is_named_loses_nothing_and_work_goes_on_after_it(home, tmp_path):
    files = world.inputs(Month(2025, 4), sample.AREAS).files()
    april, filler = world.write(tmp_path / "april", files), home.parent / "filler"
    cli.run(home, "restore", BACKUPS[-1])
    with cli.serving(home, "serve", variables={"TIELINE_WORKERS": "1"}) as (address, _):
        token, client = (
            cli.run(home, "token", "operator").stdout.strip(),
            Client(int(address.rpartition(":")[2])),
        )
        upload = {"kind": "meters", "file": SimpleUploadedFile("meters.csv", files["meters.csv"])}
        body = encode_multipart(BOUNDARY, upload)
        headers = {"Authorization": f"Bearer {token}", "Content-Type": MULTIPART_CONTENT}
        with suppress(OSError), filler.open("wb", buffering=0) as out:
            while True:
                out.write(bytes(2**16))

        status, answer = client.send("POST", "/api/v1/submissions/", body, headers)
        assert (status, json.loads(answer)["code"]) == (503, "disk_full")
        assert "is full" in cli.run(home, "import", april, succeeds=False).stderr

        # The worst case: the database dies too, and must be started again by `serve`.
        if postgres := servers.postgres(Home(home)).process():
            with suppress(psutil.NoSuchProcess):
                postgres.kill()
        filler.unlink()
        assert wait_until(
            lambda: client.send("POST", "/api/v1/submissions/", body, headers)[0] == 201,
            PATIENCE_SECONDS,
        )
    assert "Everything verifies" in cli.run(home, "audit").stdout
