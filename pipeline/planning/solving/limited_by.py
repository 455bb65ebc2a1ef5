"""Says in a planner's words what holds a plan's slack down, and so what would raise it."""

from collections.abc import Mapping

from pipeline.planning.bound.direct import bounds_by_wave, direct_bound, lead_minutes
from pipeline.planning.bound.throughput import throughput_bound
from pipeline.planning.model.checker import TOLERANCE, Score
from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import Problem

_NEAR = 1.0  # minutes
_WORTH_SAYING = 3.0


def limited_by(
    problem: Problem, plan: Plan, score: Score, pinch: float | None, labels: Mapping[str, str]
) -> str:
    """`pinch` is the wave that held the search back. It is None for a plan that was not searched for."""
    tightest, slack = score.tightest, score.min_slack
    assert tightest is not None
    assert slack is not None
    by_wave = bounds_by_wave(problem)
    first, gain = min(by_wave), min(by_wave.values()) - slack
    if gain <= _NEAR:
        at = min(by_wave, key=by_wave.__getitem__)
        cause = _remote_pod(problem, labels) if at == first else _stock(problem, at)
        return " ".join(
            [
                cause,
                *_ldc_delay(problem, labels),
                "More vehicles would not help"
                + ", with the LDCs' PODs as chosen" * bool(problem.choices)
                + ".",
            ]
        )

    if pinch is not None:
        at = pinch
    elif all(d.complete >= tightest.complete for d in score.deliveries if d.site == tightest.site):
        at = first
    else:
        at = max(wave for wave in by_wave if wave <= tightest.trip.start + TOLERANCE)
    mend = f"More vehicles could add up to {gain:,.0f} minutes{', counting every base' * bool(problem.ldcs)}."
    halfway = slack + gain / 2
    if throughput_bound(problem, slack, halfway) < halfway:
        cause = (
            f"The vehicles at {labels[_fullest(problem, plan)]}: they cannot shift the pallets any faster."
        )
        mend = mend.replace("More", "More or larger")
    else:
        cause = _first_round(problem, score, labels) if at == first else _stock(problem, at)
    if problem.choices:
        mend = f"With the LDCs' PODs as chosen, {mend[0].lower()}{mend[1:]}"
    if pinch is None:
        mend = "This plan was not searched for slack, so --strategy best may raise it as things are."
    return " ".join([cause, *_docks(problem, plan, at, labels), *_ldc_delay(problem, labels), mend])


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


def _fullest(problem: Problem, plan: Plan) -> str:
    """The base with most regimens to send out for each pallet that its vehicles hold."""
    return max(
        (problem.depot, *problem.ldcs),
        key=lambda base: (
            sum(trip.regimens for trip in plan.trips if trip.base == base)
            / sum(group.vehicles * group.pallets for group in problem.fleet if group.base == base)
        ),
    )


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
