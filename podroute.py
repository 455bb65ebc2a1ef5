"""Plan truck deliveries of emergency medication to points of dispensing.

What `__all__` names is the Python interface. Everything else is internal.
"""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pipeline.commands.check import CheckResult, check
    from pipeline.commands.compare import CompareResult, compare
    from pipeline.commands.replan import replan
    from pipeline.commands.road_graph import road_graph
    from pipeline.commands.run import Result, run
    from pipeline.commands.simplify import SimplifyResult, simplify
    from pipeline.commands.size import SizeResult, size
    from pipeline.commands.status import StatusResult, status
    from pipeline.commands.stress import StressResult, stress
    from pipeline.messages.errors import PodrouteError
    from pipeline.scenario.scenario import Scenario
    from pipeline.stages.load.load_stage import load_scenario

__all__ = [
    "CheckResult", "CompareResult", "PodrouteError", "Result", "Scenario", "SimplifyResult", "SizeResult",
    "StatusResult", "StressResult", "check", "compare", "load_scenario", "replan",
    "road_graph", "run", "simplify", "size", "status", "stress",
]  # fmt: skip

# Each name is imported on its first use, so that `import podroute` loads no GIS library.
_HOMES = {
    "commands.check": ("check", "CheckResult"),
    "commands.compare": ("compare", "CompareResult"),
    "commands.replan": ("replan",),
    "commands.road_graph": ("road_graph",),
    "commands.run": ("run", "Result"),
    "commands.simplify": ("simplify", "SimplifyResult"),
    "commands.size": ("size", "SizeResult"),
    "commands.status": ("status", "StatusResult"),
    "commands.stress": ("stress", "StressResult"),
    "messages.errors": ("PodrouteError",),
    "scenario.scenario": ("Scenario",),
    "stages.load.load_stage": ("load_scenario",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"pipeline.{module}"), name)
    raise AttributeError(f"module 'podroute' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__


def _claim_packages(*, command: bool) -> None:
    """Our packages have common names. The command passes over a user's namesake; a program may need it."""
    for name in ("pipeline", "geo", "outputs"):
        ours = PathFinder.find_spec(name, [str(Path(__file__).parent)])
        if not (ours and ours.origin and ours.loader):
            raise ImportError(f"podroute's package {name} is missing, so install podroute again.")
        if name in sys.modules:
            found = getattr(sys.modules[name], "__file__", None) or f"the module {name}"
        else:
            found = getattr(find_spec(name), "origin", None) or ours.origin  # a bare folder has no origin
        if Path(found).resolve() != Path(ours.origin).resolve() and not command:
            raise ImportError(f"{found} hides podroute's own package {name}, so rename it or move it.")
        if name not in sys.modules:
            sys.modules[name] = module_from_spec(ours)
            ours.loader.exec_module(sys.modules[name])


def _main() -> None:
    from pipeline.cli.arguments import main

    main()


_claim_packages(command=__name__ == "__main__" or Path(sys.argv[0] if sys.argv else "").stem == "podroute")
if __name__ == "__main__":  # for `python -m podroute`, where pip's scripts folder is not on the PATH
    _main()
