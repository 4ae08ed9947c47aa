import re
import shutil
import subprocess

import pytest

from tests.support.cli import TIELINE
from tests.support.installing import ROOT
from tieline.cli import main


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_finds_no_fault_in_the_units_and_each_names_a_command(tmp_path):
    units = shutil.copytree(ROOT / "deploy/systemd", tmp_path / "units")
    for unit in units.glob("*.service"):
        text = unit.read_text().replace("/opt/tieline/bin/tieline", str(TIELINE))
        assert re.search(r"ExecStart=\S+ (\w+)", text)[1] in main.commands
        unit.write_text(text)
    verify = ["systemd-analyze", "verify", "--man=no", *units.glob("*.[st]*[ert]")]
    done = subprocess.run(verify, capture_output=True, text=True)
    assert (done.returncode, [e for e in done.stderr.splitlines() if "tieline" in e]) == (0, [])
