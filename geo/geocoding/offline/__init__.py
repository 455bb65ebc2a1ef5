"""Matches addresses against data on this computer. See `geocoder`."""
