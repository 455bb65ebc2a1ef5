import errno

import pytest

from geo.files import osm_reader
from pipeline.messages.errors import InputError, ran_out_of_memory
from pipeline.storage.results_folder import ResultsFolder
from tests.roads import SQUARE, STREET, draw, scenario_on
from tests.support import cli


@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [
        (osm_reader, "node_index", MemoryError()),
        (osm_reader, "_reader", RuntimeError("std::bad_alloc")),
        (ResultsFolder, "_swap", OSError(errno.ENOMEM, "")),
    ],
)
def test_running_out_of_memory_is_said_plainly_and_loses_nothing(tmp_path, monkeypatch, owner, name, error):
    def starve(*_, **__):
        raise error

    draw(tmp_path, SQUARE, [([1, 2, 3], STREET)])
    command = ["run", scenario_on(tmp_path, [(0, 0), (1, 1)]), "--out", tmp_path / "out", "--until", "matrix"]
    assert cli(*command).exit_code == 0
    before = {path: path.read_bytes() for path in (tmp_path / "out").glob("*.*") if path.is_file()}
    monkeypatch.setenv("PODROUTE_CACHE", str(tmp_path / "empty"))
    monkeypatch.setattr(owner, name, starve)
    result = cli(*command)
    assert result.exit_code == 2
    assert "Error: this computer ran out of memory" in result.stderr
    assert before
    assert {path: path.read_bytes() for path in before} == before


def test_a_users_words_are_not_taken_for_it():
    assert not ran_out_of_memory(InputError.of("bad_point", text="not enough memory"))
