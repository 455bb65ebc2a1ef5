"""What is published only in mid-event: where things stand, and what a new plan changes."""
