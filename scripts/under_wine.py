"""Runs the example, and the tests of files, paths and encodings, on Windows Python under Wine.

    python -m scripts.under_wine [PYTEST ARGUMENTS]

With arguments, only those tests are run. The set-up is kept in ~/.cache/podroute-windows.
"""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile
from collections.abc import Sequence
from pathlib import Path

from scripts import windows_python

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "podroute-windows"
_TOOLS = ("wine", "micromamba", "x86_64-w64-mingw32-ld")
_TESTS = (
    "tests/test_paths.py",
    "tests/geo/files/test_osm_reader.py",
    "tests/geo/download/test_osm_download.py",
    "tests/geo/web/test_http_client.py",
    "tests/outputs/test_csv_and_json.py",
    "tests/outputs/test_workbook.py",
    "tests/pipeline/cli/test_terminal.py",
    "tests/pipeline/commands/test_init.py",
    "tests/pipeline/commands/workbench/test_uploads.py",
    "tests/pipeline/scenario/tables",
    "tests/pipeline/storage",
)


def fill_gaps_in_wine(home: Path) -> None:
    """Real Windows needs none of these, so they must never be in what users are given."""
    # Python's platform module crashes Wine 8 through WMI, and has a fallback.
    (home / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)
    # Wine 8 lacks CopyFile2, without which shutil copies by hand.
    startup = windows_python.site_packages(home) / "sitecustomize.py"
    startup.write_text("import _winapi\n\ndel _winapi.CopyFile2\n", encoding="ascii")
    # Extensions written in Rust draw random numbers from a library that Wine 8 lacks.
    with tempfile.TemporaryDirectory() as work:
        exports = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng=advapi32.SystemFunction036\n"
        Path(work, "forward.def").write_text(exports, encoding="ascii")
        subprocess.run(["x86_64-w64-mingw32-as", "-o", "empty.o"], input=b"\n", cwd=work, check=True)
        link = ["--shared", "-e", "0", "-o", str(home / "bcryptprimitives.dll"), "empty.o", "forward.def"]
        subprocess.run(["x86_64-w64-mingw32-ld", *link], cwd=work, check=True)


def _start(
    command: Sequence[str], folder: Path, more: dict[str, str], *, apart: bool = False
) -> "subprocess.Popen[str]":
    settings = {
        "WINEPREFIX": str(CACHE / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winedbg.exe=",
        "LC_ALL": "C.UTF-8",
        "PODROUTE_CACHE": f"Z:{folder / 'cache'}".replace("/", "\\"),
    }
    CACHE.mkdir(parents=True, exist_ok=True)
    print("wine", *command, flush=True)
    # Through a pipe, since Windows Python cannot start with a Linux file as its output.
    return subprocess.Popen(
        ["wine", *command],
        cwd=folder,
        env=os.environ | settings | more,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="cp1252",
        errors="replace",
        start_new_session=apart,
    )


def wine(home: Path, command: Sequence[str], folder: Path) -> None:
    """Ends the script if the command fails. `home` is the Windows Python's folder."""
    path = f"Z:{home};Z:{home / 'Library' / 'bin'}".replace("/", "\\")
    with _start(command, folder, {"WINEPATH": path}) as process:
        for line in process.stdout or ():
            print(line, end="", flush=True)
    if process.returncode:
        sys.exit(f"That ended with status {process.returncode}.")


def try_zip(archive: Path, launcher: str) -> None:
    """Starts an unpacked copy as a double click would, and takes the example through to its results."""
    with tempfile.TemporaryDirectory() as work:
        folder = Path(work, "Doña Ana")
        shutil.unpack_archive(archive, folder)
        fill_gaps_in_wine(folder / "podroute" / "python")
        wine(folder, ["winecfg", "-v", "win10"], folder)
        # The script stands in for the browser.
        with _start(
            ["cmd", "/c", f"podroute\\{launcher}"], folder, {"BROWSER": "cmd /c rem %s"}, apart=True
        ) as process:
            try:
                for line in process.stdout or ():
                    print(line, end="", flush=True)
                    if line.startswith("http://127.0.0.1:"):
                        _plan_the_example(line.strip())
                        return
                sys.exit("The workbench did not start.")
            finally:
                os.killpg(process.pid, signal.SIGTERM)


def _plan_the_example(address: str) -> None:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(name: str, given: object = None) -> bytes:
        headers = {"Content-Type": "application/json"}
        headers["X-Version"] = opener.open(f"{address}api/overview").headers["X-Version"]
        body = None if given is None else json.dumps(given).encode()
        return bytes(opener.open(urllib.request.Request(address + name, body, headers)).read())

    def finish(name: str) -> None:
        call(f"api/{name}", {})
        while not (job := json.loads(call("api/job")))["done"]:
            time.sleep(1)
        if job["faults"]:
            sys.exit(str(job["faults"]))
        print(json.loads(call("api/overview"))["results"]["headline"][0]["text"], flush=True)

    for page in ("sites", "static/steps/sites_page.js", "map.js"):
        call(page)
    call("api/example", {})
    site = json.loads(call("api/places"))["pins"][0]
    call("api/pin", {"site": site["id"], "point": site["point"]})
    finish("plan")
    vehicle = json.loads(call("api/verdict"))["trips"][0]["vehicle"]
    call("api/edit", {"kind": "delay", "details": {"vehicle": vehicle, "trip": 1, "minutes": 5}})
    call("api/plan_map")
    finish("publish")
    print("The zip of results holds", *zipfile.ZipFile(io.BytesIO(call("everything.zip"))).namelist())


def set_up() -> Path:
    """The Windows Python's folder. It is made afresh only when the locks change."""
    if missing := [tool for tool in _TOOLS if not shutil.which(tool)]:
        sys.exit(f"Not on the PATH: {', '.join(missing)}. See docs/development/developing.md.")
    home, stamp = CACHE / "python", CACHE / "installed.txt"
    record = "".join(lock.read_text(encoding="utf-8") for lock in sorted(windows_python.LOCKS.iterdir()))
    if not stamp.is_file() or stamp.read_text(encoding="utf-8") != record:
        stamp.unlink(missing_ok=True)
        shutil.rmtree(home, ignore_errors=True)
        windows_python.install_conda(home)
        windows_python.install_wheels(home, "pytest", "hypothesis")
        windows_python.install_wheels(home)
        wine(home, ["winecfg", "-v", "win10"], CACHE)
        stamp.write_text(record, encoding="utf-8")
    fill_gaps_in_wine(home)
    return home


def main(tests: Sequence[str]) -> None:
    home = set_up()
    windows_python.install_podroute(home)
    python = str(home / "python.exe")
    with tempfile.TemporaryDirectory() as work:
        folder = Path(work, "Doña Ana")
        windows_python.copy_checkout(folder, "tests")
        windows_python.copy_checkout(folder, "pyproject.toml")
        if not tests:
            wine(home, [python, "-m", "podroute", "init", "demo", "--example"], folder)
            run = ["run", r"demo\scenario.toml", "--out", r"demo\out", "--offline"]
            wine(home, [python, "-m", "podroute", *run], folder)
            if not (folder / "demo" / "out" / "map.html").is_file():
                sys.exit("The example wrote no map.")
        wine(
            home, [python, "-m", "pytest", "-q", "--tb=short", "--basetemp=temp", *(tests or _TESTS)], folder
        )


if __name__ == "__main__":
    main(sys.argv[1:])
