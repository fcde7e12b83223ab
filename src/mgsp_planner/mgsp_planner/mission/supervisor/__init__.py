"""One progress checker, one list of recoveries, one rule for the end, and their parameters."""
