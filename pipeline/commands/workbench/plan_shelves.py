"""The plans that the results folder has shelved, and the log that each belongs with.

Planning from the start ends a spell: the plans since the last such, and the log that they shared. Its log is
set aside on the shelf of its last plan, and comes back when that plan does.
"""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from pipeline.commands.workbench.workspace import Workspace
from pipeline.storage.atomic_files import saying_why, unused

SET_ASIDE_LOG = "log-set-aside.csv"
_SPELLS_NOTES = ("time", "log-seen", "last-shipment", "waves-came")


@dataclass
class Spell:
    shelves: list[str]  # the last is that of its last plan
    notes: dict[str, Any] = field(default_factory=dict)


def shelves(space: Workspace) -> list[Path]:
    """The oldest first. Other commands shelve their results there too."""
    found = (path.parent for path in space.out.glob(f"previous/*/{space.deliveries.name}"))
    return sorted((one for one in found if one.name.isdecimal()), key=lambda one: int(one.name))


def summary_in(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / "summary.json").read_bytes()))
    return {}


def ended_spells(space: Workspace) -> list[Spell]:
    with suppress(ValidationError):
        return TypeAdapter(list[Spell]).validate_python(space.note("spells"))
    return []


def end_spell(space: Workspace, resuming: Spell | None = None) -> None:
    """Once the plan that was in force has been shelved. The board then starts anew, or as it once was."""
    spells, every = ended_spells(space), shelves(space)
    taken = {name for spell in spells for name in spell.shelves}
    with saying_why(space.events, "moved"):
        if own := [one.name for one in every if one.name not in taken]:
            spells.append(Spell(own, {name: space.note(name) for name in _SPELLS_NOTES}))
        if space.events.exists():
            space.events.replace(every[-1] / SET_ASIDE_LOG if own else _on_no_shelf(space))
        if resuming and (log := space.out / "previous" / resuming.shelves[-1] / SET_ASIDE_LOG).exists():
            log.replace(space.events)
    space.keep_note("spells", [asdict(spell) for spell in spells if spell != resuming])
    for name in _SPELLS_NOTES:
        space.keep_note(name, resuming.notes.get(name) if resuming else None)


def _on_no_shelf(space: Workspace) -> Path:
    space.previous.mkdir(exist_ok=True)
    return unused(space.previous / space.events.name)


def last_shipment(space: Workspace) -> int:
    """The highest of any plan that a restored one has replaced."""
    return noted if isinstance(noted := space.note("last-shipment"), int) else 0


def note_last_shipment(space: Workspace, shipment: int) -> None:
    space.keep_note("last-shipment", max(shipment, last_shipment(space)))
