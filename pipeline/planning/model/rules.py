"""The rules of time and stock, for every solver. The checker has its own copy, on purpose.

Each works on numbers or arrays, from Python or inside a kernel. Times count from time zero.
"""

from typing import Any

from pipeline.planning.jit import greater, shared


@shared
def trip_start(vehicle_free: Any, stocked: Any, dock_free: Any) -> Any:
    """When loading may start. Before its first trip, a vehicle is free from the start of its shift."""
    return greater(greater(vehicle_free, stocked), dock_free)


@shared
def stop_complete(left: Any, drive: Any, receives_from: Any, unload: Any) -> Any:
    """One step of a trip, from leaving the place before. A vehicle that beats the gate waits."""
    return greater(left + drive, receives_from) + unload


@shared
def dispensed(rate: Any, opens: Any, minute: Any) -> Any:
    """What a POD with stock to spare has handed out by a minute. The rate must be finite."""
    return rate * greater(minute - opens, 0.0)


@shared
def runs_out(rate: Any, opens: Any, received: Any) -> Any:
    """The inverse of `dispensed`. At an infinite rate, which is a deadline, stock buys no time."""
    return opens + received / rate
