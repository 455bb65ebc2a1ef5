"""The search's inner loop, compiled by numba, and the state that it works on."""
