"""Durations, clock times and time zones, as users write them."""
