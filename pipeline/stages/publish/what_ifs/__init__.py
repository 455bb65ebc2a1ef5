"""The files and sentences that answer each what-if."""
