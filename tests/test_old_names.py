"""What has moved since a release keeps its old name."""

import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pytest

from market.moved import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_an_old_name_gives_the_new_thing_and_warns_its_caller(old, monkeypatch):
    module, _, attribute = old.partition(":")
    if not attribute:
        monkeypatch.delitem(sys.modules, module, raising=False)
    with pytest.warns(DeprecationWarning, match="is deprecated. Use ") as caught:
        found = getattr(import_module(module), attribute) if attribute else import_module(module)
    assert found is resolve_name(MOVED[old])
    assert caught[-1].filename == __file__


@pytest.mark.parametrize(
    "first_line",
    [
        "from settlement.rules.fskar import settle",
        "from settlement.rules import amounts",
        "from settlement.fskar import FSKAR",
        "from tieline.commands.governance import vote",
    ],
)
def test_an_old_name_can_be_a_program_s_first_import(first_line):
    program = f"{first_line}; import sys; assert 'django' not in sys.modules"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "<string>:1: DeprecationWarning" in done.stderr


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from settlement.models import Nothing  # noqa: F401
