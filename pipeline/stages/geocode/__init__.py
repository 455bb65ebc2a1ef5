"""Stage 1: where each site is. See `placed.geocode`."""
