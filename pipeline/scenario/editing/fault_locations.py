"""Finds the field or the cell that a fault is about, so that it can be shown beside it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pipeline.errors import Fault
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.editing.form_schema import OFFERED_CHOICE, in_form_words, whole_form
from pipeline.scenario.site_columns import COLUMNS


class Located(NamedTuple):
    text: str  # whole, with its place
    beside: str  # shorter, for beside its field
    page: str  # "sites", "supply", or "" for neither
    address: list[str | int]  # of a key or a section; or the index of a row, and perhaps a column
    site: str = ""
    unfilled: bool = False  # not wrong, only still to be given
    in_a_field: bool = False  # a field of the form mends it, so the file need not be named


def locate(faults: Iterable[Fault], scenario: Draft) -> list[Located]:
    rows = {record.place: n for n, record in enumerate(scenario.table.records if scenario.table else ())}
    table = scenario.sound["sites"].name if "sites" in scenario.sound else None
    found = []
    for fault in faults:
        key, beside = fault.problem.partition(" ")[0], f"{fault.problem}; {fault.mend}"
        if fault.place in rows:
            row = rows[fault.place]
            site = scenario.sites[row].id if scenario.sites else ""
            found.append(Located(str(fault), beside, "sites", [row, *[key] * (key in COLUMNS)], site))
        elif table and fault.place.startswith(table):
            found.append(Located(str(fault), beside, "sites", []))
        elif fault.place.startswith(scenario.path.name):
            found.append(_in_the_form(fault, fault.place.removeprefix(scenario.path.name), key))
        else:
            found.append(Located(str(fault), beside, "", []))
    return found


def _in_the_form(fault: Fault, place: str, key: str) -> Located:
    """`place` is such as `, [supply] waves number 2`."""
    field, address = whole_form(), list[str | int]()
    for number, word in [*re.findall(r"number (\d+)|(\w+)", place), ("", key)]:
        if number and field.kind == "rows":
            address.append(int(number) - 1)
        elif inner := [one for one in field.fields if one.key == word]:
            field = inner[0]
            address.append(word)
    mend = in_form_words(fault.mend)
    only_its_value = address[-1:] == [key] and not field.fields and fault.problem.startswith(f"{key} is ")
    return Located(
        str(fault),
        mend if only_its_value and "(" not in fault.problem else f"{fault.problem}; {mend}",
        "sites" if address[:1] in (["sites"], ["columns"]) else "supply",
        address,
        unfilled=fault.problem.endswith(("is not filled in", "is missing")),
        in_a_field=not field.fields or bool(OFFERED_CHOICE.search(fault.mend)),
    )
