"""Questions that take many plans, or many replays of one."""
