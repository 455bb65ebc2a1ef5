"""Proofs that no plan can have more than a certain slack. docs/methods/bound.md gives the argument."""
