import json
import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from scripts import windows_zip
from scripts.windows_python import LOCKS, PYTHON, ROOT, site_packages

NPM_LOCK = ROOT / "scripts" / "javascript" / "package-lock.json"


def locked(name):
    """The version of each package that has a hash."""
    return dict(
        re.findall(r"^(\S+)==([\w.]+)(?: \\\n +--hash=|\S+,)sha256", (LOCKS / name).read_text(), re.MULTILINE)
    )


def test_the_locks_satisfy_pyproject():
    project, wheels = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"], locked("wheels.txt")
    for wanted in map(Requirement, project["dependencies"]):
        version = wheels.get(canonicalize_name(wanted.name))
        assert version, f"{wanted} is not locked; run make windows-locks"
        assert version in wanted.specifier, f"{wanted} is locked at {version}; run make windows-locks"
    assert locked("python.txt")["python"].startswith(f"{PYTHON}.")


def test_leaflets_license_is_from_the_version_that_is_shipped():
    version = json.loads(NPM_LOCK.read_text())["packages"]["node_modules/leaflet"]["version"]
    assert locked("wheels.txt")["xstatic-leaflet"].startswith(f"{version}.")


def test_no_lock_says_where_its_packages_came_from():
    assert [lock.name for lock in LOCKS.iterdir() if "/" in lock.read_text()] == []
    assert '"resolved"' not in NPM_LOCK.read_text()


def test_a_package_with_no_license_text_stops_the_build(tmp_path):
    for name, file in ("clothed", "LICENSE"), ("bare", "license.py"):
        about = site_packages(tmp_path) / f"{name}-1.dist-info"
        about.mkdir(parents=True)
        (about / "METADATA").write_text(f"Name: {name}\nVersion: 1\nLicense: MIT\n")
        (about / "RECORD").write_text(f"{about.name}/{file},,\n")
        (about / file).write_text("Use it.")
    with pytest.raises(SystemExit, match=r"^No license text for bare\."):
        windows_zip.write_licenses(tmp_path / "licenses", tmp_path)
