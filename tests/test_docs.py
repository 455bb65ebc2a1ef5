"""The docs are run, and held to the interface."""

import json
import re
import shlex

import pytest
import typer

from pipeline.cli.arguments import app
from pipeline.commands.init import write_example
from pipeline.planning.what_ifs.ranking import Entry
from pipeline.scenario import schema
from pipeline.scenario.site_columns import COLUMNS
from tests.support import ROOT, cli, rows


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def unmentioned(names, name):
    return set(names) - set(re.findall(r"`\[*([\w.-]+)", page(name)))


@pytest.mark.parametrize("name", ["model.md", "start.md"])
def test_a_page_can_be_followed(tmp_path, monkeypatch, name):
    """Files are written as they appear. Each command must print the lines under it."""
    monkeypatch.chdir(tmp_path)
    steps = r"^(Add to )?`([\w./]+)`\n```\w+\n([^`]*)```|^\$ podroute (.*)\n((?:[^$`\n].*\n)*)"
    checked = 0
    for adding, file, content, command, lines in re.findall(steps, page(name), re.MULTILINE):
        if file:
            with (tmp_path / file).open("a" if adding else "w") as stream:
                stream.write(content)
        else:
            printed = cli(*shlex.split(command)).stdout.splitlines()
            assert [line for line in lines.splitlines() if line not in printed] == [], printed
            checked += bool(lines)
    assert checked >= 3


def test_the_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_example(tmp_path / "demo")
    exec(re.search(r"```python\n(.*?)```", page("commands.md"), re.DOTALL)[1])
    assert "slack_minutes" in capsys.readouterr().out


@pytest.mark.parametrize("section", schema.Section.__subclasses__())
def test_every_key_is_described(section):
    assert not unmentioned([*section.by_key(), *COLUMNS], "scenario.md")


def test_every_option_is_described():
    commands = typer.main.get_command(app).commands.values()
    options = {
        name for command in commands for one in command.params for name in one.opts if name.startswith("--")
    }
    assert len(options) > 8
    assert {option for option in options if option not in page("commands.md")} == set()


def test_every_field_is_described(example):
    files = example[1].files
    fields = [
        *files,
        *example[1].summary,
        *Entry._fields,
        *rows(files["sites.csv"])[0],
        *rows(files["deliveries.csv"])[0],
    ]
    for name in ("routes.geojson", "stops.geojson", "sites.geojson", "jurisdictions.geojson"):
        fields += json.loads(files[name].read_text(encoding="utf-8"))["features"][0]["properties"]
    assert not unmentioned(fields, "results.md")
