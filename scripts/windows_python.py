"""Puts together a Windows Python with podroute in it, on any system. Needs micromamba and pip.

Nothing here is for Wine alone, so a folder made by these functions is fit to give to users.
"""

import filecmp
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON = "3.12"
# pip judges a requirement's markers by the machine that it runs on, so it would leave this out.
_ONLY_ON_WINDOWS = ["colorama"]
_PIP = [sys.executable, "-m", "pip", "--quiet"]
_FOR_WINDOWS = ["--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:"]


def requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [*project["dependencies"], *_ONLY_ON_WINDOWS]


def site_packages(home: Path) -> Path:
    return home / "Lib" / "site-packages"


def create_python(home: Path) -> None:
    """conda-forge's build, with `python.exe` in `home`."""
    options = ["--yes", "--quiet", "--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    subprocess.run(["micromamba", "create", "--prefix", str(home), *options, f"python={PYTHON}"], check=True)


def install_wheels(home: Path, wanted: Sequence[str]) -> None:
    target = ["--target", str(site_packages(home)), "--upgrade", "--no-compile", "--no-warn-conflicts"]
    subprocess.run([*_PIP, "install", *target, *_FOR_WINDOWS, *wanted], check=True)


def install_podroute(home: Path) -> None:
    """From the working tree. A file that has not changed is left alone, so what numba compiled stays good."""
    with tempfile.TemporaryDirectory() as work:
        source, built = Path(work, "source"), Path(work, "built")
        copy_checkout(source)
        options = ["--no-deps", "--no-compile", "--target", str(built)]
        subprocess.run([*_PIP, "install", *options, str(source)], check=True)
        shutil.rmtree(built / "bin", ignore_errors=True)  # a launcher for this system
        for package in built.iterdir():
            for old in (site_packages(home) / package.name).rglob("*.py"):
                if not (built / old.relative_to(site_packages(home))).exists():
                    old.unlink()
        shutil.copytree(built, site_packages(home), dirs_exist_ok=True, copy_function=_copy_if_changed)


def copy_checkout(target: Path, part: str = ".") -> None:
    """Without what git ignores, since setuptools would pack the leavings of an earlier build."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", part]
    listed = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, encoding="utf-8").stdout
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, target / name)


def _copy_if_changed(source: str, target: str) -> None:
    if not (Path(target).exists() and filecmp.cmp(source, target, shallow=False)):
        shutil.copy(source, target)
