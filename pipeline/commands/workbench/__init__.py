"""What the workbench does besides the commands: it changes a scenario's files, and shows them."""
