"""How much each stop should leave, once the trips are fixed."""
