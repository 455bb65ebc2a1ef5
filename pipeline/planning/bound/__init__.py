"""Proofs that no plan can have more than a certain slack. docs/bound.md gives the argument."""
