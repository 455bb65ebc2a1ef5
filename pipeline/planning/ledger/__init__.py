"""Where every regimen and vehicle is, from the scenario, the plan in force and the event log."""
