"""Turns the plan in force, and all that is said to have happened, into the ledger."""
