"""The bound against valid plans, on problems too large to solve exactly.

The prover is shown no plan and a slack far too low, so it proves whatever its arguments allow, true or not.
Each family makes one argument the one that binds.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

import podroute
from pipeline.planning.bound import prover, relaxation
from pipeline.planning.bound.per_base_subproblem import CostCurve, Objective, Subproblem
from pipeline.planning.bound.prover import Prover
from pipeline.planning.bound.relaxation import any_choice, relax
from pipeline.planning.model.checker import vouch_for
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.solving.optimizer import SearchConfig, optimize
from pipeline.planning.solving.search_budget import Effort
from tests.problems import RULES, with_rules
from tests.support import write_scenario

TRUCKS = (FleetGroup("kind 0", "D", 4, 12),)


def county(seed, fleet=TRUCKS, *, docks=None, centers=((0, 0),), ldc=False, spread=20, cases=(20, 60)):
    """11 to 18 PODs round some centres. With `ldc`, one at the first centre may serve them all."""
    rng = np.random.default_rng(seed)
    size, bases = 11 + seed % 8, {"D": Base(15, docks)} | ({"L": Base(5)} if ldc else {})
    spots = [
        (0, 0),
        *[centers[0]] * ldc,
        *(rng.normal(centers[n % len(centers)], spread) for n in range(size)),
    ]
    pods = {
        f"P{n}": Pod("L" if ldc else "D", need / 600, 600, need, "L" if ldc else None)
        for n, need in enumerate(rng.integers(*cases, size).tolist())
    }
    half = math.ceil(sum(pod.need for pod in pods.values()) / 2)
    travel = np.array([[math.dist(a, b) for b in spots] for a in spots]).round(3)
    waves = (Wave(0, half), Wave(300 + 60 * (seed % 2), half))
    return Problem("D", bases, pods, dict.fromkeys([*bases, *pods], 10), travel, waves, fleet, 60, 1)


def queueing(seed):
    return county(seed, (FleetGroup("truck", "D", 8, 12),), docks=1 + seed % 2)


def bulky(seed):
    """One small van, with near and far PODs: it matters which of them the earlier stock has gone to."""
    problem = county(
        seed, (FleetGroup("van", "D", 1, 1),), centers=((2, 0), (70, 0)), spread=1, cases=(60, 61)
    )
    return replace(problem, waves=(problem.waves[0], problem.waves[1]._replace(at=2500)))


def small_vans_far_off(seed):
    fleet = (FleetGroup("truck", "D", 1, 30), FleetGroup("van", "L", 4, 1))
    return county(seed, fleet, centers=((90, 0),), ldc=True, spread=3)


def one_dock_and_many_vans(seed):
    fleet = (FleetGroup("truck", "D", 1, 30), FleetGroup("van", "L", 12, 6))
    return county(seed, fleet, docks=1, centers=((10, 0),), ldc=True, spread=30)


def short_cuts(seed):
    problem = county(seed)
    factors = np.random.default_rng(seed).choice([0.2, 1, 4], problem.travel.shape)
    return replace(problem, travel=problem.travel * factors)


def ruled(seed):
    fleet = (FleetGroup("kind 0", "D", 3, 12), FleetGroup("kind 1", "D", 2, 3))
    problem = with_rules(county(seed, fleet), seed, RULES[seed::2])
    return replace(problem, fleet=(replace(problem.fleet[0], shift_until=math.inf), problem.fleet[1]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "family", [queueing, bulky, small_vans_far_off, one_dock_and_many_vans, short_cuts, ruled]
)
def test_no_bound_is_below_a_valid_plan(family, seed):
    problem = family(seed)
    found = optimize(
        problem, 0, Effort(scale=0.02), lambda *_: None, None, SearchConfig(polish=False, prove=False)
    )
    slack, proof = vouch_for(problem, found.plan), Prover(any_choice(problem))
    proof.set_incumbent([], slack - 60)
    proof.advance(2e7, lambda: False)
    assert proof.bound >= slack - 0.005


@pytest.mark.parametrize("seed", range(3))
def test_a_pod_that_earns_nothing_may_still_be_the_way_between_others(seed):
    """P0 has no prize, and is the only quick way from P1 to P2."""
    problem = county(seed)
    travel, prizes = np.full_like(problem.travel, 500), np.zeros(len(problem.pods))
    travel[[0, 2, 1], [2, 1, 3]] = 5
    prizes[1:3] = 200
    sub = Subproblem(relax(replace(problem, travel=travel)), "D")
    curve = CostCurve(
        np.ones_like(prizes), np.zeros_like(prizes), np.full_like(prizes, 999), np.ones_like(prizes)
    )
    least = sub.cheapest(
        next(iter(sub.vehicle_types(0))), 0, Objective(curve, prizes), np.zeros(1), 0.0
    ).least
    assert least == pytest.approx(30 + 60 - 400, abs=1)


def test_a_rule_that_the_relaxation_does_not_know_stops_the_bound(monkeypatch):
    @dataclass(frozen=True)
    class WithBreaks(FleetGroup):
        rest_minutes: float = 30

    monkeypatch.setitem(relaxation._TREATMENT, WithBreaks, relaxation._TREATMENT[FleetGroup])
    with pytest.raises(NotImplementedError, match="rest_minutes"):
        relax(county(0))


def test_a_false_bound_is_not_claimed_and_the_plan_is_kept(tmp_path, monkeypatch):
    scenario = write_scenario(tmp_path)
    true = podroute.run(scenario).min_slack_minutes
    monkeypatch.setattr(prover, "throughput_bound", lambda _relaxed, _cuts, low, high: min(low, high))
    result = podroute.run(scenario, tmp_path / "out")
    assert (result.min_slack_minutes, result.upper_bound_minutes) == (true, None)
    assert result.warnings[0].startswith("No bound is given")
    assert not any("No plan can have" in line for line in result.headline)
    sized = podroute.size(scenario, tmp_path / "out", sizes=[1], target="23h")
    assert sized.sizing["upper_bound_minutes"].isna().all()
    assert not sized.summary["target"]["proved"]
