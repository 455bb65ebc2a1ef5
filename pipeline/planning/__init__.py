"""The model and its solvers. Knows ids, minutes and regimens, and nothing of places or files."""
