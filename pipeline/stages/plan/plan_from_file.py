"""A plan from a file, scored against the scenario."""

from pipeline.messages import Message, PodrouteError, RunLog
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.checker import check_plan
from pipeline.planning.model.fleet_inference import as_chosen, complete_plan
from pipeline.planning.model.plan import Plan, Stop, Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.replanning.mid_event_checker import check_event
from pipeline.scenario.plans.plan_reader import WrittenPlan, WrittenTrip
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.plan.build_problem import make_problem, whole_problem
from pipeline.stages.plan.history.plan_in_force import News, ledger_of
from pipeline.stages.plan.scored_plan import Scored, from_the_start, in_mid_event


def as_plan(written: list[WrittenTrip], problem: Problem, log: RunLog) -> tuple[Problem, Plan]:
    """With the problem as the plan has settled its choices of base."""
    trips = [
        Trip(t.vehicle, t.number, t.base, t.start, tuple(map(Stop._make, t.stops)), shipment=t.shipment)
        for t in written
    ]
    problem = as_chosen(problem, trips) if problem.choices else problem
    fleet_names = {trip.vehicle: trip.fleet for trip in written if trip.fleet}
    plan = complete_plan(problem, sorted(trips, key=lambda trip: (trip.vehicle, trip.number)), fleet_names)
    if unknown := {
        name for v, name in fleet_names.items() if v in plan.vehicles and plan.vehicles[v].name != name
    }:
        log.add("unknown_plan_fleets", fleets=sorted(unknown))
    return problem, plan


def _warn_of_figures_not_read(written: list[WrittenTrip], problem: Problem, plan: Plan, log: RunLog) -> None:
    stated = {(t.vehicle, t.number, n): one for t in written for n, one in enumerate(t.stated, start=1)}
    if not any(any(figures.values()) for _, figures in stated.values()):
        return
    differing: dict[str, list[int]] = {}
    for made in check_plan(problem, plan).deliveries:
        row, figures = stated[made.trip.vehicle, made.trip.number, made.stop]
        for column, found in (("complete_minute", made.complete), ("pallets", made.pallets)):
            if figures[column] and all(abs(one - found) > 0.5 for one in figures[column]):
                differing.setdefault(column, []).append(row)
    for column, rows in differing.items():
        listed = (Message("row", row=row, text="") for row in sorted(rows))
        log.add("figures_recomputed", column=column, rows=listed, pallets=column == "pallets")


def ledger_at(written: WrittenPlan, news: News, assigned: Assigned, log: RunLog) -> Ledger:
    problem, plan = as_plan(written.trips, whole_problem(assigned), log)
    return ledger_of(assigned.scenario, problem, plan, written, news, log)


def score_written(written: WrittenPlan, assigned: Assigned, log: RunLog) -> Scored:
    if written.log:
        ledger = ledger_at(written, News(written.log.now), assigned, log)
        return in_mid_event(check_event(ledger), assigned.scenario)
    if any(at is not None for trip in written.trips for at in trip.actual):
        log.add("actual_times_unused", written.file)
    problem, plan = as_plan(written.trips, make_problem(assigned), log)
    _warn_of_figures_not_read(written.trips, problem, plan, log)
    return from_the_start(problem, plan)


def valid_written(written: WrittenPlan, assigned: Assigned, log: RunLog) -> Scored:
    scored = score_written(written, assigned, log)
    if broken := scored.score.broken:
        raise PodrouteError.of("rules_broken", violations=[one.message for one in broken])
    return scored
