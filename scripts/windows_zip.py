"""Builds one zip that opens the workbench on Windows, with no installer, administrator or network.

    python -m scripts.windows_zip [--try]

With --try, the zip is then unpacked in a folder with a space and an accent, and used under Wine.
"""

import json
import re
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from importlib.metadata import distributions
from pathlib import Path

from scripts import windows_python

TARGET = windows_python.ROOT / "dist" / "podroute-windows.zip"
LAUNCHER = "Open podroute.cmd"
_PARTS = Path(__file__).with_name("windows")
# What only builds or tests need. Long names matter too, since Explorer stops at 260 letters.
_UNUSED = (
    *("conda-meta", "include", "libs", "Scripts", "Tools", "Lib/test", "Lib/idlelib", "Lib/ensurepip"),
    *("Library/include", "Library/lib", "Library/share", "Lib/site-packages/bin"),
    *("bin", f"lib/python{windows_python.PYTHON}"),  # where conda puts pip when it is not on Windows
)
_WITH_TESTS = ("numba", "pandas", "scipy", "matplotlib", "networkx", "geopandas", "shapely", "pyogrio")


def build(top: Path) -> None:
    """Always afresh, so that nothing from the tests' Wine can come along."""
    home = top / "python"
    windows_python.create_python(home)
    windows_python.install_wheels(home, windows_python.requirements())
    windows_python.install_podroute(home)
    lines = sorted([*_python_licences(home, top / "licences"), *_wheel_licences(home)], key=str.casefold)
    (top / "licences" / "CONTENTS.txt").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\r\n")
    packages = windows_python.site_packages(home)
    unused = [*(home / name for name in _UNUSED), *home.rglob("__pycache__")]
    for folder in [*unused, *(tests for name in _WITH_TESTS for tests in (packages / name).rglob("tests"))]:
        shutil.rmtree(folder, ignore_errors=True)
    for symbols in list(home.rglob("*.pdb")):
        symbols.unlink()
    for part in _PARTS.iterdir():
        (top / part.name).write_text(part.read_text(encoding="ascii"), encoding="ascii", newline="\r\n")


def _python_licences(home: Path, target: Path) -> Iterator[str]:
    """conda keeps a package's licence in its cache, and not where it is installed."""
    for path in sorted((home / "conda-meta").glob("*.json")):
        record = json.loads(path.read_bytes())
        texts = Path(record["extracted_package_dir"], "info", "licenses")
        if texts.is_dir():
            shutil.copytree(texts, target / record["name"])
        where = f"licences/{record['name']}" if texts.is_dir() else "its package has no text"
        yield f"{record['name']} {record['version']}: {record.get('license')} ({where})"


def _wheel_licences(home: Path) -> Iterator[str]:
    """A wheel's licence stays where it was installed."""
    for wheel in distributions(path=[str(windows_python.site_packages(home))]):
        about = wheel.metadata
        named = [
            one.rpartition(" :: ")[2] for one in about.get_all("Classifier", []) if one.startswith("License")
        ]
        given = [*about.get_all("License-Expression", []), *named, *about.get_all("License", []), "not named"]
        folder = next(file.parts[0] for file in wheel.files or () if file.name == "METADATA")
        licence = given[0].strip().partition("\n")[0]
        has_text = any(
            re.search("licen[cs]e|copying", str(file), re.IGNORECASE) for file in wheel.files or ()
        )
        where = f"python/Lib/site-packages/{folder}" if has_text else "its package has no text"
        yield f"{wheel.name} {wheel.version}: {licence} ({where})"


def pack(top: Path) -> None:
    TARGET.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(TARGET, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in sorted(top.rglob("*")):
            if path.is_file():
                archive.write(path, path.relative_to(top.parent))
        unzipped = sum(entry.file_size for entry in archive.infolist())
        files, longest = len(archive.namelist()), max(map(len, archive.namelist()))
    print(f"{TARGET}: {TARGET.stat().st_size / 1e6:.0f} MB, and {unzipped / 1e6:.0f} MB in {files:,} files.")
    print(f"Its longest path has {longest} letters.")


def main(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as work:
        build(Path(work, "podroute"))
        pack(Path(work, "podroute"))
    if "--try" in arguments:
        from scripts.under_wine import try_zip

        try_zip(TARGET, LAUNCHER)


if __name__ == "__main__":
    main(sys.argv[1:])
