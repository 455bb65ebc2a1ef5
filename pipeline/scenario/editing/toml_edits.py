"""Changes keys in a scenario's text, and keeps its comments and its layout."""

import re
import tomllib
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from pipeline.messages import InputError
from pipeline.scenario.editing.form_schema import Address

_COMMENT = re.compile(r"""(?:[^"'#]|"(?:\\.|[^"\\])*"|'[^']*')*+(#.*)""")


def edited_toml(name: str, text: str, changes: Iterable[tuple[Address, object]]) -> str:
    """A value of None removes its key, and a position just past a list's end adds to the list."""
    try:
        document, meant = tomlkit.parse(text), tomllib.loads(text)
        for address, value in changes:
            _change(document, address, value)
            _change(meant, address, value)
        edited = _with_comments(text, tomlkit.dumps(document))
        if tomllib.loads(edited) != meant:
            raise InputError.of("toml_not_editable", name, reason="")
    except (TOMLKitError, tomllib.TOMLDecodeError, LookupError, TypeError, AttributeError) as error:
        raise InputError.of("toml_not_editable", name, reason=str(error)) from error
    return edited


def _change(node: Any, address: Address, value: object) -> None:
    *steps, last = address
    for step, following in zip(steps, address[1:], strict=True):
        if isinstance(step, str) and step not in node:
            if value is None:
                return
            node[step] = [] if isinstance(following, int) else {}
        node = node[step]
    if value is None:
        if isinstance(last, int) or last in node:
            del node[last]
    elif isinstance(last, int) and last == len(node):
        node.append(_like_its_neighbors(node, value))
    else:
        node[last] = value


def _like_its_neighbors(rows: object, row: Any) -> object:
    if not isinstance(rows, AoT | Array):
        return dict(row)
    table = tomlkit.table() if isinstance(rows, AoT) else tomlkit.inline_table()
    table.update(row)
    if not isinstance(table, InlineTable):
        table.add(tomlkit.nl())
    return table


def _with_comments(before: str, after: str) -> str:
    """A line that went with a comment on it stays, as a comment."""
    old, new, lines = before.split("\n"), after.split("\n"), list[str]()
    for _, start, end, new_start, new_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        place = _home(lines, new[new_start]) if (end - start, new_end - new_start) == (0, 1) else len(lines)
        lines[place:place] = new[new_start:new_end]
        for line in old[start:end]:
            if (found := _COMMENT.match(line)) and after.count(found[1]) < before.count(found[1]):
                lines.append(line if line.lstrip().startswith("#") else f"# {line.strip()}")
    return "\n".join(lines)


def _home(above: list[str], line: str) -> int:
    """tomlkit puts a new key below its section's last comment, which may be a section commented out."""
    key, home = re.match(r"\w+ =", line), len(above)
    for place in reversed(range(len(above) if key else 0)):
        if key and above[place].startswith(f"# {key[0]}"):
            return place + 1
        if above[place].strip() and not above[place].startswith("#"):
            break
        home = home if above[place].strip() else place
    return home
