"""What a plan rests on and what made it, in words."""

import hashlib
from collections import defaultdict
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from outputs.page_text import shift
from outputs.time_labels import Times
from outputs.view_model import OSM_CREDIT, Facts
from pipeline.phrases import count, listing
from pipeline.planning.model.problem import FleetGroup
from pipeline.scenario.scenario import Scenario
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.publish.driver_rounds import shift_of
from pipeline.stages.publish.itinerary import distinct_waves

_MOST_NAMED = 3


def assumptions(planned: Planned, times: Times) -> Facts:
    """A rule that the scenario does not use is left out."""
    scenario, problem = planned.scenario, planned.problem
    settings, names = scenario.settings, {site.id: site.name for site in scenario.sites}
    usual = settings.dispensing.opens, settings.dispensing.closes
    demands = [site.demand for site in scenario.sites if site.demand and not site.demand.due]
    own_hours = sum((demand.opens, demand.closes) != usual for demand in demands)
    own_handling = sum(site.service_minutes is not None for site in scenario.sites)
    waves = distinct_waves(planned)
    facts = {
        "Need": _need(planned),
        "Hours": " to ".join(times.label(minute, dated=True) for minute in usual)
        + f", but for {count(own_hours, 'POD')}" * bool(own_hours),
        "Deadlines": listing(
            f"{site.name} needs {site.demand.need(1):,} by {times.label(site.demand.opens)}"
            for site in scenario.sites
            if site.demand and site.demand.due
        ),
        "Supply": f"{count(sum(amount for _, amount in waves), 'regimen')} in {count(len(waves), 'wave')}: "
        + "; ".join(f"{amount:,} at {times.label(at)}" for at, amount in waves),
        "On hand": _on_hand(scenario),
        "Short supply": "Each POD gets the same share of its need, as nearly as whole cases and the stock on "
        "hand allow. It dispenses at its usual rate, and ends early." * bool(planned.shortfalls),
        "Packing": _packing(planned),
        "Handling": f"{settings.handling.load:g} minutes to load, and "
        f"{settings.handling.unload:g} at each stop"
        + f", but for {count(own_handling, 'site')}"
        * bool(own_handling),
        "Docks": listing(
            f"{base.docks} at {names[site]}" for site, base in problem.bases.items() if base.docks
        ),
        "Gates": _gates(scenario, names, times),
        "Access": _access(planned, names),
        "Fleet": "; ".join(_group(one, names[one.base], times) for one in problem.fleet)
        + ". Drivers' breaks and refuelling are not allowed for.",
    }
    return [(name, text) for name, text in facts.items() if text]


def _need(planned: Planned) -> str:
    case = planned.problem.regimens_per_case
    pods = [site for site in planned.scenario.sites if site.need(case)]
    source = f", from the people in {planned.people.area}" if planned.people else ""
    beyond = ", beyond their stock on hand" * any(
        one.demand and one.on_hand for one in planned.scenario.sites
    )
    rated = " with no deadline" * any(site.demand and site.demand.due for site in pods)
    return (
        f"{count(sum(site.need(case) for site in pods), 'regimen')} at {count(len(pods), 'POD')}{source}"
        f"{beyond}. Each POD{rated} dispenses at a steady rate."
    )


def _on_hand(scenario: Scenario) -> str:
    stocked = [site for site in scenario.sites if site.on_hand]
    pods = [site.on_hand for site in stocked if site.kind == "pod"]
    places = [f"{site.on_hand:,} at {site.name}" for site in stocked if site.kind != "pod"]
    places += [f"{sum(pods):,} at {count(len(pods), 'POD')}"] * bool(pods)
    return f"Regimens there from the start: {'; '.join(places)}" if places else ""


def _packing(planned: Planned) -> str:
    problem = planned.problem
    case = f"{count(problem.regimens_per_case, 'regimen')} to a case"
    pallet = f", and {problem.regimens_per_pallet:,} to a pallet. No two stops share a pallet"
    loose = " A vehicle with loose cases shares them among any number of stops."
    fleet = problem.fleet
    return f"{case}{pallet * any(one.pallets for one in fleet)}.{loose * any(one.cases for one in fleet)}"


def _places(names: list[str]) -> str:
    return listing(names) if len(names) <= _MOST_NAMED else count(len(names), "site")


def _gates(scenario: Scenario, names: dict[str, str], times: Times) -> str:
    sites = defaultdict(list)
    for site, gate in scenario.receives_from.items():
        sites[gate].append(names[site])
    each = listing(f"{times.label(gate)} at {_places(sites[gate])}" for gate in sorted(sites))
    return f"No unloading before {each}. A vehicle that comes earlier waits." if sites else ""


def _access(planned: Planned, names: dict[str, str]) -> str:
    problem, barred = planned.problem, defaultdict(list)
    for site in problem.allowed_fleets:
        for name in dict.fromkeys(
            group.name
            for group in problem.fleet
            if group.base == problem.served_by(site) and not problem.may_stop(group, site)
        ):
            barred[name].append(names[site])
    return "; ".join(f"{name} may not stop at {_places(sites)}" for name, sites in barred.items())


def _group(group: FleetGroup, base: str, times: Times) -> str:
    holds = count(group.pallets, "pallet") if group.pallets else count(group.cases, "loose case")
    hours = shift(shift_of(group), times)
    return f"{group.name}: {count(group.vehicles, 'vehicle')} of {holds} at {base}" + f", {hours}" * bool(
        hours
    )


def provenance(planned: Planned, fingerprint: str) -> Facts:
    data, date = planned.sources.in_use, planned.travel.road_data_date
    inputs = listing((f"{path.name} ({digest(path)})" for path in planned.scenario.inputs), most=30)
    return [
        ("Plan", f"deliveries.csv ({fingerprint})"),
        ("Inputs", f"{inputs}. In brackets is the start of each file's SHA-256."),
        *([("Road data", f"{data.name}, {f'of {date}' if date else 'which gives no date'}")] if data else []),
        ("Method", f"Strategy {planned.solved.strategy}, seed {planned.seed}"),
        ("Made by", f"podroute {version('podroute')}, on {datetime.now().astimezone():%Y-%m-%d}"),
    ]


def credits_of(timed: Timed) -> list[str]:
    """What a chart must say of where its times came from."""
    estimated = [timed.travel.note] if timed.travel.source == "straight_line" else []
    return [*estimated, *[OSM_CREDIT] * timed.uses_osm]


def digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:8]
    except OSError:  # a finished plan is not thrown away for this
        return "no longer there"
