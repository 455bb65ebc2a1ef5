"""The problem, a plan, the rules that join them, and the checker."""
