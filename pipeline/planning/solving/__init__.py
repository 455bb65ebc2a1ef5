"""Runs the search, the bound and the paper's method to an answer, and explains it."""
