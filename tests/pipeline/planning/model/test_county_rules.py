"""The checker under a county's own rules, and the sharing of a short supply."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from pipeline.planning.model.checker import check_plan
from pipeline.planning.model.plan import Plan, Stop, Trip
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.model.rationing import share_shortage
from pipeline.planning.search.cheapest_insertion import insertion_plan
from tests.problems import random_problem, with_rules

TRUCK = FleetGroup("truck", "D", 1, 2)
# A is complete at minute 25 and B at 55, and the truck is back at 85.
PAIR = Problem(
    depot="D",
    bases={"D": Base(10)},
    pods={"A": Pod("D", 1, 200, 100), "B": Pod("D", 1, 200, 100)},
    unload_minutes=dict.fromkeys("DAB", 5),
    travel=np.array([[0, 10, 30], [10, 0, 25], [30, 25, 0]], float),
    waves=(Wave(0, 200),),
    fleet=(TRUCK,),
    regimens_per_pallet=100,
    regimens_per_case=10,
)


def checked(group=TRUCK, a=100, b=100, **changes):
    problem = replace(PAIR, fleet=(group,), **changes)
    if problem.spare < 0:
        problem = share_shortage(problem.with_pods(lambda _, pod: replace(pod, whole=100)))
    return check_plan(problem, Plan((Trip("V", 1, "D", 0, (Stop("A", a), Stop("B", b))),), {"V": group}))


@pytest.mark.parametrize(
    ("changes", "slacks"),
    [
        ({}, [175, 145]),
        ({"receives_from": {"A": 60}}, [135, 105]),
        ({"pods": PAIR.pods | {"B": Pod("D", 1, 200, 100, on_hand=30)}}, [175, 175]),
        ({"pods": PAIR.pods | {"B": Pod("D", math.inf, 90, 100, on_hand=30)}}, [175, 35]),
        ({"waves": (Wave(60, 200),), "bases": {"D": Base(10, own_stock=(Wave(0, 200),))}}, [175, 145]),
        ({"group": FleetGroup("van", "D", 1, 0, cases=20, shift_until=85)}, [175, 145]),
        ({"waves": (Wave(0, 120),), "a": 60, "b": 60}, [175, 145]),
    ],
)
def test_slack(changes, slacks):
    score = checked(**changes)
    assert ([one.slack for one in score.deliveries], score.broken) == (slacks, ())


@pytest.mark.parametrize(
    ("changes", "rule", "amount"),
    [
        ({"group": replace(TRUCK, shift_from=7)}, "shift", 7),
        ({"group": replace(TRUCK, shift_until=80)}, "shift", 5),
        ({"group": replace(TRUCK, shift_until=100), "receives_from": {"A": 60}}, "shift", 25),
        ({"allowed_fleets": {"B": frozenset({"van"})}}, "access", 1),
        ({"group": FleetGroup("van", "D", 1, 0, cases=17)}, "capacity", 3),
        ({"waves": (Wave(0, 120),), "a": 80, "b": 40}, "share", 40),
        ({"waves": (Wave(0, 120),), "a": 50, "b": 50}, "share", 20),
    ],
)
def test_each_broken_rule_is_named(changes, rule, amount):
    assert [(one.rule, one.amount) for one in checked(**changes).broken] == [(rule, amount)]


@pytest.mark.parametrize("waits_for", ["vehicle", "dock"])
def test_the_allowance_for_rounding_does_not_add_up(waits_for):
    """Each trip is written 0.019 minutes sooner than the one before allows."""
    group, step = replace(TRUCK, vehicles=10), 35 if waits_for == "vehicle" else 10
    problem = replace(PAIR, bases={"D": Base(10, 1)}, pods={"A": PAIR.pods["A"]}, fleet=(group,))
    names = ["V" if waits_for == "vehicle" else f"V{n}" for n in range(10)]
    trips = [Trip(name, n + 1, "D", n * (step - 0.019), (Stop("A", 10),)) for n, name in enumerate(names)]
    score = check_plan(problem, Plan(tuple(trips), dict.fromkeys(names, group)))
    assert score.broken[0].trip == 3
    assert score.deliveries[1].complete == pytest.approx(step + 25)


@pytest.mark.parametrize("seed", range(60))
def test_shares_are_fair_and_no_fair_rounding_gives_less_than_the_bound_assumes(seed):
    problem = with_rules(random_problem(seed), seed, ["short", *["on_hand"] * (seed % 2)])
    plan = insertion_plan(problem, None)
    assert check_plan(problem, plan).broken == ()
    rng, case = random.Random(seed), problem.regimens_per_case
    for _ in range(30 if problem.shortage and len(problem.pods) > 1 else 0):
        giver, taker = rng.sample(list(problem.pods), 2)
        needs = {giver: problem.pods[giver].need - case, taker: problem.pods[taker].need + case}
        moved = replace(
            problem, pods={s: replace(p, need=needs.get(s, p.need)) for s, p in problem.pods.items()}
        )
        if needs[giver] and moved.spare >= 0 and not check_plan(moved, insertion_plan(moved, None)).broken:
            assert needs[giver] >= problem.shortage.least[giver]
            problem = moved
