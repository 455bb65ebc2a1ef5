"""Data that ships with podroute: the example county and the truck profile."""
