"""Measurements of speed, memory and plan quality. docs/methods/benchmarks.md holds the figures."""
