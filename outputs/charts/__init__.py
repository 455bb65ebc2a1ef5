"""The pictures that answer a planner's what-ifs."""
