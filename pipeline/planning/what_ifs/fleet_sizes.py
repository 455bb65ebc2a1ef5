"""Slack against the number of vehicles in one group."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.messages import Message, Progress, within
from pipeline.planning.bound.direct_bound import direct_bound
from pipeline.planning.bound.relaxation import any_choice
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.solving.infeasibility import StuckError
from pipeline.planning.solving.ldc_choice import choice_of
from pipeline.planning.solving.optimizer import Optimum, SearchConfig, claimable
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import most_slack

MOST_VEHICLES = 10_000
_USUAL_SHARES = (0.5, 0.75, 1, 1.25, 1.5)  # of today's number
_BRIEF = 0.15  # of the usual work, for each size but today's
_LAST_TRY = 0.6
_MOST_DOUBLINGS = 3


def least_useful_gain(slack: float) -> float:
    """The least gain in minutes that counts as helping."""
    return max(1, abs(slack) / 100)


class FleetSizer:
    """Keeps a plan and a bound for each size. Neither ever falls as the size grows."""

    def __init__(
        self,
        problem: Problem,
        group: FleetGroup,
        seed: int,
        effort: Effort,
        progress: Progress,
        *,
        steady: bool = False,
    ) -> None:
        self.problem, self.group, self.steady = problem, group, steady
        self.seed, self.effort, self.progress = seed, effort, progress
        self.found: dict[int, Optimum] = {}
        self.failed: dict[int, StuckError] = {}  # sizes with no plan
        # With any number of vehicles.
        staffed = self.resized(1)
        self.ceiling = direct_bound(any_choice(staffed))
        others = sum(one.vehicles for one in problem.fleet if one.base == group.base and one != group)
        needed = group.base == problem.depot or any(
            not pod.optional_ldc for pod in problem.pods_of(group.base).values()
        )
        self.fewest = int(needed and not others)

    def resized(self, vehicles: int) -> Problem:
        fleet = tuple(
            replace(one, vehicles=vehicles) if one == self.group else one for one in self.problem.fleet
        )
        return replace(self.problem, fleet=fleet)

    def sweep(self, sizes: Sequence[int] = ()) -> None:
        """These sizes; or some round today's, and then larger ones for as long as they help."""
        today = self.group.vehicles
        usual = {min(max(round(today * share), self.fewest), MOST_VEHICLES) for share in _USUAL_SHARES}
        usual.add(max(today - 1, self.fewest) if min(usual) == today else today)
        while len(usual) < len(_USUAL_SHARES):
            usual.add(max(usual) + 1)
        for vehicles in sorted(set(sizes) or usual):
            self._solve(vehicles, 1 if vehicles == today else _BRIEF)
        for _ in range(0 if sizes else _MOST_DOUBLINGS):
            if not self.found or self.enough() is None:
                self._solve(min(2 * max([*self.found, *self.failed]), MOST_VEHICLES), _BRIEF)
        if not self.found:
            raise self.failed[max(self.failed)]

    @property
    def sound(self) -> bool:
        """False if some plan beats a bound. Then no bound is claimed."""
        return all(
            claimable(min(one.bound, self.ceiling), one.slack) is not None for one in self.found.values()
        )

    def enough(self) -> int | None:
        """The size from which more vehicles stop helping, if that is proved or twice as many were tried."""
        most = max(self.found)
        top = self.found[most].slack
        knee = min(size for size, one in self.found.items() if top - one.slack < least_useful_gain(top))
        return knee if max(2 * knee, 1) <= most or self.ceiling - top < least_useful_gain(top) else None

    def reaching(self, target: float) -> int | None:
        return min((size for size, one in self.found.items() if round(one.slack, 3) >= target), default=None)

    def ruled_out(self, vehicles: int, target: float) -> bool:
        """Whether it is proved that this many cannot reach the target."""
        bounds = [one.bound for size, one in self.found.items() if size >= vehicles]
        impossible = any(size >= vehicles and error.proved for size, error in self.failed.items())
        return (
            vehicles < self.fewest
            or impossible
            or (self.sound and round(min([self.ceiling, *bounds]), 3) < target)
        )

    def aim_at(self, target: float) -> None:
        """Tries sizes until the fewest that reach the target are next to one that does not."""
        for _ in range(_MOST_DOUBLINGS):
            largest = self.found[most := max(self.found)]
            idle = self._used(largest) < most / 2
            if self.reaching(target) is None and round(self.ceiling, 3) >= target and not idle:
                self._solve(min(2 * most or 1, MOST_VEHICLES), _BRIEF)
        retried = set()
        while (high := self.reaching(target)) is not None and not self.ruled_out(high - 1, target):
            low = max((size for size in (*self.found, *self.failed) if size < high), default=self.fewest - 1)
            if high - low > 1:
                self._solve((low + high) // 2, _BRIEF)
            elif low in retried:
                break
            else:
                retried.add(low)
                self._solve(low, _LAST_TRY)

    def _solve(self, vehicles: int, work: float) -> None:
        below = max((size for size in self.found if size <= vehicles), default=None)
        known = None if below is None else self._moved(self.found[below], vehicles)
        if known and known.slack >= self.ceiling - 1e-3:
            found = known._replace(bound=self.ceiling)
        else:
            progress = within(self.progress, Message("sizing", vehicles=vehicles, done=len(self.found)))
            # Today's is searched afresh as `run` would, so that the two agree.
            start = None if work == 1 else known
            problem, effort = self.resized(vehicles), self.effort.part(1, work)
            try:
                found = most_slack(
                    problem, self.seed, effort, progress, start, SearchConfig(), steady=self.steady
                )
            except StuckError as error:
                if not known:
                    self.failed[vehicles] = error
                    return
                found = known._replace(bound=self.ceiling)
        self.failed.pop(vehicles, None)
        self.found[vehicles] = found._replace(bound=min(found.bound, self.found.get(vehicles, found).bound))

        # A plan holds for every larger fleet, and a bound for every smaller one.
        self.found = dict(sorted(self.found.items()))
        for size in self.found:
            fitting = [one for one in self.found.values() if self._used(one) <= size]
            best = max(self.found[size], *fitting, key=lambda one: one.slack)
            bound = min(one.bound for larger, one in self.found.items() if larger >= size)
            self.found[size] = self._moved(best, size)._replace(bound=bound)

    def _is_ours(self, group: FleetGroup) -> bool:
        return replace(group, vehicles=self.group.vehicles) == self.group

    def _used(self, found: Optimum) -> int:
        return sum(map(self._is_ours, found.plan.vehicles.values()))

    def _moved(self, found: Optimum, vehicles: int) -> Optimum:
        """The same trips, in a fleet of another size."""
        ours = replace(self.group, vehicles=vehicles)
        groups = {
            name: ours if self._is_ours(group) else group for name, group in found.plan.vehicles.items()
        }
        problem = self.resized(vehicles).choosing(choice_of(found.problem))
        return found._replace(problem=problem, plan=Plan(found.plan.trips, groups))
