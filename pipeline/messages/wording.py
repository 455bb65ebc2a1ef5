"""Turns a message into words, for the terminal or for a page.

A text in the catalog is a format string, with this markup:

    <a|b>           a in the terminal, and b on a page
    `roads.osm`     a key, column or option: as it is typed, or on a page as the form's field is titled
    {x!l} {x!i}     a site's id as its label; likewise, but only on a page
    {x!n} {x!q}     a name, as between backticks; in quotes
    {x!u} {x!d}     with its first letter in upper case; in lower case
    {x:time}        a minute, with its clock time. {x:minute} is the bare minute in the terminal.
    {x:span}        a length of time
    {x:#trip}       a count, or the length of a list, with its noun
    {x:?a|b}        a if there is an x, or else b. {x:=a|b} is a if x is 1, or has one item.
    {xs} {xs:20}    the first 8 of a list, or the first 20. {xs:and3} ends in "and", and {xs:+; } joins all.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from string import Formatter
from typing import Any, Protocol

from pipeline.messages.catalog import catalog
from pipeline.messages.input_location import Place
from pipeline.messages.text_formatting import count, listing, span


class Coded(Protocol):
    code: str
    place: Place
    fields: dict[str, Any]


def title(name: str) -> str:
    """Of a field of the form, a column or an option. One with no title goes by its own name."""
    entry = catalog().get(f"title.{name}")
    return entry.parts[0] if entry else name.rpartition(".")[2].replace("_", " ").capitalize()


@dataclass(frozen=True)
class Wording:
    labels: Mapping[str, str] = field(default_factory=dict)  # by site
    time: Callable[[float], str] = "minute {:,.0f}".format
    page: bool = False

    def __call__(self, message: Coded) -> str:
        return ": ".join(filter(None, (self.place(message.place), "; ".join(self.parts(message)))))

    def parts(self, message: Coded) -> list[str]:
        texts = []
        for text in catalog()[message.code].parts:
            own = re.sub(r"<([^<>|]*)\|([^<>]*)>", r"\2" if self.page else r"\1", text)
            own = re.sub(r"`([^`]+)`", lambda found: self._name(found[1]), own)
            texts.append(self._fill(own, message.fields))
        return texts

    def place(self, place: Place) -> str:
        source, sheet, row, unit, key = place
        if self.page and key:
            words = ""
            for end, step in enumerate(key, start=1):
                name = ".".join(one for one in key[:end] if isinstance(one, str))
                words += f" {step + 1}" if isinstance(step, int) else f", {title(name)}"
            return words[2:]
        steps = [f"number {step + 1}" if isinstance(step, int) else step for step in key]
        section = " ".join([heading(steps[0]), *steps[1:]]) if key else ""
        sheet = sheet and f'{"layer" if unit == "feature" else "sheet"} "{sheet}"'
        source = title(source) if self.page and source.startswith("--") else source
        return ", ".join(filter(None, (source, sheet, f"{unit} {row}" * bool(row), section)))

    def _name(self, name: str) -> str:
        if not self.page:
            return name.rpartition(".")[2]
        return f'"{title(name)}"' if "." in name else title(name)

    def _fill(self, text: str, fields: Mapping[str, Any]) -> str:
        return "".join(
            literal + (self._field(fields[name], convert, spec or "", fields) if name else "")
            for literal, name, spec, convert in Formatter().parse(text)
        )

    def _field(self, value: Any, convert: str | None, spec: str, fields: Mapping[str, Any]) -> str:
        number = len(value) if isinstance(value, list) else value
        if spec.startswith(("?", "=")):
            yes, no = _branches(spec[1:])
            return self._fill(yes if (value if spec[0] == "?" else number == 1) else no, fields)
        if spec.startswith("#"):
            return count(number, spec[1:])
        if isinstance(value, list):
            items = [self._item(one, convert) for one in value]
            if spec.startswith("+"):
                return spec[1:].join(items)
            most = int(spec.removeprefix("and") or 8)
            if spec.startswith("and") and 1 < len(items) <= most:
                return f"{', '.join(items[:-1])} and {items[-1]}"
            return listing(items, most)
        if spec in ("time", "minute"):
            return self.time(value) if self.page or spec == "time" else f"minute {value:g}"
        return span(value) if spec == "span" else format(value, spec) if spec else self._item(value, convert)

    def _item(self, value: Any, convert: str | None) -> str:
        text = self(value) if hasattr(value, "fields") else str(getattr(value, "label", value))
        if convert == "l" or (convert == "i" and self.page):
            return self.labels.get(text, text)
        if convert in ("u", "d"):
            return (text[:1].upper() if convert == "u" else text[:1].lower()) + text[1:]
        return self._name(text) if convert == "n" else f'"{text}"' if convert == "q" else text


def _branches(spec: str) -> tuple[str, str]:
    """Cut at the bar that is in no inner field."""
    bars = (
        at for at, sign in enumerate(spec) if sign == "|" and spec.count("{", 0, at) == spec.count("}", 0, at)
    )
    return spec[: (cut := next(bars, len(spec)))], spec[cut + 1 :]


def heading(section: str) -> str:
    """As the scenario file writes it."""
    return "[[fleet]]" if section == "fleet" else f"[{section}]"
