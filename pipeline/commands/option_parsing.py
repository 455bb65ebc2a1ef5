"""Checks the options that commands share, before any slow work."""

from pipeline.messages import InputError, Message
from pipeline.planning.paper.strategy_names import RouteLimits
from pipeline.scenario.time.clock import parse_duration, parse_enough

MOST_SEED = 2**32 - 1


def check_seed(seed: object) -> None:
    if not isinstance(seed, int) or not 0 <= seed <= MOST_SEED:
        raise InputError.of("bad_seed", "--seed", seed=repr(seed), most=MOST_SEED)


def check_time_limit(seconds: object, *, searching: bool) -> None:
    if seconds is None:
        return
    if not isinstance(seconds, int | float) or not 0 < seconds < float("inf"):
        raise InputError.of("bad_time_limit", "--time-limit", seconds=repr(seconds))
    if not searching:
        raise InputError.of("time_limit_unused", "--time-limit")


def parse_minutes(option: str, text: str) -> float:
    minutes = 0.0 if str(text).strip() == "0" else parse_duration(str(text))
    if minutes is None:
        raise InputError.of("bad_duration", option, text=text, fix=Message("give_duration"))
    return minutes


def parse_route_limits(text: str | None) -> RouteLimits | None:
    """`2h,4h,6h` by kind of route, or one duration for all. After a `/` come the LDCs' own."""
    if text is None:
        return None
    kinds = list(RouteLimits().depot)
    levels = []
    for level in text.split("/", 1):
        given = level.split(",")
        minutes = [limit for part in given if (limit := parse_duration(part))]
        if len(minutes) != len(given) or len(minutes) not in (1, len(kinds)):
            raise InputError.of("bad_route_limits", "--route-limits", text=text)
        levels.append(dict(zip(kinds, minutes * len(kinds), strict=False)))
    return RouteLimits(levels[0], levels[-1])


def parse_enough_option(enough: str | None) -> tuple[float, bool] | None:
    found = None if enough is None else parse_enough(str(enough))
    if enough is not None and found is None:
        raise InputError.of("bad_enough", "--enough", text=enough, fix=Message("give_enough"))
    return found
