"""Stage 1: where each site is. See `geocode_stage`."""
