"""What podroute keeps on disk: the cache and the results folder."""
