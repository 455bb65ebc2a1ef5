"""States, counties and jurisdictions, and which points lie in them."""
