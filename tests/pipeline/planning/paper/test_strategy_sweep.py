from dataclasses import replace

import pytest

from pipeline.commands.option_parsing import parse_route_limits
from pipeline.messages.errors import NoPlanError
from pipeline.planning.bound.direct_bound import direct_bound
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.checker import vouch_for
from pipeline.planning.model.problem import FleetGroup, Pod, Wave
from pipeline.planning.paper.strategy_names import every_schedule, parse_strategy
from pipeline.planning.paper.strategy_sweep import PaperMethod
from tests.problems import FIVE_WAVES, THREE_WAVES, random_problem


def solve(problem, name, limits=None):
    return PaperMethod(problem, 0, parse_route_limits(limits)).named(parse_strategy(name))


@pytest.mark.parametrize(("name", "slack"), [("single-pure", 1300), ("single-pure+dvi", 1326.7)])
def test_tables_4_and_5_from_scratch(name, slack):
    assert vouch_for(FIVE_WAVES, solve(FIVE_WAVES, name).plan) == pytest.approx(slack, abs=0.05)


def test_a_route_is_driven_the_way_that_gives_more_slack():
    b_opens_sooner = replace(
        FIVE_WAVES, pods=FIVE_WAVES.pods | {"B": replace(FIVE_WAVES.pods["B"], opens=600)}
    )
    assert solve(FIVE_WAVES, "single-pure").plan.trips[0].sites == ("A", "B")
    assert solve(b_opens_sooner, "single-pure").plan.trips[0].sites == ("B", "A")


def test_the_limit_splits_routes_and_is_soft():
    two_trucks = replace(FIVE_WAVES, fleet=(FleetGroup("truck", "D", 2, 10),))
    assert solve(two_trucks, "single-pure").plan.vehicles_used == 1
    assert solve(two_trucks, "single-pure", "90min").plan.vehicles_used == 2
    assert solve(FIVE_WAVES, "single-pure", "1min").slack == pytest.approx(1300)


def test_a_pod_too_large_for_any_vehicle_is_shared():
    vans = replace(FIVE_WAVES, fleet=(FleetGroup("van", "D", 3, 2), FleetGroup("lorry", "D", 1, 4)))
    plan = solve(vans, "single-pure").plan
    vouch_for(vans, plan)
    assert len({trip.vehicle for trip in plan.trips if "A" in trip.sites}) > 1


def test_a_refusal_names_a_mend_that_works():
    with pytest.raises(NoPlanError, match=r"takes 36 pallets.* hold 10; add 3 vehicles of 10 pallets at D"):
        solve(THREE_WAVES, "all-at-once")
    mended = replace(THREE_WAVES, fleet=(FleetGroup("truck", "D", 4, 10),))
    assert vouch_for(mended, solve(mended, "all-at-once").plan) > 0


ONE_POD = replace(FIVE_WAVES, pods={"A": Pod("D", 10, 1440, 5000)})
EDGES = [
    ONE_POD,
    replace(ONE_POD, waves=(Wave(0, 5000),)),
    replace(FIVE_WAVES, waves=tuple(Wave(at + 500, regimens) for at, regimens in FIVE_WAVES.waves)),
    replace(FIVE_WAVES, waves=(*FIVE_WAVES.waves, Wave(9000, 10**6))),
]


@pytest.mark.parametrize("problem", [*EDGES, *map(random_problem, range(40))])
def test_every_strategy_gives_a_valid_plan_or_a_reason(problem):
    method, bound = PaperMethod(problem, 0), direct_bound(relax(problem))
    slack = {}
    for schedules in every_schedule(mixed=bool(problem.ldcs))[:24]:
        try:
            slack[schedules] = vouch_for(problem, method.named(schedules).plan)
        except NoPlanError as error:
            assert "; add " in str(error)  # noqa: PT017 - a plan would do as well
            assert schedules._replace(dvi=False) not in slack
            continue
        assert slack[schedules._replace(dvi=False)] - 1e-6 <= slack[schedules] <= bound + 1e-6


@pytest.mark.parametrize("seed", [1, 5, 6, 9, 12, 17])
def test_paper_is_no_worse_than_any_name(seed):
    problem = random_problem(seed, most_pods=4, most_vehicles=6)
    problem = replace(problem, fleet=tuple(replace(group, pallets=40) for group in problem.fleet))
    method = PaperMethod(problem, 0)
    best = vouch_for(problem, method.best(lambda _: None).plan)
    slacks = []
    for schedules in every_schedule(mixed=bool(problem.ldcs)):
        try:
            slacks.append(method.named(schedules).slack)
        except NoPlanError:
            continue
    assert best >= max(slacks) - 0.001
