"""Puts together a Windows Python with podroute in it, on any system. Needs micromamba and pip.

Nothing here is for Wine alone, so a folder made by these functions is fit to give to users.
Run as a script, it renews the locks.
"""

import filecmp
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON = "3.12"
LOCKS = ROOT / "scripts" / "windows_locks"
# Wheels carry these libraries without their licenses, which the zip takes from conda-forge's builds.
_IN_WHEELS = "lerc libcurl libgcc libiconv libjpeg-turbo libpng libtiff libwinpthread libxml2 lz4-c"
_CONDA = ["micromamba", "create", "-qy", "--platform", "win-64", "--override-channels", "-c", "conda-forge"]
UNWANTED = ("packaging", "pip", "setuptools", "wheel")  # conda adds them to any Python
_PIP = [sys.executable, "-m", "pip", "--quiet"]
_FOR_WINDOWS = ["--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:"]


def renew_locks() -> None:
    """They hold no addresses, so they serve with any mirror."""
    for lock, wanted in ("python.txt", f"python={PYTHON}"), ("libraries.txt", f"--no-deps {_IN_WHEELS}"):
        command = [*_CONDA, "--name", "podroute-lock", "--dry-run", "--json", *wanted.split()]
        packages = json.loads(subprocess.check_output(command))["actions"]["LINK"]
        pin = "{name}=={version}[build={build},sha256={sha256}]\n".format_map
        pins = sorted(pin(one) for one in packages if one["name"] not in UNWANTED)
        (LOCKS / lock).write_text("".join(pins), encoding="ascii")
    uv = (
        f"-m uv pip compile pyproject.toml --python-platform windows --python-version {PYTHON} --upgrade "
        "--only-binary :all: --generate-hashes --no-header --no-annotate --system-certs --quiet"
    )
    subprocess.run([sys.executable, *uv.split(), "-o", LOCKS / "wheels.txt"], cwd=ROOT, check=True)


def site_packages(home: Path) -> Path:
    return home / "Lib" / "site-packages"


def install_conda(home: Path, lock: str = "python.txt") -> None:
    """By default conda-forge's Python, with `python.exe` in `home`."""
    subprocess.run([*_CONDA, "--prefix", home, "--no-deps", "--file", LOCKS / lock], check=True)


def install_wheels(home: Path, *unlocked: str) -> None:
    """Those in the lock, unless others are named."""
    # pip would hold the Python that it runs on to what each locked wheel requires.
    locked = ("--require-hashes", "--no-deps", "--ignore-requires-python", "-r", str(LOCKS / "wheels.txt"))
    target = ["--target", str(site_packages(home)), "--upgrade", "--no-compile", "--no-warn-conflicts"]
    subprocess.run([*_PIP, "install", *target, *_FOR_WINDOWS, *(unlocked or locked)], check=True)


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


if __name__ == "__main__":
    renew_locks()
