"""How the pages word a message: with the form's names for things, and clock times with their day."""

import math
from collections.abc import Iterable
from typing import Any

from outputs.time_labels import Times
from pipeline.messages import Message, Wording
from pipeline.planning.model.timeline import times_of
from pipeline.scenario.scenario import Site
from pipeline.scenario.time.clock import Clock
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.plan.plan_stage import Planned


def times_on(clock: Clock | None, last_minute: float = 3 * 1440) -> Times:
    return Times(clock.zero if clock else None, last_minute)


def page_times(outcome: Placed) -> Times:
    if not isinstance(outcome, Planned):
        return times_on(outcome.scenario.clock)
    last = max(
        *(site.demand.closes for site in outcome.scenario.sites if site.demand),
        *(group.shift_until for group in outcome.problem.fleet if math.isfinite(group.shift_until)),
        *(times_of(outcome.problem, trip).back for trip in outcome.plan.trips),
        outcome.plan.event.now if outcome.plan.event else 0,
    )
    return times_on(outcome.scenario.clock, last)


def page_wording(sites: Iterable[Site], times: Times) -> Wording:
    return Wording({site.id: site.label for site in sites}, times.label, page=True)


def typed(messages: Iterable[Message], outcome: Placed) -> list[dict[str, Any]]:
    """For a JSON file: each message as data, and in each door's words."""
    terminal, page = outcome.scenario.wording, page_wording(outcome.scenario.sites, page_times(outcome))
    return [
        one.as_data() | {"severity": one.severity, "text": terminal(one), "page_text": page(one)}
        for one in messages
    ]
