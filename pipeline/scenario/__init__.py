"""Reads what users write, and checks it once, so that the stages can trust it."""
