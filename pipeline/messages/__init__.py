"""What podroute has to say, as data, and the catalog from which each door words it."""
