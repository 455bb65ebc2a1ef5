"""Addresses, roads, travel times and jurisdictions. Internal: use `podroute`."""
