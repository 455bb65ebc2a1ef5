"""Stage 5: turns results into what the writers take. See `publish_stage`."""
