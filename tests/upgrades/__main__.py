"""`python -m tests.upgrades`: makes this version's backup, which all later ones must take over."""

import os
import tempfile
from pathlib import Path

import time_machine

from market.version import __version__
from tieline import services
from tieline.backup.saving import save

for name in list(os.environ):
    if name in ("DATABASE_URL", "REDIS_URL") or name.startswith("TIELINE_"):
        del os.environ[name]
with tempfile.TemporaryDirectory() as home:
    os.environ |= {"TIELINE_HOME": home, "TIELINE_SECRET_KEY": "only-for-tests"}
    with services.application() as running:
        from grid.operations import mail
        from tests.support import world
        from tests.upgrades import sample

        with time_machine.travel(world.NOW):
            sample.fill()
        mail._send_one(world.NOW)  # so that there is a file of mail too
        save(running.home, path := Path(__file__).with_name(f"{__version__}.zip"))
print(f"Wrote {path} ({path.stat().st_size // 1024} KiB).")
