"""Stage 4: the plan, checked and bounded. See `planned.make_plan`."""
