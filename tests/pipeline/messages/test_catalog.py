"""The catalog is held to the code that names its messages."""

import ast
import re
import tomllib
from string import Formatter

import pytest

from pipeline.messages.catalog import SEVERITIES, catalog
from pipeline.scenario.editing.form_schema import whole_form
from tests.support import ROOT

SOURCES = [path for package in ("pipeline", "geo", "outputs") for path in (ROOT / package).rglob("*.py")]
TREES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES}
# What each call takes before the code, and the fields that it adds itself.
MAKERS = {
    **dict.fromkeys(("Message", "Notice", "GeoError", "ServiceError", "of", "add"), (0, ())),
    "refuse": (1, ()),
    "on_trip": (3, ("vehicle", "trip")),
}
BRITISH = r"\b(?:mend\w*|metres?|centres?|colour\w*|tonnes?|grey|cancelled|afresh|spelt|whilst|\w+ised)\b"


def fields_of(text):
    for _, name, spec, _ in Formatter().parse(text):
        if name:
            yield name
            yield from fields_of(spec)


def for_page(text):
    return re.sub(r"<([^<>|]*)\|([^<>]*)>", r"\2", text)


def calls():
    for path, tree in TREES.items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            name, is_geo = (
                getattr(call.func, "id", getattr(call.func, "attr", "")),
                path.is_relative_to(ROOT / "geo"),
            )
            skipped, added = MAKERS.get(name, (99, ()))
            first = call.args[skipped] if skipped < len(call.args) else None
            for code in (first.body, first.orelse) if isinstance(first, ast.IfExp) else (first,):
                if (
                    isinstance(code, ast.Constant)
                    and isinstance(code.value, str)
                    and not (is_geo and name == "add")
                ):
                    yield (
                        f"{path.name}:{call.lineno}",
                        code.value,
                        {*added, *(one.arg for one in call.keywords)},
                    )


def test_every_code_has_words_and_is_given_their_fields():
    found = list(calls())
    assert len(found) > 400
    assert [(where, code) for where, code, _ in found if code not in catalog()] == []
    # A call that unpacks its fields is left to the tests that make it.
    lacking = {
        (where, code, name)
        for where, code, given in found
        for text in catalog()[code].parts
        for name in fields_of(text)
        if name not in given and None not in given
    }
    assert lacking == set()


def test_every_message_is_used_and_defined_once():
    named = {
        node.value for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.Constant)
    }
    assert [code for code in catalog() if "." not in code and code not in named] == []
    files = [
        tomllib.loads(path.read_text("utf-8")) for path in (ROOT / "pipeline/messages/catalog").glob("*.toml")
    ]
    codes = [code for file in files for kind in SEVERITIES for code in file.get(kind, ())]
    assert len(codes) == len(set(codes)) > 400


def keys(field, prefix=""):
    for inner in field.fields:
        yield prefix + inner.key
        yield from keys(inner, f"{prefix}{inner.key}.")


def test_the_forms_words_belong_to_real_keys():
    every = set(keys(whole_form()))
    headings = {key for key in every if re.match(r"(columns|geocoding\.\w+_columns)\.", key)}
    assert {
        code.removeprefix("hint.") for code in catalog() if code.startswith("hint.")
    } == every - headings | {"heading"}
    named = {
        name for one in catalog().values() for name in re.findall(r"`(\w+\.[\w.]+)`", " ".join(one.parts))
    }
    assert len(named) > 10
    assert named <= every


@pytest.mark.parametrize("file", ["tables", "sites", "geography", "plans", "workbench", "scenario", "form"])
def test_a_page_is_never_told_of_a_section_or_a_flag(file):
    # These are for a file or a command, whichever door shows them.
    literal = (
        "not_a_scenario",
        "damaged_graph",
        "tightest_deliveries",
        "columns_taken",
        "unsupported_rules",
        "round_too_large",
    )
    tables = tomllib.loads((ROOT / "pipeline/messages/catalog" / f"{file}.toml").read_text("utf-8"))
    texts = {
        code: for_page(
            " ".join(text.values() if isinstance(text, dict) else [text] if isinstance(text, str) else text)
        )
        for one in tables.values()
        for code, text in one.items()
    }
    assert [
        code
        for code, text in texts.items()
        if re.search(r"\[[a-z.]+\]|(?<!`)--[a-z]", text) and code not in literal
    ] == []


def test_the_words_are_american():
    assert [
        code for code, one in catalog().items() if re.search(BRITISH, " ".join(one.parts), re.IGNORECASE)
    ] == []
