import os
import subprocess
import sys

import pytest

from tests.support import ROOT

KERNEL = """
from pipeline.planning.jit import kernel

@kernel()
def twice(number):
    return 2 * number

print(twice(21))
"""


@pytest.mark.parametrize(("ending", "size"), [("nbc", 1000), ("nbi", 0)])
def test_a_damaged_copy_on_disk_is_compiled_again(tmp_path, ending, size):
    def run():
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kept")}
        return subprocess.run(
            [sys.executable, tmp_path / "mine.py"], env=env, capture_output=True, check=True
        ).stdout

    (tmp_path / "mine.py").write_text(KERNEL)
    run()
    (kept,) = tmp_path.rglob(f"*.{ending}")
    os.truncate(kept, size)
    assert run().strip() == b"42"
    assert kept.stat().st_size > size


SUM = """
from collections import namedtuple
import numpy as np
from pipeline.planning.jit import greater, inner, kernel
from pipeline.planning.search.kernels.by_reference import by_reference

Load = namedtuple("Load", "cases least")

@inner
def total(load):
    return greater(load.cases[0] + load.cases[1], load.least)

@kernel()
def work(load):
    return total(by_reference(load))

print(work(Load(np.array([40, 2]), 7)))
"""
SEARCH = """
from pipeline.planning.search.annealing_chain import NO_SLACK, Chain
from pipeline.planning.search.state_conversion import to_plan, to_state
from pipeline.planning.search.cheapest_insertion import insertion_plan
from tests.problems import random_problem

problem = random_problem(3, most_pods=10)
chain = Chain.start(to_state(problem, insertion_plan(problem, None), None), NO_SLACK, 1)
start = to_plan(problem, chain.state)
chain.run(200_000, 0.5, 2000)
assert to_plan(problem, chain.state) != start
print(to_plan(problem, chain.state))
"""
# numba has loaded its own parts by the time that these take them from podroute.
NUMBA = """
import numba
from numba.core import codegen, compiler, cpu
from numba.core.typing import templates
numba.njit(lambda: 1)()
"""
PASSES_CHANGED = """
manager = codegen.CPUCodegen._module_pass_manager
def changed(self, **options):
    return manager(self, **options) if "cost" in options or not options else None
codegen.CPUCodegen._module_pass_manager = changed
"""
FIELDS_CHANGED = "numba.extending.lower_getattr_generic = lambda _: lambda function: function\n"


def output(folder, script, *, afresh=True):
    """What the script prints, and how many shortcuts it went without."""
    (folder / "mine.py").write_text(script)
    env = os.environ | {"PYTHONPATH": str(ROOT)} | ({"NUMBA_CACHE_DIR": str(folder)} if afresh else {})
    done = subprocess.run(
        [sys.executable, folder / "mine.py"], env=env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr.count("Warning: Planning is slower")


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ("", 0),
        ("del codegen.JITCodeLibrary", 1),
        ("del templates.AttributeTemplate", 1),
        ("del cpu.CPUTargetOptions", 0),
    ],
)
def test_a_kernel_does_without_what_numba_no_longer_has(tmp_path, change, lost):
    assert output(tmp_path, NUMBA + change + SUM) == ("42", lost)


def test_the_search_gives_the_same_plan_when_numbas_private_parts_fail_in_use(tmp_path):
    plan, _ = output(tmp_path, SEARCH, afresh=False)
    assert output(tmp_path, NUMBA + PASSES_CHANGED + FIELDS_CHANGED + SEARCH) == (plan, 2)
