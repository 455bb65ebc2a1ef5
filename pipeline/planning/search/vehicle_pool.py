"""The vehicles that the search may use, and which of them may share a round."""

from dataclasses import dataclass

from pipeline.planning.model.problem import FleetGroup, Problem


@dataclass(frozen=True)
class Steadiness:
    """What a steady plan may do beyond one vehicle for each POD."""

    shared: frozenset[str] = frozenset()  # PODs that may be on several rounds
    relays: bool = False  # a round may pass to another crew when a shift ends


def working_bases(problem: Problem) -> list[str]:
    return [problem.depot, *problem.ldcs]


def vehicles_of(problem: Problem) -> list[FleetGroup]:
    """The group of each vehicle, base by base."""
    groups = (group for base in working_bases(problem) for group in problem.fleet if group.base == base)
    return [group for group in groups for _ in range(group.vehicles)]


def relays(problem: Problem) -> list[list[int]]:
    """The vehicles' numbers, in chains whose shifts follow each other. Like sizes go together."""
    vehicles = vehicles_of(problem)
    chains: list[list[int]] = []
    for number, group in sorted(enumerate(vehicles), key=lambda one: one[1].shift_from):
        here = [chain for chain in chains if vehicles[chain[-1]].base == group.base]
        ended = [chain for chain in here if vehicles[chain[-1]].shift_until <= group.shift_from]
        if ended:
            min(ended, key=lambda c: _dissimilarity(problem, vehicles[c[-1]], group)).append(number)
        else:
            chains.append([number])
    return chains


def _dissimilarity(problem: Problem, one: FleetGroup, other: FleetGroup) -> tuple[int, int]:
    """In mid-event, one vehicle's free spells differ only in the end of their names."""
    return abs(problem.capacity(one) - problem.capacity(other)), one.vehicle[:-1] != other.vehicle[:-1]


def crews(problem: Problem, steady: Steadiness | None) -> list[list[int]]:
    """The vehicles of each round."""
    return relays(problem) if steady and steady.relays else [[n] for n in range(len(vehicles_of(problem)))]
