"""What a plan rests on and what made it, in words."""

import hashlib
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from outputs.clock import Times
from outputs.content import OSM_CREDIT, Facts
from pipeline.phrases import count, listing
from pipeline.stages.matrix.timed import Timed
from pipeline.stages.plan.planned import Planned
from pipeline.stages.publish.itinerary import distinct_waves


def assumptions(planned: Planned, times: Times) -> Facts:
    scenario, problem = planned.scenario, planned.problem
    settings, names = scenario.settings, {site.id: site.name for site in scenario.sites}
    usual = settings.dispensing.opens, settings.dispensing.closes
    own_hours = sum(
        (site.demand.opens, site.demand.closes) != usual for site in scenario.sites if site.demand
    )
    own_handling = sum(site.service_minutes is not None for site in scenario.sites)
    waves = distinct_waves(planned)
    source = f", from the people in {planned.people.area}" if planned.people else ""
    return [
        (
            "Need",
            (
                f"{count(sum(pod.need for pod in problem.pods.values()), 'regimen')} at "
                f"{count(len(problem.pods), 'POD')}{source}. Each POD dispenses at a steady rate."
            ),
        ),
        (
            "Hours",
            " to ".join(times.label(minute, dated=True) for minute in usual)
            + f", but for {count(own_hours, 'POD')}" * bool(own_hours),
        ),
        (
            "Supply",
            f"{count(sum(amount for _, amount in waves), 'regimen')} in {count(len(waves), 'wave')}: "
            + "; ".join(f"{amount:,} at {times.label(at)}" for at, amount in waves),
        ),
        (
            "Packing",
            (
                f"{count(problem.regimens_per_case, 'regimen')} to a case, and "
                f"{problem.regimens_per_pallet:,} "
                "to a pallet. No two stops share a pallet."
            ),
        ),
        (
            "Handling",
            f"{settings.handling.load:g} minutes to load, and {settings.handling.unload:g} at each stop"
            + f", but for {count(own_handling, 'site')}" * bool(own_handling),
        ),
        (
            "Fleet",
            "; ".join(
                f"{count(one.vehicles, 'vehicle')} of {count(one.pallets, 'pallet')} at {names[one.base]}"
                for one in problem.fleet
            )
            + ". Drivers' breaks and refuelling are not allowed for.",
        ),
    ]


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
