"""Where things stand if the plan in force goes on: as tables, as figures and in a few sentences."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from pipeline.messages import Message, table
from pipeline.planning.ledger.passage import named
from pipeline.planning.ledger.pod_account import HAIR
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.checker import Score, check_plan
from pipeline.planning.model.plan import LogRow, Plan
from pipeline.planning.replanning.mid_event_checker import score_of
from pipeline.planning.replanning.remaining_problem import roster
from pipeline.scenario.plans.event_log import COLUMNS, written_time
from pipeline.scenario.time.clock import Clock
from pipeline.stages.plan.history.plan_in_force import delays, surpluses

_PODS_SHOWN = 10
_VEHICLES_RULES = ("shift", "access", "capacity", "base", "fleet")


class PodStatus(NamedTuple):
    id: str
    regimens_on_hand: int  # now
    dry_minutes: float  # over the whole event, while it is open
    people_without: int
    people_waiting: int  # who find it empty from now on, or are waiting now, and are served late
    slack_minutes: float | None  # the least of its stops that are not yet complete
    runs_out_minute: float | None  # when it is next without stock. It is before now if it has none now.


class VehicleStatus(NamedTuple):
    vehicle: str
    fleet: str
    base: str
    state: str  # out of action, on a trip, or at its base
    shipment: int | None  # of the trip that it is on
    regimens_aboard: int
    free_minute: float | None  # None if it is not to come back


class StopStatus(NamedTuple):
    """What was planned, beside what happened or is now expected. A time is None for what never happens."""

    shipment: int
    vehicle: str
    trip: int
    base: str
    stop: int
    site: str
    planned_start_minute: float
    start_minute: float | None
    planned_complete_minute: float
    complete_minute: float | None
    planned_regimens: int
    regimens: int
    slack_minutes: float | None
    progress: str  # done, under way, to do, or not made
    start_logged: bool
    logged: bool  # or else it is taken to have gone as planned


class Status(NamedTuple):
    ledger: Ledger
    score: Score
    pods: list[PodStatus]

    @property
    def people_without(self) -> int:
        return sum(one.people_without for one in self.pods)

    @property
    def worst_first(self) -> list[PodStatus]:
        return sorted(
            self.pods,
            key=lambda one: (
                -one.people_without,
                math.inf if one.slack_minutes is None else one.slack_minutes,
            ),
        )

    @property
    def next_dry(self) -> PodStatus | None:
        """The first to run out, if any does."""
        dry = [(one.runs_out_minute, n) for n, one in enumerate(self.pods) if one.runs_out_minute is not None]
        return self.pods[min(dry)[1]] if dry else None


def status_of(ledger: Ledger) -> Status:
    score, pods, now = score_of(ledger, ledger.passages), [], ledger.now
    slacks = {site: round(least, 3) for site, least in score.slack_by_site.items()}
    for site, account in ledger.accounts.items():
        spells = account.dry_spells(ledger.end)
        ahead = [(since, until) for since, until in spells if until > now + HAIR]
        pods.append(
            PodStatus(
                site,
                round(ledger.on_hand(site)),
                round(sum(until - since for since, until in spells), 3),
                account.people_without,
                account.people_waiting,
                slacks.get(site),
                round(ahead[0][0], 3) if ahead else None,
            )
        )
    return Status(ledger, score, pods)


def vehicles_of(ledger: Ledger) -> list[VehicleStatus]:
    last = {one.issued.vehicle: one for one in sorted(ledger.started, key=lambda one: one.start)}
    found = []
    for name, group in sorted({**roster(ledger), **ledger.plan.vehicles}.items()):
        outage, own = ledger.facts.outage_at(name, ledger.now), last.get(name)
        going = own if own and not outage and own.back > ledger.now else None
        free = outage.until if outage else max(ledger.now, group.shift_from, going.back if going else 0)
        state = "out of action" if outage else "on a trip" if going else "at its base"
        shipment, aboard = (going.issued.shipment, ledger.aboard(going)) if going else (None, 0)
        found.append(VehicleStatus(name, group.name, group.base, state, shipment, aboard, _minute(free)))
    return found


def stops_of(ledger: Ledger) -> list[StopStatus]:
    found = []
    for one in ledger.passages:
        trip, told = one.issued, one.told(ledger.problem)
        made = {place: (at, regimens) for place, _, at, regimens in one.made}
        departure = ledger.facts.departures.get(trip.shipment)
        for place, (site, planned) in enumerate(trip.stops):
            at, regimens = made.get(place, (math.inf, 0))
            progress = "done" if at <= ledger.now + HAIR else "under way" if one.started else "to do"
            slack = (
                ledger.accounts[site].slack.get((trip.shipment, place)) if site in ledger.accounts else None
            )
            found.append(
                StopStatus(
                    *(trip.shipment, trip.vehicle, trip.number, trip.base, place + 1, site),
                    *(round(trip.start, 3), _minute(one.start), round(told[place], 3), _minute(at)),
                    *(
                        planned,
                        regimens,
                        slack and round(slack, 3),
                        progress if place in made else "not made",
                    ),
                    start_logged=bool(departure and departure.event == "left"),
                    logged=site in ledger.facts.deliveries[trip.shipment],
                )
            )
    return found


def _minute(minute: float) -> float | None:
    return round(minute, 3) if math.isfinite(minute) else None


def status_warnings(status: Status) -> list[Message]:
    """The gravest first."""
    ledger = status.ledger
    short = sorted((one for one in status.pods if one.people_without), key=lambda one: -one.people_without)
    late = sorted(
        (one for one in status.pods if (one.slack_minutes or 0) < 0), key=lambda one: one.slack_minutes or 0
    )
    later = [trip for one in ledger.passages if not one.started and (trip := one.as_trip(ledger.problem))]
    broken = check_plan(ledger.problem, Plan(tuple(later), ledger.plan.vehicles)).broken
    closed = [
        Message("stop_of_trip", trip=named(one.issued), site=site)
        for one in ledger.passages
        for _, site, at, _ in one.made
        if at > ledger.now and site in ledger.accounts and ledger.accounts[site].demand.closed <= at
    ]
    lists = {
        "people_go_without": [
            Message("pod_without", site=one.id, people=one.people_without) for one in short
        ],
        "deliveries_too_late": [
            Message("pod_late", site=one.id, minutes=-(one.slack_minutes or 0)) for one in late
        ],
        "stops_at_closed": closed,
        "rules_would_break": [one.message for one in broken if one.rule in _VEHICLES_RULES],
    }
    found = [
        Message(code, items=items, people=status.people_without) for code, items in lists.items() if items
    ]
    return [*found, *surpluses(ledger), *delays(ledger)]


def status_lines(status: Status) -> list[Message]:
    ledger, tightest = status.ledger, status.score.tightest
    lines = [Message("status_now", minute=ledger.now)]
    if status.people_without:
        lines.append(Message("status_without", people=status.people_without))
    if first := status.next_dry:
        minute = first.runs_out_minute or 0
        lines.append(Message("next_dry", site=first.id, minute=minute, already=minute <= ledger.now))
    else:
        lines.append(Message("none_dry"))
    if tightest:
        fields = {"site": tightest.site, "trip": tightest.trip.number, "vehicle": tightest.trip.vehicle}
        lines += [
            Message("min_slack", minutes=tightest.slack),
            Message("tightest", minute=tightest.complete, **fields),
        ]
    if ledger.out_of_action:
        lines.append(Message("out_of_action", vehicles=list(ledger.out_of_action)))
    places = {name: round(regimens) for name, regimens in ledger.whereabouts()._asdict().items()}
    gone = places.pop("written_off")
    return [*lines, Message("whereabouts", written_off=max(gone, 0), found=max(-gone, 0), **places)]


def pods_table(status: Status) -> list[Message]:
    """Those that are worst off."""
    shown = status.worst_first[:_PODS_SHOWN]
    rows = [
        (one.id, one.regimens_on_hand, one.slack_minutes, one.dry_minutes, one.people_without)
        for one in shown
    ]
    title = [Message("worst_pods", pods=len(status.pods))] * (len(shown) < len(status.pods))
    return title + table(("POD", "on hand", "slack", "minutes dry", "people without"), rows)


def status_summary(status: Status) -> dict[str, Any]:
    ledger, score = status.ledger, status.score
    return {
        "now_minute": ledger.now,
        "min_slack_minutes": score.slack_from_now and round(score.slack_from_now, 3),
        "remaining_slack_minutes": score.min_slack and round(score.min_slack, 3),
        "people_without": status.people_without,
        "regimens": {name: round(regimens, 3) for name, regimens in ledger.whereabouts()._asdict().items()},
        "pods": _rows(status.pods),
        "bases": [
            {"id": base, "regimens_on_hand": round(ledger.on_hand(base))} for base in ledger.problem.bases
        ],
        "vehicles": _rows(vehicles_of(ledger)),
        "stops": _rows(stops_of(ledger)),
    }


def _rows(rows: Iterable[PodStatus | VehicleStatus | StopStatus]) -> list[dict[str, Any]]:
    return [one._asdict() for one in rows]


def event_cells(row: LogRow, clock: Clock | None) -> dict[str, str]:
    """As `events.csv` has it."""
    regimens = "" if row.regimens is None else f"{row.regimens:.15g}"
    cells = {column: str(getattr(row, column) or "") for column in COLUMNS}
    return cells | {"time": written_time(row.time, clock), "regimens": regimens}


def events_table(log: Sequence[LogRow], clock: Clock | None) -> pd.DataFrame:
    return pd.DataFrame([event_cells(row, clock) for row in log], columns=list(COLUMNS))
