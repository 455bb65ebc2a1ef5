"""The workbench: a local page that is a third door to the commands."""
