import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from pipeline.messages.errors import NoPlanError
from pipeline.planning.hand_edits.apply_edit import apply_edit
from pipeline.planning.hand_edits.edit_operations import Delay, MovePod, MoveStop, Reorder, spare_vehicles
from pipeline.planning.model.checker import check_plan
from pipeline.planning.model.plan import Plan, Stop, Trip
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.quantities.delivery_slots import Slots
from pipeline.planning.quantities.integer_program import solve_quantities
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import Solver
from tests.problems import ruled_problems

TRUCKS, VANS = FleetGroup("Trucks", "D", 3, 4), FleetGroup("Vans", "L", 1, 4)
# Every drive, load and stop takes ten minutes, and each POD dispenses one regimen a minute.
PROBLEM = Problem(
    depot="D",
    bases={"D": Base(10), "L": Base(10)},
    pods={site: Pod("L" if site == "E" else "D", 1, 300, 400) for site in "ABCE"},
    unload_minutes=dict.fromkeys("DLABCE", 10),
    travel=10 - 10 * np.eye(6),
    waves=(Wave(0, 1000), Wave(400, 600)),
    fleet=(TRUCKS, VANS),
    regimens_per_pallet=400,
    regimens_per_case=1,
)


def trip(vehicle, number, start, **stops):
    return Trip(vehicle, number, vehicle[0], start, tuple(Stop(*stop) for stop in stops.items()))


PLAN = Plan(
    (
        *(trip("D-01", 1, 0, A=200, B=200), trip("D-01", 2, 400, A=200, B=200)),
        *(trip("D-02", 1, 0, L=400, C=200), trip("D-02", 2, 400, C=200), trip("L-01", 1, 30, E=400)),
    ),
    {"D-01": TRUCKS, "D-02": TRUCKS, "L-01": VANS},
)


def routes(plan):
    return [(one.vehicle, one.start, "".join(one.sites)) for one in plan.trips]


def test_a_delay_moves_stock_to_the_pod_that_now_waits_longer():
    _, plan, score = apply_edit(PROBLEM, PLAN, Delay("D-02", 2, 60))
    # The first wave's 600 must last until minutes 430, 450 and 490, from 300.
    assert (score.broken, score.min_slack) == ((), 43)
    assert [one.regimens for one in score.deliveries if one.site == "C"] == [233, 167]
    assert routes(plan)[3] == ("D-02", 460, "C")


def test_one_late_pod_does_not_starve_the_others():
    smaller_first = replace(PROBLEM, waves=(Wave(0, 970), Wave(400, 630)))
    score = apply_edit(smaller_first, PLAN, Delay("L-01", 1, 500)).score
    assert (score.broken, score.min_slack) == ((), -260)
    assert min(one.slack for one in score.deliveries if one.site in "ABC") >= 20


def test_an_ldc_waits_for_its_delivery_and_comes_forward_with_it():
    later = apply_edit(PROBLEM, PLAN, Reorder("D-02", 1, "L", 1))
    assert (later.score.broken, routes(later.plan)[-1]) == ((), ("L-01", 50, "E"))
    assert routes(apply_edit(PROBLEM, later.plan, Reorder("D-02", 1, "L", 0)).plan) == routes(PLAN)


def test_a_whole_pod_or_one_stop_goes_to_another_driver():
    moved = apply_edit(PROBLEM, PLAN, MovePod("C", "D-01")).plan
    assert routes(moved)[:3] == [("D-01", 0, "ABC"), ("D-01", 400, "ABC"), ("D-02", 0, "L")]
    assert list(spare_vehicles(PROBLEM, PLAN)) == ["D-03"]
    assert ("D-03", 400, "B") in routes(apply_edit(PROBLEM, PLAN, MoveStop("D-01", 2, "B", "D-03")).plan)
    alike = apply_edit(PROBLEM, PLAN, Reorder("D-01", 1, "A", 1, everywhere=True)).plan
    assert routes(alike)[:2] == [("D-01", 0, "BA"), ("D-01", 400, "BA")]


def test_an_ldc_that_loses_its_last_pod_gets_no_stock():
    free = PROBLEM.with_pods(lambda site, pod: replace(pod, optional_ldc="L") if site == "E" else pod)
    _, plan, score = apply_edit(free, PLAN, MovePod("E", "D-02"))
    assert (score.broken, routes(plan)[2:]) == ((), [("D-02", 0, "CE"), ("D-02", 400, "C")])


def test_a_new_trip_waits_for_a_dock():
    docked = replace(PROBLEM, bases={"D": Base(10, docks=2), "L": Base(10)})
    _, plan, score = apply_edit(docked, PLAN, MoveStop("D-01", 2, "B", "D-03"))
    assert (score.broken, routes(plan)[4]) == ((), ("D-03", 410, "B"))


@pytest.mark.parametrize(
    ("changes", "edit", "rule"),
    [
        ({"allowed_fleets": {"B": frozenset()}}, Delay("D-01", 1, 1), "access"),
        ({}, MovePod("E", "D-01"), "served_by"),
        ({}, Delay("D-01", 2, -300), "stock"),
        ({"waves": (Wave(0, 500), Wave(400, 1100))}, Delay("L-01", 1, 1), None),
        ({"waves": (Wave(0, 300), Wave(400, 1300))}, Delay("L-01", 1, 1), "stock"),
    ],
)
def test_what_no_quantities_can_mend_is_named(changes, edit, rule):
    broken = {one.rule for one in apply_edit(replace(PROBLEM, **changes), PLAN, edit).score.broken}
    assert rule in broken if rule else not broken


def test_random_edits_under_every_rule_lose_no_stop_and_get_the_best_quantities():
    tried = Counter()
    for name, given in ruled_problems(range(20)):
        try:
            solved = Solver(given, 0).solve("best", lambda *_: None, Effort(scale=0.005))
        except NoPlanError:
            continue
        (problem, plan), rng = solved[:2], random.Random(name)
        for _ in range(6):
            one = rng.choice(plan.trips)
            site, every = rng.choice(one.sites), {**plan.vehicles, **spare_vehicles(problem, plan)}
            other = rng.choice([vehicle for vehicle, group in every.items() if group.base == one.base])
            here = one.vehicle, one.number
            edit = rng.choice(
                [
                    Delay(*here, 40),
                    Reorder(*here, site, 0),
                    MoveStop(*here, site, other),
                    MovePod(site, other),
                ]
            )
            _, after, score = apply_edit(problem, plan, edit)
            assert score == check_plan(problem, after)
            assert {s for t in after.trips for s in t.sites} == {s for t in plan.trips for s in t.sites}
            rules = {broken.rule for broken in score.broken}
            assert rules <= {"shift", "access", "capacity", "stock"}, (name, edit)
            slots = Slots(problem, after)
            slots.least = [1] * len(slots.site)
            if rules & {"capacity", "stock"}:
                assert not solve_quantities(slots, -1e6), (name, edit)
            elif not rules:
                if slots.slack(slots.cases()) + 0.1 < slots.ceiling():
                    assert not solve_quantities(slots, slots.slack(slots.cases()) + 0.1), (name, edit)
                plan = after
            tried[bool(rules)] += 1
    assert min(tried[True], tried[False]) >= 3
