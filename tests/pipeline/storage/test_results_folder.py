import errno
import subprocess
import sys
from pathlib import Path

import pytest

from pipeline.messages.errors import OutputError
from pipeline.storage.results_folder import ResultsFolder


def write(folder, command="run", inputs=(), **files):
    with ResultsFolder(folder, command, inputs).replacing() as draft:
        for name, text in files.items():
            (draft / name).write_text(text)


def contents(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and ".podroute" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in found}


def test_earlier_files_move_aside_edited_or_not(tmp_path):
    write(tmp_path, a="1", b="1")
    (tmp_path / "a").write_text("edited")
    (tmp_path / "notes").write_text("mine")
    write(tmp_path, "compare", c="other")
    write(tmp_path, a="2")
    write(tmp_path, a="3")
    assert contents(tmp_path) == {
        "a": "3",
        "c": "other",
        "notes": "mine",
        "previous/001/a": "edited",
        "previous/001/b": "1",
        "previous/002/a": "2",
    }


def test_a_strangers_file_is_not_written_over(tmp_path):
    (tmp_path / "a").write_text("mine")
    with pytest.raises(OutputError, match="was not made by podroute run"):
        write(tmp_path, a="1", b="1")
    assert contents(tmp_path) == {"a": "mine"}


def test_an_input_is_not_even_moved(tmp_path):
    write(tmp_path, a="1")
    with pytest.raises(OutputError, match="one of this run's inputs"):
        write(tmp_path, inputs=[tmp_path / "a"], b="2")
    assert contents(tmp_path) == {"a": "1"}


def test_a_manifest_cannot_name_a_file_elsewhere(tmp_path):
    write(tmp_path, a="1")
    manifest = tmp_path / ".podroute" / "run.json"
    manifest.write_text(manifest.read_text().replace('"a"', '"../a"'))
    with pytest.raises(OutputError, match="is damaged"):
        write(tmp_path, a="2")


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("renames", range(4))
def test_a_failure_at_any_step_leaves_the_earlier_results(tmp_path, monkeypatch, failure, renames):
    write(tmp_path, a="1", b="1")
    rename, calls = Path.rename, iter(range(100))

    def failing(source, target):
        if next(calls) == renames:
            raise failure
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises((OutputError, KeyboardInterrupt)):
        write(tmp_path, a="2", c="2")
    assert contents(tmp_path) == {"a": "1", "b": "1"}


KILLED = """
import os, pathlib, sys
from pipeline.storage.results_folder import ResultsFolder
rename, left = pathlib.Path.rename, iter(range(int(sys.argv[2]), -1, -1))
pathlib.Path.rename = lambda a, b: rename(a, b) if next(left) else os._exit(9)
with ResultsFolder(pathlib.Path(sys.argv[1]), "run", []).replacing() as draft:
    for name in "ac":
        (draft / name).write_text("2")
"""


@pytest.mark.parametrize("renames", range(4))
def test_the_next_run_undoes_a_swap_that_was_killed(tmp_path, renames):
    write(tmp_path, a="1", b="1")
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(renames)], check=False).returncode == 9
    ResultsFolder(tmp_path, "run", []).check(["a", "c"])
    assert contents(tmp_path) == {"a": "1", "b": "1"}


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows holds a file that is open")
def test_a_result_that_is_open_is_named_before_the_work_and_after_it(tmp_path):
    write(tmp_path, a="1", b="1")
    with (tmp_path / "b").open():
        with pytest.raises(OutputError, match="b is open in another program"):
            ResultsFolder(tmp_path, "run", []).check(["a", "b"])
        with pytest.raises(OutputError, match="b is open in another program"):
            write(tmp_path, a="2", b="2")
    ResultsFolder(tmp_path, "run", []).check(["a", "b"])
    assert contents(tmp_path) == {"a": "1", "b": "1"}


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    held = PermissionError(errno.EACCES, "in use")
    held.winerror = 32
    rename, calls = Path.rename, iter(range(100))

    def failing_once(source, target):
        if next(calls) == 0:
            raise held
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing_once)
    write(tmp_path, a="1")
    assert contents(tmp_path) == {"a": "1"}
