"""Files as a real spreadsheet saves them."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

from tests.support import program


@cache
def _profile():
    """Of its own, or a LibreOffice that is open would take the job."""
    return tempfile.TemporaryDirectory()


def saved_by_libreoffice(ending, *files):
    folder = files[0].parent / f"as-{ending}"
    profile = f"-env:UserInstallation={Path(_profile().name).as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", ending, "--outdir", folder, *files]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    return [folder / f"{file.stem}.{ending}" for file in files]
