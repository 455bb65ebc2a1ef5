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
    """What is not under a severity has a prefix, such as `rule.needed_by` and `title.handling.load`."""
    entries = {}
    for file in (one for one in files(__name__).iterdir() if one.name.endswith(".toml")):
        for kind, texts in tomllib.loads(file.read_text(encoding="utf-8")).items():
            for code, text in texts.items():
                if kind in SEVERITIES:
                    entries[code] = Entry(kind, [text] if isinstance(text, str) else text)
                else:
                    parts = text if isinstance(text, dict) else {kind: text}
                    entries |= {f"{part}.{code}": Entry("part", [words]) for part, words in parts.items()}
    return entries
