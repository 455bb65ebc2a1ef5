import os
import subprocess
import sys

import pytest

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
