import re
import tomllib
from importlib.resources import files

import pytest

from pipeline.scenario.editing.toml_edits import edited_toml

EXAMPLE = files("podroute_config").joinpath("example", "scenario.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("address", "value"),
    [
        (["supply", "regimens_per_case"], None),
        (["supply", "short"], "share"),
        (["supply", "waves", 4], {"at": "12h", "regimens": 5}),
        (["supply", "waves", 0], None),
        (["fleet", 0], None),
        (["fleet", 2], {"base": "RSS"}),
        (["fleet", 0, "name"], 'Say "#1"\n[x]'),
        (["time_zero"], None),
        (["jurisdictions"], None),
        (["geocoding", "corrections"], ["a.csv", "b.csv"]),
    ],
)
def test_one_key_changes_and_every_comment_stays(address, value):
    after, meant = edited_toml("s.toml", EXAMPLE, [(address, value)]), tomllib.loads(EXAMPLE)
    node = meant
    for step in address[:-1]:
        node = node.setdefault(step, {}) if isinstance(step, str) else node[step]
    if value is None:
        del node[address[-1]]
    elif address[-1] == len(node):
        node.append(value)
    else:
        node[address[-1]] = value
    assert tomllib.loads(after) == meant
    assert [comment for comment in re.findall("#.*", EXAMPLE) if comment not in after] == []


def test_a_new_key_does_not_land_in_a_section_that_is_commented_out():
    text = "[a]\n# x = 1\n# y = 2\n\n# [b]\n# z = 3\n"
    after = edited_toml("s.toml", text, [(["a", "x"], 5)])
    assert after == "[a]\n# x = 1\nx = 5\n# y = 2\n\n# [b]\n# z = 3\n"
    assert "# y = 2\nw = 6\n" in edited_toml("s.toml", text, [(["a", "w"], 6)])
