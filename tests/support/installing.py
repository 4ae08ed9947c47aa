"""Installing Tieline away from the checkout. Only its dependencies come from the tests' own."""

import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
_OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def _run(*command, cwd="/"):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def repository(folder):
    """The checkout as it is now, committed or not."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    for package in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]:
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__py*"))
    for name in ("pyproject.toml", ".gitignore", "README.md"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=Tests", "-c", "user.email=tests@tieline.example"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=All of it"]):
        _run(*git, *step, cwd=folder)
    return folder


def wheel(source):
    _run(*_PIP, "wheel", *_OFFLINE, f"--wheel-dir={source / 'dist'}", source)
    return next(source.glob("dist/*.whl"))


def install(what, folder):
    """The new `tieline` command."""
    venv.create(folder, symlinks=True)
    python, packages = folder / "bin/python", next(folder.glob("lib/*/site-packages"))
    # Python does not follow the .pth files in there, of which one leads to the checkout.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    _run(python, *_PIP[1:], "install", *_OFFLINE, "--ignore-installed", "--no-compile", what)
    assert _run(python, "-c", "import web; print(web.__file__)").startswith(str(folder))
    _lend_compiled_kernels(packages)
    return folder / "bin/tieline"


def _lend_compiled_kernels(packages):
    """Their cache holds for any copy of the same source, which then need not compile."""
    for file in ROOT.glob("*/rules/**/__pycache__/*.o"):
        (cache := packages / file.parent.relative_to(ROOT)).mkdir(exist_ok=True)
        shutil.copy(file, cache)
