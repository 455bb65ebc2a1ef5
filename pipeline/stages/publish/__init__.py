"""Stage 5: turns results into what the writers take. See `run_files.publish`."""
