"""The numbers and sentences that the pages share, so that each says a thing in the same way."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from outputs.time_labels import Times
from outputs.view_model import Driver, PlanContent


class Figure(NamedTuple):
    value: str
    label: str


def number(value: float | None, decimals: int = 0) -> str:
    return "" if value is None else f"{value:z,.{decimals}f}"


def slack(minutes: float | None) -> str:
    """A POD that runs out for a moment must not show as 0.0."""
    return number(minutes, 3 if minutes and -0.05 < minutes < 0 else 1)


def of(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def percent(share: float) -> str:
    """Rounded down, so that nearly all never shows as 100%."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def slack_figures(plan: PlanContent) -> list[Figure]:
    """What stands beside the plan's own slack."""
    given_up = plan.most_slack is not None and plan.most_slack - (plan.min_slack or 0) >= 0.05
    others = {"most found": plan.most_slack if given_up else None, "proved limit": plan.upper_bound}
    return [Figure(slack(minutes), label) for label, minutes in others.items() if minutes is not None]


def work_figures(plan: PlanContent) -> list[Figure]:
    work = plan.work
    return [
        Figure(f"{work.vehicles_used:,} of {work.vehicles:,}", "vehicles"),
        Figure(number(work.trips), "trip" if work.trips == 1 else "trips"),
        Figure(number(work.stops), "stop" if work.stops == 1 else "stops"),
        Figure(number(work.vehicle_hours, 1), "vehicle-hours"),
    ]


def holds(driver: Driver) -> str:
    return of(driver.pallets, "pallet") if driver.pallets else of(driver.cases, "loose case")


def vehicle(driver: Driver) -> str:
    """A group with no name of its own is named for what it holds, which need not be said twice."""
    unnamed = driver.fleet in (f"{driver.pallets}-pallet", f"{driver.cases}-case")
    return f"Holds {holds(driver)}" if unnamed else f"{driver.fleet}: holds {holds(driver)}"


def shift(hours: tuple[float, float | None] | None, times: Times) -> str:
    if not hours:
        return ""
    return f"from {times.label(hours[0])}" + ("" if hours[1] is None else f" until {times.label(hours[1])}")


def outages(plan: PlanContent, vehicle: str) -> str:
    """Empty unless it has been out of action, or is to be."""
    if not plan.event:
        return ""
    time, now, sentences = plan.times.label, plan.event.now, []
    for since, until in plan.event.outages.get(vehicle, ()):
        verb = "was" if until is not None and until <= now else "is"
        end = "" if until is None else f" until {time(until)}"
        sentences.append(f"This vehicle {verb} out of action from {time(since)}{end}.")
    return " ".join(sentences)


def site_shortfall(row: Mapping[str, Any], times: Times) -> str:
    """From a row of the sites table. Empty unless people go without there."""
    if not (without := row.get("people_without")):
        return ""
    people = "1 person goes" if without == 1 else f"{without:,} people go"
    if not row["share_of_need"]:
        return f"Short supply: it gets nothing, and {people} without."
    ends = "" if row["ends_minute"] is None else f" Its stock ends at {times.label(row['ends_minute'])}."
    return f"Short supply: it has {percent(row['share_of_need'])} of its need, and {people} without.{ends}"
