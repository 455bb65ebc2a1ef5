import math

import numpy as np
import pytest

from pipeline.planning.bound.direct_bound import cuts
from pipeline.planning.bound.per_base_subproblem import Subproblem
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.bound.two_wave_bound import TwoWaveBound
from pipeline.planning.bound.wave_bound import ProofStatus, WaveBound
from pipeline.planning.model.checker import vouch_for
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.solving.optimizer import SearchConfig, optimize
from pipeline.planning.solving.search_budget import Effort


def still_out(seed):
    """One truck, whose first round may outlast the wait for the second wave."""
    rng = np.random.default_rng(seed)
    spots = [(0, 0), *rng.normal(0, 25, (3 + seed % 3, 2))]
    pods = {f"P{n}": Pod("D", 1, 600, 600) for n in range(len(spots) - 1)}
    first = int(rng.integers(30, 200)) * len(pods)
    waves = (Wave(0, first), Wave(int(rng.integers(60, 260)), 600 * len(pods) - first))
    travel = np.array([[math.dist(a, b) for b in spots] for a in spots]).round(3)
    fleet = (FleetGroup("truck", "D", 1, 12),)
    return Problem("D", {"D": Base(15)}, pods, dict.fromkeys(["D", *pods], 10), travel, waves, fleet, 600, 1)


def rules_out(problem, waves, slack):
    relaxed = relax(problem)
    bound_class = TwoWaveBound if len(waves) == 2 else WaveBound
    wave_bound = bound_class(relaxed, [Subproblem(relaxed, "D")], [cuts(relaxed)[n] for n in waves])
    wave_bound.set_slack(slack)
    statuses = (wave_bound.step() for _ in range(300))
    return next((one for one in statuses if one is not ProofStatus.OPEN), None) is ProofStatus.IMPOSSIBLE


@pytest.fixture(scope="module")
def planned():
    quietly = SearchConfig(polish=False, prove=False)
    return [
        (one, vouch_for(one, optimize(one, 0, Effort(scale=0.02), lambda *_: None, None, quietly).plan))
        for one in map(still_out, range(24))
    ]


def test_no_valid_plan_is_ruled_out(planned):
    assert [n for n, (problem, slack) in enumerate(planned) if rules_out(problem, (0, 1), slack - 0.01)] == []


def test_it_proves_what_neither_wave_does_alone(planned):
    assert (
        sum(
            rules_out(problem, (0, 1), slack + 3)
            and not any(rules_out(problem, (n,), slack + 3) for n in (0, 1))
            for problem, slack in planned
        )
        >= 3
    )
