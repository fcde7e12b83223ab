"""The report: one HTML page about a plan or a run, with all that it needs inside it."""
