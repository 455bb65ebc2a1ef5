"""The command line, the scenario, the stages and the planning. Internal: use `podroute`."""
