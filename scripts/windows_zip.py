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
_LICENSE_FILE = r"(?i)(licen[cs]e|copying)(?!.*\.py[ci]?$)"
_NPM = windows_python.ROOT / "scripts" / "javascript" / "node_modules"
# No package has the text for these, so they get the standard one. The last four are in pyogrio's wheel.
_STANDARD_TEXTS = {
    "libgcc": "GPL-3.0-only",
    "libsqlite": "blessing",
    "probableparsing": "MIT",
    "json-c": "MIT",
    "libgeotiff": "MIT",
    "minizip": "Zlib",
    "spatialite": "MPL-1.1",
}


def build(top: Path) -> None:
    """Always afresh, so that nothing from the tests' Wine can come along."""
    home = top / "python"
    windows_python.install_conda(home)
    windows_python.install_wheels(home)
    windows_python.install_conda(top.parent / "libraries", "libraries.txt")
    write_licenses(top / "licenses", home, top.parent / "libraries")
    windows_python.install_podroute(home)
    packages = windows_python.site_packages(home)
    unused = [*(home / name for name in _UNUSED), *home.rglob("__pycache__")]
    for folder in [*unused, *(tests for name in _WITH_TESTS for tests in (packages / name).rglob("tests"))]:
        shutil.rmtree(folder, ignore_errors=True)
    for symbols in list(home.rglob("*.pdb")):
        symbols.unlink()
    for part in _PARTS.iterdir():
        (top / part.name).write_text(part.read_text(encoding="ascii"), encoding="ascii", newline="\r\n")


def write_licenses(target: Path, *homes: Path) -> None:
    """A folder of texts for each package in `homes`, and a list of them. Ends the script if one has none."""
    packages = [one for home in homes for one in _packages(home)]
    if missing := [name for name, *_, texts in packages if not texts and name not in _STANDARD_TEXTS]:
        sys.exit(f"No license text for {', '.join(missing)}. Name one in _STANDARD_TEXTS, in {__file__}.")
    for name, _, folder, texts in packages:
        for text in texts:
            (target / name / text).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(folder / text, target / name / text)
    for name, code in _STANDARD_TEXTS.items():
        standard = json.loads((_NPM / "spdx-license-list" / "licenses" / f"{code}.json").read_bytes())
        note = f"{name} comes without the text of its license, {code}. This is the standard text.\n\n"
        (target / name).mkdir(parents=True, exist_ok=True)
        (target / name / "LICENSE.txt").write_text(note + standard["licenseText"], encoding="utf-8")
    titles, listed = [title for _, title, *_ in packages], {name for name, *_ in packages}
    titles += [f"{name}: {code}" for name, code in _STANDARD_TEXTS.items() if name not in listed]
    lines = sorted(titles, key=str.casefold)
    (target / "CONTENTS.txt").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\r\n")


def _packages(home: Path) -> Iterator[tuple[str, str, Path, list[Path]]]:
    """Each one's name, its line in the list, a folder, and its license's files within that folder."""
    for path in (home / "conda-meta").glob("*.json"):
        record = json.loads(path.read_bytes())
        folder = Path(record["extracted_package_dir"], "info", "licenses")  # in conda's cache
        folder = folder if folder.is_dir() else folder.parent.parent / "Library" / "share" / "licenses"
        texts = [file.relative_to(folder) for file in folder.rglob("*") if file.is_file()]
        # A wheel's copy of a library may be of another version.
        title = "{name} {version}: {license}" if (home / "python.exe").exists() else "{name}: {license}"
        if record["files"] and record["name"] not in windows_python.UNWANTED:
            yield record["name"], title.format_map(record), folder, texts
    folder = windows_python.site_packages(home)
    for wheel in distributions(path=[str(folder)]):
        about = wheel.metadata
        named = [one.rpartition(" :: ")[2] for one in about.get_all("Classifier", []) if "License ::" in one]
        given = [*about.get_all("License-Expression", []), *named, *about.get_all("License", []), "not named"]
        title = f"{wheel.name} {wheel.version}: " + given[0].strip().partition("\n")[0]
        texts = [Path(file) for file in wheel.files or () if re.search(_LICENSE_FILE, str(file))]
        if wheel.name == "XStatic-Leaflet":
            yield wheel.name, title, _NPM / "leaflet", [Path("LICENSE")]
        else:
            yield wheel.name, title, folder, texts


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
