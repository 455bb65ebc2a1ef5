"""Reads the table of sites, and corrections to their places."""
