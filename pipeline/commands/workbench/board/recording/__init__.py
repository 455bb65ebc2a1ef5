"""What the dispatcher records: the time, the rows of the log, and the trips to keep."""
