"""What a planner changes in a finished plan, and the times and quantities that follow."""
