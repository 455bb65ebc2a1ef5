"""Plan truck deliveries of emergency medication to points of dispensing.

What `__all__` names is the Python interface. Everything else is internal.
"""

from pipeline.commands.road_graph import road_graph
from pipeline.commands.run import Result, run
from pipeline.errors import PodrouteError
from pipeline.scenario.model import Scenario
from pipeline.stages.load import load_scenario

__all__ = ["PodrouteError", "Result", "Scenario", "load_scenario", "road_graph", "run"]

if __name__ == "__main__":
    # For `python -m podroute`, where pip's scripts folder is not on the PATH.
    from pipeline.cli import main

    main()
