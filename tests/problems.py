"""Planning problems for tests: the paper's, and seeded random ones."""

import math
import random
from dataclasses import replace

import numpy as np

from pipeline.planning.model.plan import Plan, Stop, Trip
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.model.rationing import share_shortage

TRUCK = FleetGroup("truck", "D", 1, 10)
# The paper's section 3 and Table 1.
THREE_WAVES = Problem(
    depot="D",
    bases={"D": Base(15)},
    pods={"A": Pod("D", 10_000 / 60, 1440, 240_000), "B": Pod("D", 5000 / 60, 1440, 120_000)},
    unload_minutes={"D": 15, "A": 15, "B": 15},
    travel=np.array([[0, 10, 30], [10, 0, 25], [30, 25, 0]], dtype=float),
    waves=(Wave(0, 100_000), Wave(240, 125_000), Wave(480, 135_000)),
    fleet=(TRUCK,),
    regimens_per_pallet=10_000,
    regimens_per_case=1,
)
# Its section 5.3.
FIVE_WAVES = replace(THREE_WAVES, waves=(Wave(0, 30_000), *(Wave(180 * n, 82_500) for n in range(1, 5))))

# Start, then regimens for each site.
TABLE_2 = [
    (0, 70_000, 30_000),
    (240, 70_000, 30_000),
    (345, 10_000, 15_000),
    (480, 70_000, 30_000),
    (585, 20_000, 15_000),
]
TABLE_4 = [(0, 20_000, 10_000), *((180 * n, 55_000, 27_500) for n in range(1, 5))]
TABLE_5 = [
    (0, 17_778, 12_222),
    (180, 55_555, 26_945),
    (360, 55_555, 26_945),
    (540, 55_556, 26_944),
    (720, 55_556, 26_944),
]


def table_plan(table):
    trips = (
        Trip("V", n, "D", start, (Stop("A", a), Stop("B", b)))
        for n, (start, a, b) in enumerate(table, start=1)
    )
    return Plan(tuple(trips), {"V": TRUCK})


def random_problem(
    seed, *, most_pods=7, most_waves=5, most_ldcs=2, most_vehicles=4, most_cases=40, docks=True
):
    """Any of: LDCs, mixed fleets, docks, own hours, surplus, a late first wave, a matrix with short cuts."""
    rng = random.Random(seed)
    bases = ["D", *(f"L{n}" for n in range(rng.choice([0, *range(most_ldcs + 1)])))]
    case = rng.choice([1, 1, 7, 100])
    pods = {}
    for number in range(rng.randint(1, most_pods)):
        minutes, need = rng.choice([300, 600, 600]), rng.randint(1, most_cases) * case
        rate = (need - rng.random() * case * 0.9) / minutes
        pods[f"P{number}"] = Pod(rng.choice(bases), rate, rng.choice([360, 360, 360, 200, 500]), need)

    sites = [*bases, *pods]
    spots = [(rng.randint(0, 40), rng.randint(0, 40)) for _ in sites]
    travel = np.array([[math.dist(a, b) for b in spots] for a in spots])
    if rng.random() < 0.4:
        travel *= np.array([[rng.choice([0.2, 1, 1, 4]) for _ in sites] for _ in sites])

    stock = sum(pod.need for pod in pods.values()) * rng.choice([1, 1, 2]) + rng.choice([0, 3])
    cuts = sorted({rng.randint(1, stock) for _ in range(rng.randint(1, most_waves) - 1)} | {0, stock})
    times = np.cumsum([rng.choice([0, 0, 45]), *(rng.choice([0, 30, 120, 120, 240]) for _ in cuts[2:])])
    return Problem(
        depot="D",
        bases={
            base: Base(rng.choice([0, 15, 15]), rng.choice([None, None, 1, 2]) if docks else None)
            for base in bases
        },
        pods=pods,
        unload_minutes={site: rng.choice([10, 10, 0, 22.5]) for site in sites},
        travel=travel.round(3),
        waves=tuple(map(Wave, times.astype(float).tolist(), np.diff(cuts).tolist())),
        fleet=tuple(
            FleetGroup(f"kind {kind}", base, rng.randint(1, most_vehicles), rng.choice([1, 2, 3, 6, 12]))
            for base in bases
            for kind in range(rng.choice([1, 1, 2]))
        ),
        regimens_per_pallet=rng.choice([2, 5, 20]) * case + rng.choice([0, 0, case // 2]),
        regimens_per_case=case,
    )


def tiny_problems(seeds):
    """Those of the seeds that give a problem small enough to solve by trying everything."""
    for seed in seeds:
        problem = random_problem(
            seed, most_pods=5, most_waves=3, most_ldcs=1, most_vehicles=2, most_cases=1 + seed % 3
        )
        if 2 <= sum(pod.need for pod in problem.pods.values()) // problem.regimens_per_case <= 5:
            yield seed, problem


RULES = ("receives_from", "on_hand", "shifts", "allowed_fleets", "loose", "needed_by", "short")


def with_rules(problem, seed, rules):
    """The problem under some of a county's own rules. With shifts or allowed_fleets it may have no plan."""
    rng, case = random.Random(f"rules {seed}"), problem.regimens_per_case
    pods, bases, fleet = dict(problem.pods), dict(problem.bases), list(problem.fleet)
    receives_from, allowed_fleets, waves = {}, {}, problem.waves

    def some(things):
        things = list(things)
        return rng.sample(things, rng.randint(1, max(1, len(things) * 2 // 3)))

    if "receives_from" in rules:
        receives_from = {site: rng.choice([50, 90, 200, 330]) for site in some([*pods, *problem.ldcs])}
    for site in some([*pods, *bases]) if "on_hand" in rules else ():
        amount = rng.randint(1, 3 * case)
        if site in pods:
            pods[site] = replace(pods[site], on_hand=amount)
        else:
            bases[site] = replace(bases[site], own_stock=(Wave(0.0, amount),))
    for n in some(range(len(fleet))) if "shifts" in rules else ():
        shift_from = rng.choice([0, 0, 40, 150])
        fleet[n] = replace(
            fleet[n],
            shift_from=shift_from,
            shift_until=shift_from + rng.choice([150, 300, 600, 900, math.inf]),
        )
    for site in some([*pods, *problem.ldcs]) if "allowed_fleets" in rules else ():
        allowed_fleets[site] = frozenset({rng.choice(["kind 0", "kind 0", "kind 0", "kind 1"])})
    for n in some(range(len(fleet))) if "loose" in rules else ():
        fleet[n] = replace(fleet[n], pallets=0, cases=rng.choice([1, 2, 3, 12, 50]))
    for site in some(pods) if "needed_by" in rules else ():
        pods[site] = replace(pods[site], rate_per_minute=math.inf)
    if "short" in rules:
        scale = sum(pod.need for pod in pods.values()) * 0.6 / sum(wave.regimens for wave in waves)
        waves = tuple(Wave(at, max(math.ceil(regimens * scale), case)) for at, regimens in waves)
    ruled = replace(
        problem,
        pods=pods,
        bases=bases,
        fleet=tuple(fleet),
        receives_from=receives_from,
        allowed_fleets=allowed_fleets,
        waves=waves,
    )
    return share_shortage(ruled.with_pods(lambda _, pod: replace(pod, whole=pod.need + pod.on_hand)))


def ruled_problems(seeds):
    """Tiny problems: each rule alone in turn, and then a mixture."""
    for number, (seed, problem) in enumerate(tiny_problems(seeds)):
        turn = number % (len(RULES) + 3)
        rules = RULES[turn : turn + 1] or tuple(random.Random(seed).sample(RULES, 3))
        yield f"{seed}-{'-'.join(rules)}", with_rules(problem, seed, rules)
