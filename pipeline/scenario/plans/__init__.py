"""Reads a plan, and what is said to have happened to it."""
