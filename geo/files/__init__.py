"""Readers of GIS files and OpenStreetMap extracts."""
