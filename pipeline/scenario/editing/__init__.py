"""A scenario that is still being written: its form, its table as cells, and changes to its TOML."""
