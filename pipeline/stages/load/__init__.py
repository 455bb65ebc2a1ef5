"""Stage 0: opens the scenario, and the roads and borders that it names. See `load_stage`."""
