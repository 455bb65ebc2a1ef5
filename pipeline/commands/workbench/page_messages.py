"""Words messages for the workbench, and finds the field or the cell that each is about."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from pipeline.messages import Message, Place, Wording, gravest_first
from pipeline.messages.catalog import SEVERITIES
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.scenario import Site
from pipeline.stages.publish.page_wording import page_wording, times_on

_UNFILLED = ("missing_key", "unfilled_key")
_ON_THE_MAP = ("site_not_placed", "site_far_away", "site_off_road", "site_unreachable", "site_cut_off")
_ONLY_IN_THE_FILE = ("unknown_key", "bad_toml", "later_format")  # so these keep the file's own words


class PageMessage(NamedTuple):
    code: str
    severity: str
    text: str
    beside: str = ""  # shorter, for beside its field or its cell
    page: str = ""  # on which it can be fixed: "sites", "places" or "supply"
    address: tuple[str | int, ...] = ()  # of a key; the index of a row, and perhaps a column; or a site's id
    unfilled: bool = False  # not wrong, only still to be given


def is_of_sites(warning: Message, draft: Draft) -> bool:
    table = draft.sound["sites"].name if "sites" in draft.sound else None
    return table in (warning.place.source, warning.fields.get("file", "")) or "column" in warning.fields


def wording_of(draft: Draft | None) -> Wording:
    return page_wording(draft.sites if draft else (), times_on(draft.clock if draft else None))


def worded(messages: Iterable[Message], words: Wording) -> list[PageMessage]:
    """The gravest first, for messages that are about no field or cell."""
    return [PageMessage(one.code, one.severity, words(one)) for one in gravest_first(messages)]


def for_page(messages: Iterable[Message], draft: Draft | None = None) -> list[PageMessage]:
    """The gravest first."""
    words, found = wording_of(draft), []
    rows = {one.place: n for n, one in enumerate(draft.table.records)} if draft and draft.table else {}
    table = draft.sound["sites"].name if draft and "sites" in draft.sound else None
    for one in gravest_first(messages):
        shown = PageMessage(one.code, one.severity, words(one))
        if draft and draft.sites and one.place in rows:
            shown = _in_the_grid(one, shown, rows[one.place], draft.sites[rows[one.place]], words)
        elif one.place.source == table:
            shown = shown._replace(page="sites")
        elif one.code in _ONLY_IN_THE_FILE:
            shown = shown._replace(text=str(one), beside=str(one), page="supply", address=one.place.key)
        elif draft and one.place.source == draft.path.name:
            shown = _in_the_form(one, shown, words)
        found.append(shown)
    return found


def _in_the_grid(message: Message, shown: PageMessage, row: int, site: Site, words: Wording) -> PageMessage:
    """The grid has no row numbers, so the site is named."""
    shown = shown._replace(text=words(message.at("" if "site" in message.fields else site.name)))
    if message.code in _ON_THE_MAP:
        return shown._replace(page="places", address=(site.id,))
    address = (row, *filter(None, [message.fields.get("column")]))
    is_cell, parts = message.code == "bad_cell", words.parts(message)
    blank, beside = is_cell and not message.fields["text"], parts[-1] if is_cell else "; ".join(parts)
    return shown._replace(beside=beside, page="sites", address=address, unfilled=blank)


def _in_the_form(message: Message, shown: PageMessage, words: Wording) -> PageMessage:
    address = (*message.place.key, *filter(None, [message.fields.get("key", "").rpartition(".")[2]]))
    parts = words.parts(message)
    beside = parts[-1] if message.code in (*_UNFILLED, "bad_key") else "; ".join(parts)
    return shown._replace(
        text=words(Message("sentence", Place(key=address), text=beside)),
        beside=beside,
        page="sites" if address[:1] in (("sites",), ("columns",)) else "supply",
        address=address,
        unfilled=message.code in _UNFILLED,
    )


def saved_messages(results: dict[str, Any], kind: str, untyped: Iterable[str]) -> list[PageMessage]:
    """From a result's JSON file. An earlier release left only `untyped` sentences, so none is folded away."""
    if "messages" not in results:
        return [PageMessage("untyped", "warning" if kind == "warnings" else "info", text) for text in untyped]
    shown = [PageMessage(one["code"], one["severity"], one["page_text"]) for one in results["messages"][kind]]
    return sorted(shown, key=lambda one: SEVERITIES.index(one.severity))
