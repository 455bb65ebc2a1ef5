"""Planning in mid-event: what is settled, the problem that is left, and how to change least."""
