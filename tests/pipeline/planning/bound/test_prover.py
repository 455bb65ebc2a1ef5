from dataclasses import replace

import numpy as np
import pytest

from pipeline.planning.bound.direct_bound import cuts, direct_bound
from pipeline.planning.bound.prover import Prover
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.bound.throughput_bound import throughput_bound
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from tests.exact import optimum
from tests.problems import ruled_problems, tiny_problems

# Four PODs ten minutes from the depot and twenty from each other. Loading and unloading take five.
STAR = Problem(
    depot="D",
    bases={"D": Base(5)},
    pods={site: Pod("D", 0.01, 300, 1) for site in "ABCE"},
    unload_minutes=dict.fromkeys("DABCE", 5),
    travel=np.array(
        [[0 if a == b else 10 if 0 in (a, b) else 20 for b in range(5)] for a in range(5)], float
    ),
    waves=(Wave(0, 4),),
    fleet=(FleetGroup("truck", "D", 2, 9),),
    regimens_per_pallet=1,
    regimens_per_case=1,
)


def proved(problem, floor, work=1e9):
    """Told of a slack far too low, the prover will prove anything it can, true or not."""
    prover = Prover(relax(problem))
    prover.set_incumbent([], floor)
    prover.advance(work, lambda: False)
    return prover.bound


def test_never_below_the_exact_optimum_and_often_below_the_direct_bound():
    tighter = 0
    for seed, problem in tiny_problems(range(90, 400)):
        exact = optimum(problem)
        bound = proved(problem, exact - 30)
        assert bound >= exact - 1e-6, seed
        tighter += bound < direct_bound(relax(problem)) - 1
    assert tighter >= 20


def test_never_below_the_exact_optimum_under_a_countys_rules():
    met = 0
    for name, problem in ruled_problems(range(400, 600)):
        if (exact := optimum(problem)) > -np.inf:
            bound = proved(problem, exact - 30, 3e7)
            assert bound >= exact - 1e-6, name
            met += bound < exact + 1
    assert met >= 70


@pytest.mark.parametrize(
    ("changes", "last_delivery"),
    [
        ({}, 45),
        ({"fleet": (FleetGroup("van", "D", 2, 1),)}, 50),
        ({"fleet": (FleetGroup("truck", "D", 1, 9), FleetGroup("van", "D", 2, 1))}, 45),
        ({"fleet": (FleetGroup("truck", "D", 4, 9),), "bases": {"D": Base(5, docks=1)}}, 35),
        ({"bases": {"D": Base(0)}, "travel": np.where(STAR.travel == 20, 90, STAR.travel)}, 40),
        ({"receives_from": dict.fromkeys("ABCE", 100)}, 130),
        ({"fleet": (FleetGroup("day", "D", 1, 9), FleetGroup("late", "D", 1, 9, shift_from=40))}, 70),
        ({"fleet": (FleetGroup("truck", "D", 1, 9), FleetGroup("brief", "D", 1, 9, shift_until=35))}, 70),
        ({"fleet": (FleetGroup("van", "D", 2, 0, cases=1),)}, 50),
        (
            {
                "fleet": (FleetGroup("van", "D", 1, 9), FleetGroup("semi", "D", 3, 9)),
                "allowed_fleets": dict.fromkeys("ABC", frozenset({"van"})),
            },
            70,
        ),
    ],
    ids=[
        "two trucks",
        "reloading",
        "mixed",
        "one dock",
        "the depot is a short cut",
        "receives_from",
        "a late shift",
        "a short shift",
        "loose cases",
        "allowed_fleets",
    ],
)
def test_the_bound_counts_the_fleet(changes, last_delivery):
    assert 300 - last_delivery <= proved(replace(STAR, **changes), 0) < 300 - last_delivery + 0.3


def test_more_work_only_tightens_it():
    bounds = [proved(STAR, 0, work) for work in (0, 1e5, 3e5, 1e9)]
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[0] > bounds[-1] >= 255


def test_sheer_bulk():
    # One van must make 50 trips of half an hour, and the last pallet is wanted at minute 300 + 49.
    bulky = replace(
        STAR, pods={"A": Pod("D", 1, 300, 50)}, waves=(Wave(0, 50),), fleet=(FleetGroup("van", "D", 1, 1),)
    )
    assert throughput_bound(relax(bulky), cuts(relax(bulky)), -5000, 280) == pytest.approx(
        349 - (49 * 30 + 20), abs=0.01
    )
