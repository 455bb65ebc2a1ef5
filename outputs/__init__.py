"""Writers of the result files. Internal: use `podroute`."""
