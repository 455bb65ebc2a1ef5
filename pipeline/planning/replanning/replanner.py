"""Chooses the new plan: carrying on, or a repair by a few drivers, or a wider one where that gains enough."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pipeline.messages import Message, NoPlanError, Progress
from pipeline.planning.ledger.replay import Ledger, replay
from pipeline.planning.model.checker import vouched_slack
from pipeline.planning.model.plan import Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.rationing import share_shortage
from pipeline.planning.replanning.baseline_plan import carried_on
from pipeline.planning.replanning.mid_event_checker import Checked, check_event, left_for
from pipeline.planning.replanning.plan_diff import paired
from pipeline.planning.replanning.plan_merge import merge_plans
from pipeline.planning.replanning.plan_repair import repairs, search_from
from pipeline.planning.replanning.reachable_slack import with_rescues
from pipeline.planning.replanning.remaining_problem import (
    beyond_kept,
    holding,
    real_name,
    with_only,
    within_remainder,
)
from pipeline.planning.solving.capped_pods import Levels
from pipeline.planning.solving.enough_slack import Enough
from pipeline.planning.solving.infeasibility import StuckError
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import PlanOptions

NEARLY_MINUTES = 5.0  # of slack, that no driver is disturbed for
WORTH_MINUTES = 15.0  # that a wider change must gain over a local one
_REPAIR_MINUTES = 3.0  # that a repair may give up in order to change less
_DRY_WEIGHT = 3  # of a minute without stock, against a minute of slack
_FEW_DRIVERS = 4
# Shares of a time limit, and of the usual work.
_WIDE_SEARCH, _ONLY_SEARCH, _WIDE_REPAIR = (0.6, 0.7), (0.8, 1), (1, 0.4)
_LOCAL_SEARCH, _LOCAL_REPAIR = (0.05, 0.4), (0.02, 0.15)


class Wish(NamedTuple):
    """What is asked of a replanning, beyond the options of any plan."""

    promised: float = math.inf  # the slack that the plan in force was to have
    good_news: bool = False  # so that more than that may be had
    max_drivers: int | None = None
    told: frozenset[str] = frozenset()  # drivers whose sheets change in any case, since a site is gone
    insists: bool = False  # on `enough`, however little that gains


class Candidate(NamedTuple):
    checked: Checked
    drivers: frozenset[str]  # whose trips change
    changes: int  # of trips, where a new route counts double
    slacks: dict[str, float]  # by POD, over the stops that are not yet complete

    @property
    def slack(self) -> float:
        return min(self.slacks.values(), default=math.inf)

    @property
    def dry_slacks(self) -> list[float]:
        """Of the PODs that run dry, the worst first, so that the better of two plans has the greater list."""
        return [*sorted(round(slack, 2) for slack in self.slacks.values() if slack < -0.005), 0.0]


class Replanned(NamedTuple):
    chosen: Checked
    best: Checked  # with the most slack that was found
    nearly_best: Checked  # with the fewest changes, of those within a minute of that
    carried_on: Checked  # which may break rules, or leave PODs short
    levels: Levels | None  # of the search with every driver. None if there was nothing to search.


def replan(
    ledger: Ledger, wish: Wish, options: PlanOptions, seed: int, effort: Effort, progress: Progress
) -> Replanned:
    return _Replanner(ledger, wish, options, seed, effort, progress).run()


def carry_on(ledger: Ledger) -> Checked:
    """What comes of the plan in force. It may break rules."""
    return _Replanner(ledger, Wish(), PlanOptions(), 0, Effort(), lambda *_: None).carry_on().checked


class _Replanner:
    def __init__(
        self, ledger: Ledger, wish: Wish, options: PlanOptions, seed: int, effort: Effort, progress: Progress
    ) -> None:
        self.ledger, self.wish, self.steady = ledger, wish, options.steady
        self.enough = options.enough if wish.insists or wish.max_drivers is None else None
        self.seed, self.effort, self.progress = seed, effort, progress
        self.kept = [trip for trip in ledger.pending if trip.kept]
        self.free = [trip for trip in ledger.pending if not trip.kept]
        self.needed = beyond_kept(ledger)
        self.left = share_shortage(with_rescues(self.needed))
        self.valid: list[Candidate] = []
        self.goals: dict[str, float] = {}  # by POD
        self.level = math.inf
        self._tried: dict[frozenset[str], Candidate | None] = {}

    def run(self) -> Replanned:
        self.waiting = self.carry_on()
        levels = self._search_widely() if self.left.pods else None
        if levels or not self.valid:
            found = self._add(levels.rest.plan.trips if levels else ())
            if not self.valid:
                vouched_slack(found.checked.score)
        best = max(self.valid[::-1], key=lambda one: (round(one.slack, 2), one.dry_slacks))
        self._set_goals(best, levels)
        if self.wish.max_drivers is not None:
            chosen = self._most_within(self.wish.max_drivers, levels)
        else:
            chosen = self._least_change(levels) if levels else best
        best = max([best, *self.valid], key=lambda one: round(one.slack, 2))
        near = [one for one in self.valid if one.slack >= best.slack - 1]
        nearly_best = self._fewest_changes(self._loss(best) + 1, near) or best
        return Replanned(chosen.checked, best.checked, nearly_best.checked, self.waiting.checked, levels)

    def _add(self, trips: Iterable[Trip]) -> Candidate:
        ledger = self.ledger
        plan = merge_plans(ledger, [*self.kept, *trips])
        checked = check_event(replay(ledger.intended, plan))
        changed = [pair for pair in paired(ledger.pending, checked.ledger.pending) if pair.change]
        changes = sum(1 + (pair.change in ("route", "new", "cancelled")) for pair in changed)
        candidate = Candidate(
            checked,
            self.wish.told.union(pair.trip.vehicle for pair in changed),
            changes,
            checked.score.slack_by_site,
        )
        self.valid += [candidate] * (not checked.score.broken)
        return candidate

    def carry_on(self) -> Candidate:
        """Each trip waits for what it lacks. Failing that, what is not needed or cannot go stays behind."""
        later = [one for one in self.ledger.passages if not (one.started or one.issued.kept)]
        waiting = self._add(replace(one.issued, start=one.start) for one in later if math.isfinite(one.start))
        if self.valid:
            return waiting
        left = left_for(self.needed, self.free)
        return self._add(carried_on(left, within_remainder(left, self.free)[0]).trips)

    def _search_widely(self) -> Levels | None:
        # Where most drivers change in any case, the effort of the local repairs goes here.
        effort = self.effort.part(*_WIDE_SEARCH if self._are_few(self._troubled()) else _ONLY_SEARCH)
        try:
            return search_from(
                self.left, self.free, self.seed, effort, self.progress, steady=self.steady, prove=True
            )
        except StuckError:
            if self.left.shortage or self.left.spare == self.needed.spare:
                raise
        self.left = self.needed  # without the rescues
        return self._search_widely() if self.left.pods else None

    def _set_goals(self, best: Candidate, levels: Levels | None) -> None:
        """More than the least slack is sought only if a POD runs dry, or a trip under way holds it down."""
        top = levels.rest.slack if levels else math.inf
        from_now = best.checked.score.slack_from_now
        self.level = top if best.slack < 0 or from_now is None else min(top, from_now)
        self.level = best.slack if 0 <= best.slack >= self.level - WORTH_MINUTES else self.level
        self.level = self.enough.of(self.level) if self.enough else self.level
        self.goals = {site: min(slack, self.level) for site, slack in best.slacks.items()}

    def _loss(self, one: Candidate) -> float:
        """The most by which any POD falls short of its goal. Running dry is never a small loss."""

        def worth(slack: float) -> float:
            return slack if slack > -5e-4 else _DRY_WEIGHT * slack - WORTH_MINUTES - 1

        goals = ((self.goals.get(site, self.level), slack) for site, slack in one.slacks.items())
        return max([0.0, *(worth(goal) - worth(slack) for goal, slack in goals)])

    def _fewest_changes(self, loss: float, among: Iterable[Candidate]) -> Candidate | None:
        """Changes for some PODs' sake leave the tightest no worse off than carrying on."""
        floor = (
            min(self.waiting.slack, self.level) - 0.01 if not self.waiting.checked.score.broken else -math.inf
        )
        fitting = [one for one in among if self._loss(one) <= loss + 0.005 and one.slack >= floor]
        return min(fitting, key=lambda one: (len(one.drivers), one.changes, -one.slack), default=None)

    def _still_holds(self) -> bool:
        waiting, promised = self.waiting, self.wish.promised
        if waiting.checked.score.broken or self.wish.insists:
            return not waiting.checked.score.broken and self._loss(waiting) <= 0.005
        dry = waiting._replace(slacks={site: slack for site, slack in waiting.slacks.items() if slack < 0})
        if waiting.slack < promised - NEARLY_MINUTES:
            return self._loss(waiting) <= NEARLY_MINUTES
        gain = self._loss(waiting) if self.wish.good_news else 0
        return self._loss(dry) <= NEARLY_MINUTES and gain <= WORTH_MINUTES

    def _are_few(self, drivers: Collection[str]) -> bool:
        return len(drivers) <= max(_FEW_DRIVERS, len({trip.vehicle for trip in self.free}) / 2)

    def _least_change(self, levels: Levels) -> Candidate:
        if self._still_holds():
            return self.waiting
        wide, troubled = [one for one in self.valid if one is not self.waiting], self._troubled()
        nearly, worth = (0, 0) if self.wish.insists else (NEARLY_MINUTES, WORTH_MINUTES)
        if local := self._are_few(troubled):
            self._repair_with_few_spares(troubled, worth + nearly)
        near = [one for one in self.valid if all(one is not other for other in wide)]
        least = min(map(self._loss, near), default=math.inf)
        if not local or least > worth:
            nearest = self._nearest(troubled) if local else []
            for more in (more for more in (1, 2, _FEW_DRIVERS) if more <= len(nearest)):
                if self._repair_with_few_spares([*troubled, *nearest[:more]], nearly):
                    break
            else:
                self._repair_widely(levels)
        chosen = self._fewest_changes(nearly, self.valid) or min(self.valid, key=self._loss)
        narrow = self._fewest_changes(min(least + _REPAIR_MINUTES, self._loss(chosen) + worth), near)
        return narrow if narrow and len(narrow.drivers) < len(chosen.drivers) else chosen

    def _repair_with_few_spares(self, drivers: Collection[str], loss: float) -> bool:
        """With every spare vehicle, and if that comes within this loss, with fewer while they do as well."""
        found = self._repair_locally(drivers, self._spares())
        if not found or self._loss(found) > loss + 0.005:
            return False
        spares = self._spares_used(found)
        for fewer in range(len(spares) - 1, -1, -1)[:3]:
            without = self._repair_locally(drivers, spares[:fewer])
            if not without or self._loss(without) > self._loss(found) + _REPAIR_MINUTES:
                break
        return True

    def _most_within(self, drivers: int, levels: Levels | None) -> Candidate:
        def rank(one: Candidate) -> tuple[float, ...]:
            slack = min(one.slack, self.level, 1e9)
            return -round(slack, 1), round(self._loss(one), 1), len(one.drivers), one.changes

        def best() -> Candidate | None:
            return min((one for one in self.valid if len(one.drivers) <= drivers), key=rank, default=None)

        if levels and drivers and not ((found := best()) and self._loss(found) < 0.05):
            forced, troubled = self.waiting.drivers, self._troubled()
            ranked = [*troubled, *self._nearest(troubled)]
            first = self._repair_locally(troubled, self._spares()) if len(troubled) <= 2 * drivers else None
            spares = list(dict.fromkeys([*(self._spares_used(first) if first else ()), *self._spares()]))
            room = min(drivers - len(forced), len(spares))
            beside = min(drivers - len(troubled), room)
            for called in dict.fromkeys(n for n in (beside, room, room // 2, 0) if 0 <= n <= room):
                self._repair_locally(ranked[: drivers - called], spares[:called])
            if drivers > _FEW_DRIVERS:
                self._repair_widely(levels)
        if levels and not best():
            self._least_change(levels)
        if not (found := best()):
            fewest = min(len(one.drivers) for one in self.valid)
            raise NoPlanError.of("too_few_drivers", "--max-drivers", drivers=drivers, fewest=fewest)
        return found

    def _troubled(self) -> list[str]:
        """The drivers whose trips cannot go as they are, and then those of the PODs that are worst off."""
        waiting, promised = self.waiting, self.wish.promised
        as_promised = not waiting.checked.score.broken and waiting.slack >= promised - NEARLY_MINUTES
        floor = math.inf if (self.goals and as_promised) or promised < 0 else promised
        short = {one.site for one in waiting.checked.score.broken if one.site}
        short |= {
            site
            for site, slack in waiting.slacks.items()
            if slack < min(self.goals.get(site, self.level), floor) - _REPAIR_MINUTES
        }
        serving = [
            (min(waiting.slacks.get(site, -math.inf) for site in own), trip.vehicle)
            for trip in self.free
            if (own := short.intersection(trip.sites))
        ]
        breaking = {one.vehicle for one in waiting.checked.score.broken if one.vehicle}
        return list(
            dict.fromkeys([*sorted(waiting.drivers | breaking), *(name for _, name in sorted(serving))])
        )

    def _nearest(self, drivers: Collection[str]) -> list[str]:
        """The other drivers, from those who pass nearest to these ones' sites or to the tightest POD."""
        problem, slacks = self.ledger.problem, self.waiting.slacks
        sites = {site for trip in self.free if trip.vehicle in drivers for site in trip.sites}
        sites |= {*sorted(slacks, key=slacks.__getitem__)[:1]}
        others = sorted(
            (min((problem.drive(a, b) for a in trip.sites for b in sites), default=0), trip.vehicle)
            for trip in self.free
            if trip.vehicle not in drivers
        )
        return list(dict.fromkeys(name for _, name in others))

    def _spares(self) -> list[str]:
        """The vehicles with nothing more to do, from those that are free first and hold most."""
        busy = {trip.vehicle for trip in self.free}
        fleet = sorted(self.left.fleet, key=lambda group: (group.shift_from, -self.left.capacity(group)))
        return [name for name in dict.fromkeys(real_name(one.vehicle) for one in fleet) if name not in busy]

    def _spares_used(self, found: Candidate) -> list[str]:
        loads, spares = Counter[str](), set(self._spares())
        for trip in found.checked.ledger.pending:
            loads[trip.vehicle] += trip.regimens * (trip.vehicle in spares and not trip.kept)
        return [name for name, _ in (+loads).most_common()]

    def _repair_locally(self, drivers: Collection[str], spares: Sequence[str]) -> Candidate | None:
        """With every other driver's trips held as they are."""
        # An LDC's trips cannot be held unless those that bring its stock are.
        fed = {site for trip in self.free if trip.vehicle in drivers for site in trip.sites}
        named = frozenset({*drivers, *spares, *(trip.vehicle for trip in self.free if trip.base in fed)})
        if named not in self._tried:
            held = [trip for trip in self.free if trip.vehicle not in named]
            left = with_only(holding(replace(self.left, shortage=None), held), named)
            found = [self._add([*held, *plan]) for plan in self._local_plans(left, named)]
            valid = [one for one in found if not one.checked.score.broken]
            least = min(map(self._loss, valid), default=0)
            self._tried[named] = self._fewest_changes(least + _REPAIR_MINUTES, valid)
        return self._tried[named]

    def _local_plans(self, left: Problem, named: Collection[str]) -> list[Sequence[Trip]]:
        if not left.pods:
            return [()]
        trips = [trip for trip in self.free if trip.vehicle in named]

        def progress(_step: Message, _share: float | None) -> None:
            self.progress(Message("repairing_locally"), None)

        with suppress(StuckError):
            effort = self.effort.part(*_LOCAL_SEARCH)
            best = search_from(left, trips, self.seed, effort, progress, steady=self.steady, prove=False).rest
            spare = _REPAIR_MINUTES / 2
            enough = Enough(self.level, spare=spare) if self.enough else Enough(1, is_share=True, spare=spare)
            plans = repairs(best, trips, enough, self.seed, self.effort.part(*_LOCAL_REPAIR), progress)
            return [plan.trips for plan in (*plans, best.plan)]
        return []

    def _repair_widely(self, levels: Levels) -> None:
        exact = self.enough and self.level < levels.rest.slack - _REPAIR_MINUTES
        spare = _REPAIR_MINUTES if self._are_few(self._troubled()) else _REPAIR_MINUTES / 3
        spare = 0 if exact or self.wish.insists else spare
        enough = Enough(max(self.level - spare, min(self.level, 0)), spare=spare)
        effort = self.effort.rest().part(*_WIDE_REPAIR)
        for plan in repairs(levels.rest, self.free, enough, self.seed, effort, self.progress):
            self._add(plan.trips)
