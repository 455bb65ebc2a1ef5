"""Stage 0: opens the scenario, and the roads and borders that it names. See `input_files.load_scenario`."""
