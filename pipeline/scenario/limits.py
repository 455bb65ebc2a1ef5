"""The largest scenario that can be planned."""

from pipeline.errors import InputError
from pipeline.scenario.model import Scenario

MOST_SITES = 20_000  # to read and to place
MOST_SITES_PLANNED = 3_000
MOST_WAVE_TIMES = 100


def refuse_too_many_to_plan(scenario: Scenario) -> None:
    if len(scenario.sites) > MOST_SITES_PLANNED:
        raise InputError.at(
            scenario.settings.sites.name,
            f"has {len(scenario.sites):,} sites, and the limit past --until geocode is "
            f"{MOST_SITES_PLANNED:,}",
            "keep only the sites that will open, or plan each region as a scenario of its own",
        )
