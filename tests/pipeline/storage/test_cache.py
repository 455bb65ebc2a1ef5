from dataclasses import dataclass

import numpy as np
import pytest

from pipeline.messages.findings import Findings
from pipeline.storage.cache import cached


@dataclass
class Thing:
    values: np.ndarray


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PODROUTE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def get(ingredient, fresh, findings=None):
    own = Findings()
    value = cached(Thing, [ingredient], lambda: Thing(np.array([fresh])), findings or own).values[0]
    assert not own.warnings
    return value


def test_a_file_counts_by_content_and_not_by_name(tmp_path, folder):
    for name in "ab":
        (tmp_path / name).write_text("same")
    assert [get(tmp_path / "a", 1), get(tmp_path / "b", 2)] == [1, 1]
    (tmp_path / "a").write_text("sane")
    assert get(tmp_path / "a", 3) == 3


@pytest.mark.parametrize("kept", [0, 10, 150])
def test_a_damaged_entry_is_made_again(folder, kept):
    get("key", 1)
    (entry,) = folder.iterdir()
    entry.write_bytes(entry.read_bytes()[:kept])
    assert [get("key", 2), get("key", 3)] == [2, 2]


def test_a_cache_that_cannot_be_written_only_warns(folder):
    folder.write_text("a file is in the way")
    findings = Findings()
    assert get("key", 1, findings) == 1
    assert ["PODROUTE_CACHE" in str(one) for one in findings.warnings] == [True]
