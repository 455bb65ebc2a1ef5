"""The docs are run, and held to the interface."""

import json
import os
import re
import shlex
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
import typer

from pipeline.cli.arguments import app
from pipeline.commands.init import write_example
from pipeline.messages.catalog import SEVERITIES
from pipeline.planning.what_ifs.strategy_ranking import Entry
from pipeline.scenario import schema
from pipeline.scenario.site_columns import COLUMNS
from tests.support import ROOT, cli, rows, with_less_work

PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md"))]
BRITISH = (
    r"\b(?:afresh|mend(?:s|ed|ing)?|(?:colour|behaviour|neighbour|harbour|favour|licenc)\w*|centre[sd]?"
    r"|(?:kilo)?metres?|grey|programmes?|tonnes?|(?:cancel|label|model|travel)l(?:ed|ing)"
    r"|(?:minim|maxim|optim|organ|recogn|summar)is(?:e[sd]?|ing|ation)|whilst|lorry|motorways?|car park"
    r"|summer time)\b"
)


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def unmentioned(names, name):
    return set(names) - set(re.findall(r"`\[*([\w.-]+)", page(name)))


def commands_of(name):
    """Each command with the lines under it. Files are written, or changed by a diff, as they appear."""
    steps = (
        r"^(Add to )?`([\w./]+)`\n```\w+\n([^`]*)```|^```diff\n--- (.*)\n\+\+\+ (.*)\n-(.*)\n\+(.*)\n```"
        r"|^\$ podroute (.*)\n((?:[^$`\n].*\n)*)"
    )
    for step in re.findall(steps, page(name), re.MULTILINE):
        adding, file, content, source, target, old, new, command, lines = step
        if file:
            with Path(file).open("a" if adding else "w") as stream:
                stream.write(content)
        elif source:
            text = Path(source).read_text()
            assert old in text
            Path(target).write_text(text.replace(old, new))
        else:
            yield command, lines.splitlines()


@pytest.mark.parametrize("name", ["methods/model.md", "start.md"])
def test_a_page_can_be_followed(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    checked = 0
    for command, lines in commands_of(name):
        result = cli(*shlex.split(command))
        assert result.exit_code == 0, result.stderr
        printed = result.stdout.splitlines()
        assert [line for line in lines if line not in printed] == [], printed
        checked += bool(lines)
    assert checked >= 3


def masked(line):
    """Without its figures, and what follows from them: plurals and the widths of columns."""
    return re.sub(r"(# \w+?)s\b", r"\1", re.sub(r"-?\d(?:[\d,.]*\d)?", "#", " ".join(line.split())))


@pytest.fixture(scope="module")
def one_folder(tmp_path_factory):
    """With what each command has printed there, since the pages start alike."""
    return tmp_path_factory.mktemp("docs"), {}


@pytest.mark.parametrize("name", ["replanning.md", "what-ifs.md"])
def test_a_page_with_long_searches_can_be_followed(one_folder, monkeypatch, capsys, name):
    """With little effort, and the figures masked. For the true lines, set PODROUTE_DOCS_IN_FULL=1."""
    (folder, printed), in_full = one_folder, os.environ.get("PODROUTE_DOCS_IN_FULL")
    monkeypatch.chdir(folder)
    if not in_full:
        with_less_work(monkeypatch, 0.02)
    checked, missing = 0, []
    for command, lines in commands_of(name):
        if command not in printed:
            result = cli(*shlex.split(command))
            assert result.exit_code == 0, result.stderr
            printed[command] = result.stdout
            if in_full:
                with capsys.disabled():
                    sys.stdout.write(f"\n$ podroute {command}\n{result.stdout}")
        found = set(map(masked, printed[command].splitlines()))
        missing += [(line, printed[command]) for line in lines if masked(line) not in found]
        checked += bool(lines)
    assert missing == []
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


def test_the_messages_are_described(example):
    messages = example[1].summary["messages"]
    assert not unmentioned([*messages, *messages["headline"][0], *SEVERITIES], "results.md")
    shown = json.loads(re.search(r"```json\n(.*?)```", page("results.md"), re.DOTALL)[1])
    (real,) = (one for one in messages["headline"] if one["code"] == shown["code"])
    assert (shown.keys(), shown["fields"].keys()) == (real.keys(), real["fields"].keys())
    assert shown["severity"] == real["severity"]


def prose(path):
    """Without its blocks of code."""
    return re.sub(r"(?ms)^```.*?^```", "", path.read_text(encoding="utf-8"))


def anchors(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(path))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_every_relative_link_resolves(name):
    source, broken = ROOT / name, []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(source)):
        file, _, anchor = unquote(link).partition("#")
        target = (source.parent / file).resolve() if file else source
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize("name", PAGES)
def test_the_spelling_is_american(name):
    """Keys, columns and coded values keep their released spelling, and are in backticks."""
    words = re.sub(r"`[^`]*`|\]\([^)]*\)", "", prose(ROOT / name))
    assert re.findall(BRITISH, words, re.IGNORECASE) == []


def test_the_recipe_for_a_rule_lists_every_file_that_names_one():
    recipe = page("development/developing.md").partition("## Adding a rule")[2].partition("\n## ")[0]
    sources = [one for package in ("pipeline", "geo", "outputs") for one in (ROOT / package).rglob("*.*")]
    naming = {one.name for one in sources if one.suffix != ".pyc" and b"receives_from" in one.read_bytes()}
    listed = set(re.findall(r"`(\w+\.(?:py|toml))`", recipe))
    assert {name for name in naming if not name.endswith((".nbi", ".nbc"))} == listed
