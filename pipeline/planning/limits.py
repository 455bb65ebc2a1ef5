"""Says in a planner's words what holds a plan's slack down, and so what would raise it."""

from collections.abc import Mapping

from pipeline.planning.checker import TOLERANCE, Score
from pipeline.planning.direct_bound import bounds_by_wave, direct_bound, lead_minutes
from pipeline.planning.plan import Plan, Trip
from pipeline.planning.problem import Problem

_NEAR = 1.0  # minutes
_WORTH_SAYING = 3.0
_FULL = 0.85  # of what a vehicle can hold


def limited_by(
    problem: Problem, plan: Plan, score: Score, pinch: float | None, labels: Mapping[str, str]
) -> str:
    """`pinch` is the wave that held the search back. For a plan from elsewhere it is None."""
    tightest, slack = score.tightest, score.min_slack
    assert tightest is not None
    assert slack is not None
    by_wave = bounds_by_wave(problem)
    first, gain = min(by_wave), min(by_wave.values()) - slack
    if gain <= _NEAR:
        at = min(by_wave, key=by_wave.__getitem__)
        cause = _remote_pod(problem, labels) if at == first else _stock(problem, at)
        return " ".join([cause, *_ldc_delay(problem, labels), "More vehicles would not help."])

    at = pinch
    if at is None:
        opens_on_it = all(
            d.complete >= tightest.complete for d in score.deliveries if d.site == tightest.site
        )
        at = (
            first if opens_on_it else max(wave for wave in by_wave if wave <= tightest.trip.start + TOLERANCE)
        )
    vehicles = f"More vehicles could add up to {gain:,.0f} minutes."
    full = _mostly_full(problem, plan)
    if full:
        cause = (
            f"The vehicles at {labels[full]}: they leave full, so stock waits there for them to come back."
        )
        vehicles = vehicles.replace("More", "More or larger")
    elif at == first:
        cause = _first_round(problem, score, labels)
    else:
        cause = _stock(problem, at)
    sentences = [cause, *_docks(problem, plan, at, labels), *_ldc_delay(problem, labels), vehicles]
    if pinch is None:
        sentences[-1] = "This plan was not searched for slack, so --strategy best may raise it as things are."
    return " ".join(sentences)


def _remote_pod(problem: Problem, labels: Mapping[str, str]) -> str:
    leads = lead_minutes(problem)
    site = min(problem.pods, key=lambda site: problem.pods[site].opens - leads[site])
    return (
        f"One remote POD: stock takes at least {leads[site]:,.0f} minutes from the first wave to reach "
        f"{labels[site]}. Opening it later, or an earlier first wave, would raise the slack."
    )


def _stock(problem: Problem, at: float) -> str:
    number = len({wave.at for wave in problem.waves if wave.at <= at})
    before = sum(wave.regimens for wave in problem.waves if wave.at < at)
    return (
        f"The stock before wave {number} (minute {at:,.0f}): {before:,} regimens must carry every POD until "
        "that wave's deliveries arrive. More stock before it, or that wave sooner, would raise the slack."
    )


def _first_round(problem: Problem, score: Score, labels: Mapping[str, str]) -> str:
    reached: dict[str, float] = {}
    for delivery in sorted(score.deliveries, key=lambda delivery: delivery.complete):
        reached.setdefault(delivery.site, delivery.complete)
    site = min(problem.pods, key=lambda site: problem.pods[site].opens - reached[site])
    return (
        f"The first round of deliveries: vehicles from {labels[problem.pods[site].base]} take until minute "
        f"{reached[site]:,.0f} to reach {labels[site]}. "
        "Quicker handling or a later opening would raise the slack."
    )


def _mostly_full(problem: Problem, plan: Plan) -> str | None:
    """The base, if any, where most trips leave with nearly all the regimens they could hold."""
    for base in (problem.depot, *problem.ldcs):
        trips = [trip for trip in plan.trips if trip.base == base]
        room = [plan.vehicles[trip.vehicle].pallets * problem.regimens_per_pallet for trip in trips]
        if (
            sum(trip.regimens >= _FULL * most for trip, most in zip(trips, room, strict=True))
            > len(trips) / 2
        ):
            return base
    return None


def _docks(problem: Problem, plan: Plan, at: float, labels: Mapping[str, str]) -> list[str]:
    """Where some vehicles' first trips from the wave have to queue."""
    sentences = []
    for name, base in problem.bases.items():
        firsts: dict[str, Trip] = {}
        for trip in sorted(plan.trips, key=lambda trip: trip.start):
            if trip.base == name and trip.start >= at - TOLERANCE:
                firsts.setdefault(trip.vehicle, trip)
        starts = [trip.start for trip in firsts.values()]
        pairs = zip(starts, starts[base.docks or len(starts) :], strict=False)
        if base.load_minutes and any(
            later - earlier <= base.load_minutes + TOLERANCE for earlier, later in pairs
        ):
            sentences.append(
                f"Vehicles queue for the docks at {labels[name]}, so more docks should help too."
            )
    return sentences


def _ldc_delay(problem: Problem, labels: Mapping[str, str]) -> list[str]:
    if (
        problem.ldcs
        and (cost := direct_bound(problem.without_ldcs()) - direct_bound(problem)) >= _WORTH_SAYING
    ):
        through = labels[problem.ldcs[0]] if len(problem.ldcs) == 1 else "the LDCs"
        return [
            f"With vehicles to spare, the delay of passing through {through} would cost {cost:,.0f} minutes."
        ]
    return []
