"""Runs a command in a process of its own, and measures it in a way that Windows lacks."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping
from typing import NamedTuple

PODROUTE = [sys.executable, "-m", "podroute"]


class Finished(NamedTuple):
    status: int
    errors: str
    seconds: float
    megabytes: float


def timed(*command: object, env: Mapping[str, str] | None = None) -> Finished:
    began = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, **(env or {})},
    )
    errors = process.stderr.read() if process.stderr else ""
    _, status, usage = os.wait4(process.pid, 0)
    return Finished(
        status,
        errors,
        time.perf_counter() - began,
        usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    )
