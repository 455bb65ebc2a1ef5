"""A plan from a file, scored against the scenario."""

from pathlib import Path

from pipeline.planning.given import complete_plan
from pipeline.planning.plan import Plan, Stop, Trip
from pipeline.planning.problem import Problem
from pipeline.report import Report
from pipeline.scenario.deliveries import WrittenTrip, read_deliveries
from pipeline.scenario.findings import Findings
from pipeline.scenario.model import Scenario
from pipeline.words import listing


def read_plan(path: Path, scenario: Scenario, report: Report) -> list[WrittenTrip]:
    findings = Findings()
    written = read_deliveries(path, scenario.sites, findings)
    for warning in findings.warnings:
        report.warn(warning)
    return written


def as_plan(written: list[WrittenTrip], problem: Problem, report: Report) -> Plan:
    trips = [
        Trip(t.vehicle, t.number, t.base, t.start, tuple(Stop(*stop) for stop in t.stops)) for t in written
    ]
    fleet_names = {trip.vehicle: trip.fleet for trip in written if trip.fleet}
    plan = complete_plan(problem, sorted(trips, key=lambda trip: (trip.vehicle, trip.number)), fleet_names)
    if unknown := {
        name for v, name in fleet_names.items() if v in plan.vehicles and plan.vehicles[v].name != name
    }:
        report.warn(
            f"The scenario has no such fleet at these vehicles' base: {listing(sorted(unknown))}. They were "
            "matched to its fleet by the loads they carry."
        )
    return plan
