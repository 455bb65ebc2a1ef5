"""Pricing against a plain search of every itinerary."""

import numpy as np
import pytest

from pipeline.planning.bound import per_base_subproblem
from pipeline.planning.bound.per_base_subproblem import CostCurve, Objective, Subproblem
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave

LOAD, UNLOAD = 15, 10


def cheapest(travel, receives_from, pallets, curve, prizes, here=0, clock=LOAD, stops=0, seen=frozenset()):
    least = 0.0
    for pod in set(range(len(prizes))) - seen:
        ways = [(clock + travel[here, pod + 1], stops + 1)] * (stops < pallets)
        ways += [(clock + travel[here, 0] + LOAD + travel[0, pod + 1], 1)] * (stops > 0)
        for arrives, made in ways:
            arrival = max(arrives, receives_from[pod])
            cost = max(np.ceil(curve.rate[pod] * (arrival + UNLOAD) + curve.offset[pod]), 0) - prizes[pod]
            if cost < 0:
                rest = cheapest(
                    travel,
                    receives_from,
                    pallets,
                    curve,
                    prizes,
                    pod + 1,
                    arrival + UNLOAD,
                    made,
                    seen | {pod},
                )
                least = min(least, cost + rest)
    return least


@pytest.mark.parametrize("starved", [False, True])
@pytest.mark.parametrize(("size", "pallets"), [(6, 2), (6, 9), (12, 3), (12, 20)])
@pytest.mark.parametrize("seed", range(3))
def test_a_proved_least_cost_is_never_too_high(seed, size, pallets, starved, monkeypatch):
    rng = np.random.default_rng(seed)
    spots = rng.uniform(0, 30, (size + 1, 2))
    travel = np.linalg.norm(spots[:, None] - spots, axis=2)
    names = [f"P{n}" for n in range(size)]
    receives_from = rng.choice([0, 0, 45, 60], size) * (seed > 0)
    problem = Problem(
        "D",
        {"D": Base(LOAD)},
        dict.fromkeys(names, Pod("D", 1, 0, 999)),
        dict.fromkeys(["D", *names], UNLOAD),
        travel,
        (Wave(0, 1),),
        (FleetGroup("truck", "D", 1, pallets),),
        1,
        1,
        receives_from=dict(zip(names, receives_from, strict=True)),
    )
    rate = rng.uniform(2, 9, size)
    curve, prizes = (
        CostCurve(rate, -20 * rate, np.full(size, 999.0), np.ones(size)),
        rate * rng.uniform(30, 85, size),
    )
    if starved:
        monkeypatch.setattr(per_base_subproblem, "_MOST_WORK_PER_POD", 1)

    sub = Subproblem(relax(problem), "D")
    (vtype,) = sub.vehicle_types(0)
    least = sub.cheapest(vtype, 0, Objective(curve, prizes), np.zeros(1), 0.0).least
    exact = cheapest(travel, receives_from, pallets, curve, prizes)
    assert exact * (1.6 if starved else 1.03) <= least <= exact + 1e-9 < 0
