"""Any table in, clean cells out. Knows nothing of PODs."""
