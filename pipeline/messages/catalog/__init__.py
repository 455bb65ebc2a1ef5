"""Every sentence, by its code. The files here group them by severity, and `wording` explains the markup."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple

# The gravest first. A fault stops the work, and an alarm means that people go without. Pages fold only notes.
SEVERITIES = ("fault", "alarm", "warning", "info", "note", "step", "part")


class Entry(NamedTuple):
    severity: str
    parts: list[str]  # a fault's problem and its fix, or else one text


@cache
def catalog() -> dict[str, Entry]:
    """The form's words, such as its titles, are under their table's name: `title.handling.load`."""
    entries = {}
    for file in (one for one in files(__name__).iterdir() if one.name.endswith(".toml")):
        for kind, texts in tomllib.loads(file.read_text(encoding="utf-8")).items():
            severity, prefix = (kind, "") if kind in SEVERITIES else ("part", f"{kind}.")
            for code, text in texts.items():
                entries[prefix + code] = Entry(severity, [text] if isinstance(text, str) else text)
    return entries
