"""The network that a vehicle can drive, and the quickest drives on it."""
