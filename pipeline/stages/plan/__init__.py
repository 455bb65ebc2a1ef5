"""Stage 4: the plan, checked and bounded. See `plan_stage`."""
