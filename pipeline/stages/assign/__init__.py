"""Stage 3: each POD's jurisdiction, base and rate. See `assign_stage`."""
