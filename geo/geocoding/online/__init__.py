"""The geocoding services, which are asked only if the scenario names them."""
