"""What each command does, whichever door it is called through: one function, with a typed result."""
