"""The search that aims at slack itself: simulated annealing over every trip of every vehicle."""
