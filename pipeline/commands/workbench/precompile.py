"""Plans a made-up problem, so that the search is compiled and on disk before the planner needs it."""

import numpy as np

from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.paper.strategy_names import BEST
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import Solver


def warm_up() -> None:
    problem = Problem(
        depot="D",
        bases={"D": Base(15)},
        pods={"A": Pod("D", 2, 600, 1200), "B": Pod("D", 1, 600, 600)},
        unload_minutes=dict.fromkeys("DAB", 10.0),
        travel=np.array([[0, 10, 30], [10, 0, 25], [30, 25, 0]], dtype=float),
        waves=(Wave(0, 600), Wave(240, 1200)),
        fleet=(FleetGroup("Trucks", "D", 1, 10),),
        regimens_per_pallet=1000,
        regimens_per_case=10,
    )
    Solver(problem, 0).solve(BEST, lambda *_: None, Effort(scale=0.01))
