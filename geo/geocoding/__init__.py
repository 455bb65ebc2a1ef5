"""Places addresses: from data on this computer, or by asking a service."""
