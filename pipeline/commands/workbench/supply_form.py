"""Step 3: the scenario's keys, as a form."""

from collections.abc import Iterator
from datetime import date, time
from typing import Any, NamedTuple

from pipeline.commands.workbench.logged_waves import logged_times, refuse_renumbering, refuse_wave_edit
from pipeline.commands.workbench.page_messages import PageMessage, for_page, is_of_sites, wording_of
from pipeline.commands.workbench.starting_over import is_under_way
from pipeline.commands.workbench.uploads import uploaded
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError, Message, span
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.editing.form_schema import Address, FormField, field_at, typed_value, whole_form
from pipeline.scenario.loader import ROAD_SOURCES
from pipeline.scenario.schema import UNFILLED
from pipeline.scenario.time.clock import parse_duration


class Totals(NamedTuple):
    supply: int  # the waves so far, and the bases' stock on hand
    need: int | None  # None while it cannot be known


class FilledForm(NamedTuple):
    form: FormField
    values: dict[str, Any]  # as text, in the file's shape
    times: dict[str, str]  # by a time's address, with dots between: what it comes to
    bases: dict[str, str]
    totals: Totals
    faults: list[PageMessage]
    warnings: list[PageMessage]
    under_way: bool = False  # so the totals do not tell whether there is enough


def filled_form(scenario: Draft) -> FilledForm:
    # A time's reading stands beside its field.
    warnings = [
        one for one in scenario.warnings if not is_of_sites(one, scenario) and one.code != "undated_key"
    ]
    form = whole_form()
    return FilledForm(
        form,
        _as_text(scenario.written),
        dict(_times(scenario, form, scenario.timed, [])),
        {site.id: site.label for site in scenario.sites if site.kind != "pod"},
        _totals(scenario),
        [fault for fault in for_page(scenario.faults, scenario) if fault.page != "sites"],
        for_page(warnings, scenario),
    )


def form_as_of_now(space: Workspace, scenario: Draft) -> FilledForm:
    """Once the event is under way, a wave that the log has moved says so."""
    form, words = filled_form(scenario), wording_of(scenario)
    logged = {
        f"supply.waves.{row}.at": words(Message("log_has_wave_at", minute=minute))
        for row, minute in logged_times(space, scenario).items()
    }
    return form._replace(times=form.times | logged, under_way=is_under_way(space))


def _as_text(value: object) -> Any:
    if isinstance(value, dict):
        return {key: _as_text(one) for key, one in value.items()}
    if isinstance(value, list):
        items = list(map(_as_text, value))
        return "; ".join(items) if all(isinstance(item, str) for item in items) else items
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value == UNFILLED else str(value).lower() if isinstance(value, bool) else str(value)


def _times(scenario: Draft, field: FormField, value: object, at: list[str]) -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        for number, row in enumerate(value):
            yield from _times(scenario, field, row, [*at, str(number)])
    elif isinstance(value, dict):
        for inner in field.fields:
            yield from _times(scenario, inner, value.get(inner.key), [*at, inner.key])
    elif field.kind == "moment" and (minute := parse_duration(str(value))) is not None:
        after = span(minute).removesuffix(" 00 min")
        clock = scenario.clock and f"{scenario.clock.at(minute):%a %H:%M} (+{after})"
        yield ".".join(at), clock or f"{after} after the start"


def _totals(scenario: Draft) -> Totals:
    """From what is filled in so far, so the [supply] section need not be sound."""
    given = scenario.written.get("supply")
    given = given if isinstance(given, dict) else {}
    waves = given["waves"] if isinstance(given.get("waves"), list) else []
    amounts = [wave.get("regimens") for wave in waves if isinstance(wave, dict)]
    supply = int(sum(one for one in amounts if isinstance(one, int | float) and 0 < one <= 10**10))
    case, pods = given.get("regimens_per_case", 1), [site for site in scenario.sites if site.kind == "pod"]
    known = pods and isinstance(case, int) and case > 0 and all(site.demand for site in pods)
    return Totals(
        supply + sum(site.on_hand for site in scenario.sites if site.kind != "pod"),
        sum(site.need(case) for site in pods) if known else None,
    )


def fill_in(space: Workspace, address: Address, text: str) -> None:
    """Sets one key from what was typed. A blank takes the key out."""
    field = field_at(address)
    if field.fields:
        raise InputError.of("bad_request")
    value = typed_value(field, text)
    refuse_wave_edit(space, address, value)
    if field.kind == "file" and value is not None:
        uploaded(space, text)
        if address[-1] == "corrections" and space.pins.exists():
            value = [value, space.pins.name]  # the places checked in step 2 still count
    changes: list[tuple[Address, object]] = [(address, value)]
    if value is None and field.required:
        whole = field_at(address[:-1]).required
        changes = [(address, UNFILLED) if whole else (address[:-1], None)]
    elif value is not None and address[0] == "roads" and address[-1] in ROAD_SOURCES:
        changes += [(["roads", key], None) for key in ROAD_SOURCES if key != address[-1]]
    space.set_keys(changes)


def add_row(space: Workspace, scenario: Draft, address: Address) -> None:
    """Another wave, or another group of vehicles."""
    refuse_renumbering(space, scenario, address)
    field, rows = field_at(address), _rows_at(scenario, address)
    blank = {one.key: UNFILLED for one in field.fields if one.required}
    space.set_keys([([*address, len(rows)], blank) if rows else (address, [blank])])


def remove_row(space: Workspace, scenario: Draft, address: Address, row: int) -> None:
    refuse_renumbering(space, scenario, address)
    if len(rows := _rows_at(scenario, address)) < 2 or not 0 <= row < len(rows):
        raise InputError.of("last_row")
    space.set_keys([([*address, row], None)])


def _rows_at(scenario: Draft, address: Address) -> list[object]:
    if field_at(address).kind != "rows":
        raise InputError.of("bad_request")
    rows: Any = scenario.written
    for step in address:
        rows = rows.get(step) if isinstance(rows, dict) else None
    return rows if isinstance(rows, list) else []
