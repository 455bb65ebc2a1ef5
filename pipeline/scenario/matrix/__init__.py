"""Reads travel times that the user gives."""
