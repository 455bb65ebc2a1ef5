"""What a plan rests on and what made it, in words."""

import hashlib
import math
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from outputs.page_text import shift
from outputs.time_labels import Times
from outputs.view_model import OSM_CREDIT, Facts
from pipeline.messages import count, listing
from pipeline.planning.model.problem import FleetGroup
from pipeline.scenario.scenario import Scenario
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.publish.driver_rounds import shift_of
from pipeline.stages.publish.itinerary import distinct_waves
from pipeline.stages.publish.site_rule_table import SITE_RULES


def assumptions(planned: Planned, times: Times) -> Facts:
    """A rule that the scenario does not use is left out."""
    scenario, problem = planned.scenario, planned.problem
    settings, names = scenario.settings, {site.id: site.name for site in scenario.sites}
    usual = settings.dispensing.opens, settings.dispensing.closes
    demands = [site.demand for site in scenario.sites if site.demand and not site.demand.due]
    own_hours = sum((demand.opens, demand.closes) != usual for demand in demands)
    own_handling = sum(site.service_minutes is not None for site in scenario.sites)
    waves = [(at, regimens) for at, regimens in distinct_waves(planned) if regimens]
    facts = {
        "Need": _need(planned),
        "Hours": " to ".join(times.label(minute, dated=True) for minute in usual)
        + f", but for {count(own_hours, 'POD')}" * bool(own_hours),
        "Supply": f"{count(sum(amount for _, amount in waves), 'regimen')} in {count(len(waves), 'wave')}"
        + ": " * bool(waves)
        + "; ".join(f"{amount:,} at {times.label(at)}" for at, amount in waves),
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
        **_site_rules(scenario, times),
        "Fleet": "; ".join(_group(one, names[one.base], times) for one in problem.fleet)
        + ". Drivers' breaks and refueling are not allowed for.",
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
    steady = f"Each POD{rated} dispenses at a steady rate."
    if (ledger := planned.scored.ledger) and any(map(ledger.facts.rates, ledger.accounts)):
        needs = [math.ceil(one.whole - 1e-6) for one in ledger.accounts.values() if one.whole]
        return (
            f"{count(sum(needs), 'regimen')} at {count(len(needs), 'POD')}, under the rates in the log. "
            f"Each POD{rated} dispenses steadily at its rate."
        )
    return (
        f"{count(sum(site.need(case) for site in pods), 'regimen')} at {count(len(pods), 'POD')}{source}"
        f"{beyond}. {steady}"
    )


def _site_rules(scenario: Scenario, times: Times) -> dict[str, str]:
    sites = {site.id: site for site in scenario.sites}
    values = {
        rule: [(sites[site], one) for site, one in rule.values(scenario).items()] for rule in SITE_RULES
    }
    return {rule.title: rule.summary(own, times) for rule, own in values.items() if own}


def _packing(planned: Planned) -> str:
    problem = planned.problem
    case = f"{count(problem.regimens_per_case, 'regimen')} to a case"
    pallet = f", and {problem.regimens_per_pallet:,} to a pallet. No two stops share a pallet"
    loose = " A vehicle with loose cases shares them among any number of stops."
    fleet = problem.fleet
    return f"{case}{pallet * any(one.pallets for one in fleet)}.{loose * any(one.cases for one in fleet)}"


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
        made_by(),
    ]


def made_by() -> tuple[str, str]:
    return "Made by", f"podroute {version('podroute')}, on {datetime.now().astimezone():%Y-%m-%d}"


def credits_of(timed: Timed) -> list[str]:
    """What a chart must say of where its times came from."""
    estimated = [str(timed.travel.note)] if timed.travel.source == "straight_line" else []
    return [*estimated, *[OSM_CREDIT] * timed.uses_osm]


def digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:8]
    except OSError:  # a finished plan is not thrown away for this
        return "no longer there"
