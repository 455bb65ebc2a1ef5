"""What a short supply leaves each POD without."""

import math
from collections import Counter
from typing import NamedTuple

from pipeline.messages import Message
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import dry_at


class Shortfall(NamedTuple):
    """Under the names of `sites.csv`."""

    share_of_need: float
    people_without: int
    ends_minute: float | None  # when it has nothing left. None where all is due at once, or nothing lacks.


def shortfalls(problem: Problem, plan: Plan | None = None) -> dict[str, Shortfall]:
    """By POD, under a plan or else by its share. Empty where the supply is enough."""
    if not problem.shortage:
        return {}
    received = Counter({} if plan else {site: pod.need for site, pod in problem.pods.items()})
    for stop in (stop for trip in (plan.trips if plan else ()) for stop in trip.stops):
        received[stop.site] += stop.regimens
    found = {}
    for site, pod in problem.shortage.claims.items():
        whole, got = pod.whole, received[site] + sum(one.regimens for one in pod.promised)
        without = max(math.ceil(whole - pod.on_hand - got - 1e-6), 0)
        ends = round(dry_at(pod, got), 3) if without and not pod.has_needed_by else None
        found[site] = Shortfall(round(min((pod.on_hand + got) / whole, 1), 4), without, ends)
    return found


def overall(problem: Problem, short: dict[str, Shortfall]) -> tuple[float, int]:
    """The share of the need that is met, and the people who go without."""
    without = sum(one.people_without for one in short.values())
    every = {**problem.stocked, **(problem.shortage.claims if problem.shortage else problem.pods)}
    whole = sum(pod.whole for pod in every.values()) or 1
    return round(max(1 - without / whole, 0), 4), without


def shortage_line(problem: Problem, short: dict[str, Shortfall]) -> Message:
    share, without = overall(problem, short)
    lacking = sum(one.people_without > 0 for one in short.values())
    return Message("short_supply", percent=math.floor(share * 1000) / 10, people=without, pods=lacking)
