"""Measurements of speed, memory and plan quality. docs/benchmarks.md holds the figures."""
