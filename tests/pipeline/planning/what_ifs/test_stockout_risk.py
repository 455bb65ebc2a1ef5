from dataclasses import replace

import numpy as np
import pytest

from pipeline.planning.model.plan import Plan, Stop, Trip
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.model.timeline import dry_at, plan_slack
from pipeline.planning.search.initial_plans import starting_plans
from pipeline.planning.what_ifs.simulation import Spreads, simulate
from pipeline.planning.what_ifs.stockout_risk import Assumptions, stress
from tests.problems import TABLE_2, THREE_WAVES, random_problem, table_plan


def with_hours(problem):
    return problem.with_pods(
        lambda _, pod: replace(pod, closes=dry_at(pod, pod.need), whole=pod.on_hand + pod.need)
    )


def stressed(problem, plan, late=0, runs=3, seed=0, **spreads):
    return stress(
        with_hours(problem), plan, Assumptions(late, Spreads(**spreads), runs, seed), lambda *_: None
    )


def slacks(problem, plan, late, **spreads):
    """By POD and run."""
    return simulate(
        with_hours(problem), plan, np.array(late, float), Spreads(**spreads), np.random.default_rng(0)
    ).slack


@pytest.mark.parametrize("seed", range(25))
def test_no_delay_gives_the_plans_slack_and_a_delay_costs_no_more_than_itself(seed):
    problem = random_problem(seed)
    plan = starting_plans(problem, 0, lambda: True)[0]
    slack, late = plan_slack(problem, plan), np.array([0, 7, 100, 900])
    found = slacks(problem, plan, [late] * len(problem.waves)).min(axis=0)
    assert found[0] == pytest.approx(slack, abs=1e-6)
    assert (found >= slack - late - 1e-6).all()
    assert (
        slacks(problem, plan, [late] * len(problem.waves), travel=0.3, demand=0.2).min(axis=0) <= found + 1e-6
    ).all()


def test_a_pod_runs_dry_just_when_the_waves_are_later_than_the_slack():
    plan = table_plan(TABLE_2)
    slack = plan_slack(THREE_WAVES, plan)
    assert stressed(THREE_WAVES, plan, slack - 0.1).probability == 0
    found = stressed(THREE_WAVES, plan, slack + 6)
    assert (found.probability, found.interval) == (1, (1, 1))
    # Only B's first delivery is late, and B serves 5,000 an hour.
    assert (found.dry_minutes[0], found.waiting[0], found.short[0]) == pytest.approx((6, 500, 0))


def test_a_late_wave_is_covered_by_the_next_and_a_spare_one_by_nothing():
    problem = replace(THREE_WAVES, waves=(*THREE_WAVES.waves, Wave(5000, 10)))
    plan = table_plan(TABLE_2)
    leeway = stressed(problem, plan).leeway
    assert leeway[3] is None
    assert leeway[0] > plan_slack(problem, plan)
    late = np.diag([*leeway[:3], 0])[:, :3]
    assert slacks(problem, plan, late).min(axis=0) == pytest.approx(0, abs=1e-3)


def test_a_delay_passes_through_the_dock_the_return_and_the_ldc():
    truck, van = FleetGroup("truck", "D", 2, 9), FleetGroup("van", "L", 1, 9)
    problem = Problem(
        depot="D",
        bases={"D": Base(10, docks=1), "L": Base(10)},
        pods={site: Pod(base, 0.01, 500, 1) for site, base in zip("ABC", "DLL", strict=True)},
        unload_minutes=dict.fromkeys("DLABC", 0),
        travel=20 * (1 - np.eye(5)),
        waves=(Wave(0, 3),),
        fleet=(truck, van),
        regimens_per_pallet=1,
        regimens_per_case=1,
    )
    trips = (
        Trip("T1", 1, "D", 0, (Stop("A", 1),)),
        Trip("T2", 1, "D", 30, (Stop("L", 2),)),
        Trip("V", 1, "L", 70, (Stop("B", 1),)),
        Trip("V", 2, "L", 125, (Stop("C", 1),)),
    )
    complete = 500 - slacks(problem, Plan(trips, {"T1": truck, "T2": truck, "V": van}), [[25, 100]])
    assert complete.T.tolist() == [[55, 100, 155], [130, 170, 220]]


def test_more_people_than_the_need_is_a_shortage_and_not_lateness():
    found = stressed(THREE_WAVES, table_plan(TABLE_2), runs=4000, demand=0.1)
    assert found.probability == 0 == found.interval[0] < found.interval[1] < 0.002
    assert found.pods["lacking"] == pytest.approx(0.5, abs=0.03)
    # Two PODs whose draws share half their variance are both at or below the plan a third of the time.
    assert (found.short > 0).mean() == pytest.approx(2 / 3, abs=0.03)
